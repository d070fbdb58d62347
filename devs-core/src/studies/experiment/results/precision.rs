//! The sequential rule that adds replications until a precision is reached.
//!
//! Stopping as soon as the interval is narrow enough favours samples whose variance is low by
//! chance. With skewed results, such as waits, those have a low mean too, and the interval then
//! covers less often than it says. So the rule asks for a margin, and for enough replications to
//! make their mean about normal.

use super::Point;
use crate::studies::experiment::plan::{Effort, StoppingRule};
use crate::support::stats::Tally;
use crate::support::stats::rare::is_rare;

/// The half width must be allowed even if `1 + MARGIN / n` times as wide, for `n` replications.
const MARGIN: f64 = 16.0;
/// An interval that is at most this share of the allowed one was not chosen for being narrow.
const CLEARLY_NARROW: f64 = 0.4;
/// Any other needs this many replications, and 25 more for each unit of squared skewness.
const FEWEST_REPLICATIONS: f64 = 50.0;

/// The measures whose precision has not been reached.
pub(super) fn shortfalls<'a>(
    effort: &'a Effort,
    point: &'a Point,
) -> impl Iterator<Item = &'a str> {
    widths(effort, point).filter(|(_, width)| *width > 1.0).map(|(measure, _)| measure)
}

/// How many replications a point should have after the next round.
pub(super) fn next_round(effort: &Effort, point: &Point, done: u64) -> u64 {
    let count = done as f64;
    let needed = |(measure, width): (&str, f64)| match effort.stopping {
        StoppingRule::FirstNarrowInterval if width <= 1.0 => 0.0,
        StoppingRule::FirstNarrowInterval => (count * width * width).max(count + 1.0),
        StoppingRule::WithMargin => {
            let skewness = skewness(point.values(measure).unwrap_or_default());
            let for_normality = FEWEST_REPLICATIONS + 25.0 * skewness * skewness;
            let for_width = count * (width * (1.0 + MARGIN / count)).powi(2);
            if width > CLEARLY_NARROW { for_width.max(for_normality) } else { for_width }
        }
    };
    let needed = widths(effort, point).map(needed).fold(0.0, f64::max).ceil() as u64;
    // An early variance is rough, so a round at most doubles the count.
    needed.min(2 * done).min(effort.max_replications).max(done)
}

/// Each measure that has a precision, with its half width as a multiple of the allowed one.
fn widths<'a>(effort: &'a Effort, point: &'a Point) -> impl Iterator<Item = (&'a str, f64)> {
    let estimates = (!effort.precision.is_empty()).then(|| point.estimates()).into_iter().flatten();
    estimates.filter_map(|(measure, estimate)| {
        let demand =
            |name: Option<&str>| effort.precision.iter().find(|(own, _)| own.as_deref() == name);
        let (_, share) = demand(Some(measure)).or(demand(None))?;
        let width = estimate.half_width.unwrap_or(f64::INFINITY) / (share * estimate.mean.abs());
        let says_nothing = width.is_nan() || is_rare(point.values(measure)?.iter().copied());
        let is_unknown = says_nothing && effort.stopping == StoppingRule::WithMargin;
        (is_unknown || !width.is_nan())
            .then_some((measure, if is_unknown { f64::INFINITY } else { width }))
    })
}

fn skewness(values: &[f64]) -> f64 {
    let defined = || values.iter().copied().filter(|value| !value.is_nan());
    let tally: Tally = defined().collect();
    let cubes: Tally = defined().map(|value| (value - tally.mean()).powi(3)).collect();
    Some(cubes.mean() / tally.variance().powf(1.5)).filter(|it| it.is_finite()).unwrap_or(0.0)
}
