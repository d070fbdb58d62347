//! Judges a generator by the spacing of its jobs.

use crate::fit::arrivals::{ArrivalTables, FEWEST_GAPS, Spacing, gaps};
use crate::observe::Evidence;
use crate::wording::{percent, relative_error};

/// A model is judged by this many of its gaps.
const GAPS_DRAWN: usize = 200_000;

pub(super) fn on_held_out(
    evidence: &Evidence,
    trained: Option<&ArrivalTables>,
) -> (Option<f64>, String) {
    let held_out: Vec<_> =
        evidence.logs().map(|(observation, log)| log.from(observation.held_out)).collect();
    let count = gaps(&held_out).count();
    let Some(tables) = trained.filter(|_| count >= FEWEST_GAPS) else {
        return (None, format!("only {count} gaps were held out"));
    };
    let (actual, foretold) =
        (Spacing::of(gaps(&held_out).map(|(gap, _)| gap)), tables.draw(GAPS_DRAWN, 0));
    let [mean, tail] = [(foretold.mean, actual.mean), (foretold.p95, actual.p95)]
        .map(|(own, actual)| relative_error(own, actual));
    let words = format!(
        "the gaps between jobs were {} off in the mean and {} in the 95th percentile",
        percent(mean),
        percent(tail)
    );
    (Some(mean.max(tail)), words)
}
