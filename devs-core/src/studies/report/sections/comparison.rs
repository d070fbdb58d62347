//! The results of a validation.

use crate::lumping::validation::{Agreement, Comparison, Runs, Verdict};
use crate::studies::report::plot::Look;
use crate::studies::report::text::{count, escape, estimate, number};
use crate::studies::report::{Plot, Report, Series, Table};
use crate::support::stats::Estimate;

const INTERVALS: &str = "Intervals are at 95% confidence, over the replications.";

impl Report {
    /// Adds three sections: the verdict with the estimates and their errors, the two models'
    /// distributions laid over each other, and the lumped model's states.
    pub fn comparison(self, comparison: &Comparison) -> Self {
        let (base, lumped, agreements) =
            (comparison.base(), comparison.lumped(), comparison.agreements());
        let mut facts = vec![("replications", count(lumped.replications()))];
        if base.seconds() > 0.0 {
            facts.extend([("base ran for", seconds(base)), ("lumped ran for", seconds(lumped))]);
        }
        facts.extend(
            comparison.speedup().map(|speedup| ("speed-up", format!("{speedup:.1} times"))),
        );
        let row = |agreement: &Agreement| {
            let mut cells = agreement.cells();
            (cells[1], cells[2]) = (estimate(agreement.base), estimate(agreement.lumped));
            cells
        };
        let table = Table::new(Agreement::COLUMNS)
            .rows(agreements.iter().map(row))
            .badges(agreements.iter().map(|agreement| style(agreement.verdict())).collect());
        let doubts =
            comparison.misses_outside_scope().into_iter().chain(comparison.rare_measures());
        doubts
            .fold(self.heading("Verdict").markup(banner(comparison)), Self::warning)
            .warnings(lumped)
            .facts(&facts)
            .table(table)
            .note(INTERVALS)
            .plot(errors(agreements))
            .distributions(&[("base", base), ("lumped", lumped)])
            .lumped_states(lumped)
    }

    /// Adds the sections for one model's replications: its estimates, its distributions, and its
    /// states if it is lumped.
    pub fn runs(self, runs: &Runs) -> Self {
        let rows = runs.estimates().map(|(measure, value)| [measure.to_owned(), estimate(value)]);
        self.heading("Estimates")
            .warnings(runs)
            .facts(&[("replications", count(runs.replications())), ("ran for", seconds(runs))])
            .table(Table::new(["measure", "estimate"]).rows(rows))
            .note(INTERVALS)
            .distributions(&[("", runs)])
            .lumped_states(runs)
    }

    fn warnings(self, runs: &Runs) -> Self {
        runs.lumping().into_iter().fold(self, Self::frame_warnings)
    }

    fn lumped_states(self, runs: &Runs) -> Self {
        match runs.lumping() {
            Some(lumping) => self.heading("Lumped states").states(lumping),
            None => self,
        }
    }
}

fn seconds(runs: &Runs) -> String {
    format!("{} s", number(runs.seconds()))
}

fn style(verdict: Option<Verdict>) -> &'static str {
    match verdict {
        Some(Verdict::Valid) => "good",
        Some(Verdict::TooFewRuns) => "unsure",
        Some(Verdict::NotValid) => "bad",
        None => "neutral",
    }
}

fn banner(comparison: &Comparison) -> String {
    let (verdict, scope) = (comparison.verdict(), escape(&comparison.scope()));
    let meaning = match verdict {
        Verdict::Valid => {
            format!("In this frame, the lumped model can stand in for the base as to {scope}.")
        }
        Verdict::TooFewRuns => {
            format!(
                "The error may lie on either side of its tolerance: {scope}. Run longer or more often."
            )
        }
        Verdict::NotValid => {
            format!(
                "The error lies beyond its tolerance, or the lumped model gives no value: {scope}."
            )
        }
    };
    let (style, verdict) = (style(Some(verdict)), escape(&verdict.to_string()));
    format!("<p class=\"verdict {style}\"><strong>{verdict}</strong> <span>{meaning}</span></p>")
}

fn errors(agreements: &[Agreement]) -> Plot {
    let rows = || (0..).map(f64::from).zip(agreements);
    let in_percent = |mean: f64, half_width: Option<f64>| {
        Estimate::new(100.0 * mean, half_width.map(|half_width| 100.0 * half_width))
    };
    let errors = rows()
        .map(|(row, Agreement { error, .. })| (row, in_percent(error.mean, error.half_width)));
    let tolerances = rows()
        .filter_map(|(row, agreement)| Some((row, in_percent(0.0, Some(agreement.tolerance?)))));
    Plot::new("Error of the lumped model")
        .categories(agreements.iter().map(|agreement| &agreement.measure))
        .y_label("lumped minus base, in percent of base")
        .series(Series::estimates("tolerance", tolerances).look(Look::Zone))
        .series(Series::estimates("error, with its interval", errors))
        .marker(0.0, "")
}
