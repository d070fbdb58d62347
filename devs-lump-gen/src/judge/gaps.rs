//! Judges a generator by the spacing of its jobs.

use devs_core::stats::Tally;

use super::MOST_CHANCE;
use crate::fit::arrivals::{ArrivalTables, FEWEST_GAPS, Spacing};
use crate::observe::job_log::JobLog;
use crate::observe::{Evidence, Observation};
use crate::wording::{percent, relative_error};

/// A model is judged by this many of its gaps.
const GAPS_DRAWN: usize = 200_000;

/// The error and its words, and how much of it may be chance.
pub(super) fn on_held_out(
    evidence: &Evidence,
    trained: Option<&ArrivalTables>,
) -> ((Option<f64>, String), f64) {
    let held_out = |(observation, log): (&Observation, &JobLog)| {
        log.count_before(observation.held_out)..log.jobs().len()
    };
    let gaps = || {
        evidence.logs().flat_map(|(observation, log)| {
            let gap = |index| log.real_times(index)[0] - log.real_times(index - 1)[0];
            held_out((observation, log)).skip(1).map(move |index| gap(index).ticks())
        })
    };
    let count = gaps().count();
    let (Some(tables), Some(first)) =
        (trained.filter(|_| count >= FEWEST_GAPS), evidence.logs().next())
    else {
        return ((None, format!("only {count} gaps were held out")), 0.0);
    };
    // Each run starts where the held-out part does, which may cover only some days of the week.
    let (jobs, log) = (held_out(first), first.1);
    let mut foretold = [Tally::new(), Tally::new()];
    let length = if log.week().is_some() { jobs.len() } else { count.min(GAPS_DRAWN) };
    for seed in 0..(GAPS_DRAWN / length).clamp(1, 200) as u64 {
        let Spacing { mean, p95, .. } =
            tables.draw(length, seed, log.week(), log.real_times(jobs.start)[0]);
        foretold[0].record(mean);
        foretold[1].record(p95);
    }
    let actual = Spacing::of(gaps());
    let [mean, tail] = [(foretold[0].mean(), actual.mean), (foretold[1].mean(), actual.p95)]
        .map(|(own, actual)| relative_error(own, actual));
    let words = format!(
        "the gaps between jobs were {} off in the mean and {} in the 95th percentile",
        percent(mean),
        percent(tail)
    );
    // The held-out part is like one more run, and the part that was fitted on is three times as long.
    let chance = |runs: &Tally| 2.0 * (runs.variance() * 4.0 / 3.0).sqrt() / runs.mean();
    let chance = chance(&foretold[usize::from(tail > mean)]);
    ((Some(mean.max(tail)), words), if chance.is_finite() { chance.min(MOST_CHANCE) } else { 0.0 })
}
