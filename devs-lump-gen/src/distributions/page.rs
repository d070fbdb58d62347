//! Fitted distributions as a page for a browser.

use devs_core::report::{Plot, Report, Series, Table};

use super::Distributions;

const MOST_POINTS: usize = 200;

impl Distributions {
    /// Adds the ranking to an HTML report, with plots of the distribution functions and of the quantiles.
    pub fn add_to(&self, page: Report) -> Report {
        let every = self.steps.len().div_ceil(MOST_POINTS);
        let steps = || self.steps.iter().step_by(every);
        let recorded = |y: fn(&(f64, [f64; 2])) -> f64| {
            Series::new("recorded", steps().map(|it| (it.0, y(it))))
        };
        let mut shares =
            Plot::new("Share up to each value").series(recorded(|(_, [_, up_to])| *up_to));
        let mut quantiles =
            Plot::new("Fitted against recorded quantiles").series(recorded(|(value, _)| *value));
        for (name, law) in self.ranked.iter().filter_map(|it| Some((it.name(), it.law()?))) {
            let share = steps().map(|(value, _)| (*value, 1.0 - law.survival(*value)));
            shares = shares.series(Series::new(name, share));
            let quantile = steps()
                .map(|(value, [low, high])| (*value, law.exceeded(1.0 - low.midpoint(*high))));
            quantiles = quantiles.series(Series::new(name, quantile));
        }
        let rows = self.table();
        let page = page.text(format_args!("{}. {}", self.caption(), self.conclusion()));
        self.warnings()
            .fold(page, Report::warning)
            .table(Table::new(&rows[0]).rows(&rows[1..]))
            .plot(shares.x_label(&self.subject))
            .plot(quantiles.x_label(&self.subject))
    }
}
