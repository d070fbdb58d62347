//! The distributions of one model, or of two laid over each other.

use super::MAX_PLOTS;
use crate::lumping::validation::Runs;
use crate::studies::report::plot::Look;
use crate::studies::report::text::count;
use crate::studies::report::{Plot, Report, Series};
use crate::support::stats::Quantiles;

const BINS: u32 = 48;
const CURVE_POINTS: u32 = 400;
/// The share that is left out at each end, so that one outlier cannot squeeze the rest together.
const TAIL: f64 = 0.002;

/// Each model's name with what is drawn of it.
type Sides<'a, T> = [(&'a str, &'a T)];

impl Report {
    /// What the models report as distributions, or else the spread of their measures.
    pub(super) fn distributions(self, sides: &Sides<'_, Runs>) -> Self {
        let (report, first) = (self.heading("Distributions"), sides[0].1);
        let observed =
            || first.distributions().filter(|(_, observations)| observations.count() > 0);
        if observed().next().is_none() {
            let plots =
                first.estimates().take(MAX_PLOTS).map(|(measure, _)| spread(measure, sides));
            let report = report.note(
                "No distribution is reported, so these are of each measure's value over the replications.",
            );
            return plots.fold(report, Self::plot).plotted(first.estimates().count(), "measures");
        }
        let both = |report: Self, (name, _): (&str, _)| {
            let of_side =
                |(side, runs): &(_, &'_ Runs)| Some((*side, runs.distribution(name)?.clone()));
            let sides: Vec<(&str, Quantiles)> = sides.iter().filter_map(of_side).collect();
            report.plot(histogram(name, &sides)).plot(cumulative(name, &sides))
        };
        observed()
            .take(MAX_PLOTS)
            .fold(report, both)
            .note("All replications are pooled. The lowest and the highest 0.2% are off the plots.")
            .plotted(observed().count(), "distributions")
    }
}

/// The curves of a good lumped model lie right on those of its base.
fn look(side: &str) -> Look {
    if side == "base" { Look::Broad } else { Look::Line }
}

fn histogram(name: &str, sides: &[(&str, Quantiles)]) -> Plot {
    let ends = |share| sides.iter().map(move |(_, observations)| observations.quantile(share));
    let (mut low, mut high) =
        (ends(TAIL).fold(f64::NAN, f64::min), ends(1.0 - TAIL).fold(f64::NAN, f64::max));
    if low == high {
        let margin = if low == 0.0 { 1.0 } else { low.abs() / 2.0 };
        (low, high) = (low - margin, high + margin);
    }
    let edge = |bin: u32| {
        if bin == BINS { high } else { low + (high - low) * f64::from(bin) / f64::from(BINS) }
    };
    let series = |(side, observations): &(&str, Quantiles)| {
        // The first bin holds its lower end too, where all who never waited are.
        let up_to =
            |bin| observations.share_up_to(if bin == 0 { low.next_down() } else { edge(bin) });
        let top =
            |bin| [bin, bin + 1].map(|end| (edge(end), 100.0 * (up_to(bin + 1) - up_to(bin))));
        let outline = [(low, 0.0)].into_iter().chain((0..BINS).flat_map(top)).chain([(high, 0.0)]);
        let label = format!("{side} ({} observations)", count(observations.count()));
        Series::new(label.trim(), outline).look(Look::Area)
    };
    let plot =
        Plot::new(format_args!("Histogram of {name}")).x_label(name).y_label("% of observations");
    sides.iter().map(series).fold(plot, Plot::series)
}

fn cumulative(name: &str, sides: &[(&str, Quantiles)]) -> Plot {
    let series = |(side, observations): &(&str, Quantiles)| {
        let share = |point| TAIL + (1.0 - 2.0 * TAIL) * f64::from(point) / f64::from(CURVE_POINTS);
        let points = (0..=CURVE_POINTS)
            .map(share)
            .map(|share| (observations.quantile(share), 100.0 * share));
        Series::new(side, points).look(look(side))
    };
    let plot = Plot::new(format_args!("Cumulative distribution of {name}")).x_label(name);
    sides.iter().map(series).fold(plot.y_label("% at or below"), Plot::series)
}

fn spread(measure: &str, sides: &Sides<'_, Runs>) -> Plot {
    let series = |(side, runs): &(&str, &Runs)| {
        let mut values = runs.values(measure).unwrap_or_default().to_vec();
        values.retain(|value| value.is_finite());
        values.sort_by(f64::total_cmp);
        let percent = |rank: usize| 100.0 * rank as f64 / values.len() as f64;
        let stair =
            |(rank, value): (usize, &f64)| [(*value, percent(rank)), (*value, percent(rank + 1))];
        Series::new(side, values.iter().enumerate().flat_map(stair)).look(look(side))
    };
    let plot = Plot::new(measure).x_label(measure).y_label("% of replications at or below");
    sides.iter().map(series).fold(plot, Plot::series)
}
