//! Whether a run stays where the model is known to be valid.

use serde::{Deserialize, Serialize};

use super::features::{Feature, Known};
use crate::lumping::lump::v2::{self, Band};
use crate::support::stats::Estimate;

/// A count or a mean is outside only if it is off by more than this many standard deviations.
const CHANCE: f64 = 4.0;
/// Any long run sees a new extreme. A field has left the frame when this share of its values has.
const STRANGE_SHARE: f64 = 0.01;
/// Rarer extremes count if they widen a field's spread by this factor: a few huge jobs make long queues.
const WIDER: f64 = 1.5;

#[derive(Debug, Default)]
pub(super) struct Limits {
    pub(super) band: Band,
    kinds: Vec<(String, (f64, f64))>,
}

impl Limits {
    pub(super) fn new(tables: &v2::Jobs<'_>) -> Self {
        Self {
            band: tables.band,
            kinds: tables.kinds.iter().map(|kind| (kind.name.to_owned(), kind.rates)).collect(),
        }
    }

    fn rate(&self, jobs: &str, count: u64, (low, high): (f64, f64), span: f64) -> Option<String> {
        let count = count as f64;
        let expected = count.min(high * span).max(low * span);
        let [rate, low, high] = [count / span, low, high].map(number);
        ((count - expected).abs() > CHANCE * (self.band.dispersion * expected.max(1.0)).sqrt())
            .then(|| format!("the rate of {jobs} was {rate}, and the model is known to be valid from {low} to {high}"))
    }
}

/// What has come in a run.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Watch {
    by_kind: Vec<u64>,
    /// The sum of the numbers of jobs that the arrivals found.
    found: u64,
    features: Vec<Seen>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Seen {
    sum: f64,
    squares: f64,
    present: u64,
    strange: u64,
}

impl Watch {
    pub(super) fn new(limits: &Limits, features: usize) -> Self {
        Self {
            by_kind: vec![0; limits.kinds.len()],
            found: 0,
            features: vec![Seen::default(); features],
        }
    }

    pub(super) fn fits(&self, limits: &Limits, features: usize) -> bool {
        (self.by_kind.len(), self.features.len()) == (limits.kinds.len(), features)
    }

    #[inline(always)]
    pub(super) fn value(&mut self, feature: usize, value: f64, was_observed: bool) {
        let seen = &mut self.features[feature];
        if value.is_finite() {
            seen.sum += value;
            seen.squares += value * value;
            seen.present += 1;
        }
        seen.strange += u64::from(!was_observed);
    }

    #[inline(always)]
    pub(super) fn arrival(&mut self, kind: u8, found: usize) {
        self.by_kind[usize::from(kind)] += 1;
        self.found = self.found.saturating_add(found as u64);
    }

    pub(super) fn warnings(&self, limits: &Limits, features: &[Feature], span: f64) -> Vec<String> {
        let (band, jobs) = (&limits.band, self.by_kind.iter().sum::<u64>());
        let mut warnings = Vec::new();
        if span > 0.0 {
            warnings.extend(limits.rate("jobs", jobs, band.rates, span));
        }
        // If all come too fast or too slowly, so does each kind.
        if span > 0.0 && warnings.is_empty() && limits.kinds.len() > 1 {
            for ((name, rates), count) in limits.kinds.iter().zip(&self.by_kind) {
                warnings.extend(limits.rate(&format!("jobs with {name}"), *count, *rates, span));
            }
        }
        let found = self.found as f64 / jobs as f64;
        if found > band.mean_inside * (1.0 + CHANCE * (band.inside_dispersion / jobs as f64).sqrt())
        {
            let [found, most] = [found, band.mean_inside].map(number);
            warnings.push(format!("an arrival found {found} jobs inside on average, and the model is known to be valid up to {most}"));
        }
        for (Feature { name, known, .. }, seen) in features.iter().zip(&self.features) {
            let (share, own) = (seen.strange as f64 / jobs as f64, seen.sum / seen.present as f64);
            if share > STRANGE_SHARE && seen.strange > 2 {
                warnings.push(format!(
                    "in {:.0}% of the jobs, {name} had a value unlike any that was observed",
                    100.0 * share
                ));
            } else if let Known::Numbers { mean, deviation, .. } = *known
                && (own - mean).abs()
                    > band.slack * mean.abs().max(deviation)
                        + CHANCE * deviation / (seen.present as f64).sqrt()
            {
                warnings.push(format!(
                    "the mean of {name} was {}, and it was observed at {}",
                    number(own),
                    number(mean)
                ));
            } else if let Known::Numbers { deviation, .. } = *known
                && let spread = (seen.squares / seen.present as f64 - own * own).sqrt()
                && seen.strange > 2
                && spread > WIDER * deviation
            {
                warnings.push(format!(
                    "the standard deviation of {name} was {}, and it was observed at {}",
                    number(spread),
                    number(deviation)
                ));
            }
        }
        warnings
    }
}

fn number(value: f64) -> Estimate {
    Estimate::new(value, None)
}
