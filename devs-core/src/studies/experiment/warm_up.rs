//! What pilot runs say about a model's warm-up, and whether it settles at all.

use super::columns::Columns;
use super::replication::{Cut, Replicated, WINDOWS, window_end};
use crate::support::stats::{BatchMeans, Tally};
use crate::support::time::Time;

/// What is left of a pilot after its warm-up is cut into this many batches.
const BATCHES: usize = 20;
/// Over four pilots, independent batches have a lag-1 autocorrelation of 0 ± 0.11, and those of a
/// random walk one of about 0.85.
const MOST_AUTOCORRELATION: f64 = 0.55;

/// The longest warm-up that MSER-5 gives for a measure, averaged over the pilots window by window.
pub(super) fn detect(pilots: &[Replicated], until: Time) -> Cut {
    let finished = pilots.iter().filter(|pilot| pilot.failure.is_none());
    let pilots: Vec<&Columns> = finished.map(|pilot| &pilot.measures).collect();
    let rows = pilots.iter().map(|pilot| pilot.rows()).min().unwrap_or(0);
    let longest = pilots.first().and_then(|first| {
        first.iter().try_fold(0, |longest, (name, _)| {
            let series: Vec<_> = pilots.iter().filter_map(|it| it.get(name)?.get(..rows)).collect();
            Some(windows_to_drop(&series, rows)?.max(longest))
        })
    });
    let time = window_end(Time::ZERO, until, longest.unwrap_or(rows / 2) as u64, WINDOWS);
    Cut { time, unsettled: longest.is_none() }
}

/// The warm-up of one measure, given its windows in each pilot, unless it does not settle.
fn windows_to_drop(series: &[&[f64]], rows: usize) -> Option<usize> {
    let means = (0..rows).map(|row| (row, finite_mean(series.iter().map(|pilot| pilot[row]))));
    let defined: Vec<(usize, f64)> = means.filter(|(_, mean)| mean.is_finite()).collect();
    // A measure that is seldom defined says nothing about settling.
    if defined.len() < rows / 5 {
        return Some(0);
    }
    let dropped = defined.iter().map(|(_, mean)| *mean).collect::<BatchMeans>().warm_up()?;
    let dropped = if dropped == 0 { 0 } else { defined[dropped as usize].0 };
    (!wanders(series.iter().map(|pilot| &pilot[dropped..]))).then_some(dropped)
}

/// Whether a measure still remembers its value a twentieth of the run later.
///
/// MSER alone takes any flat stretch for a steady state, and a queue just above its capacity has
/// many. But such a queue is a random walk, which von Neumann's ratio shows.
fn wanders<'a>(series: impl Iterator<Item = &'a [f64]>) -> bool {
    let (mut steps, mut spread) = (0.0, 0.0);
    for windows in series {
        let batches = windows.rchunks_exact((windows.len() / BATCHES).max(1));
        let means = batches.map(|batch| finite_mean(batch.iter().copied()));
        let means: Vec<f64> = means.filter(|mean| mean.is_finite()).collect();
        let tally: Tally = means.iter().copied().collect();
        // Rounding alone can make a constant measure creep.
        if tally.variance().sqrt() > 1e-9 * tally.mean().abs() {
            steps += means.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum::<f64>();
            spread += tally.variance() * (means.len() - 1) as f64;
        }
    }
    1.0 - steps / (2.0 * spread) > MOST_AUTOCORRELATION
}

fn finite_mean(values: impl Iterator<Item = f64>) -> f64 {
    values.filter(|value| value.is_finite()).collect::<Tally>().mean()
}
