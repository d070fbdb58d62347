//! Whether a run stays where the model is known to be valid.

use serde::{Deserialize, Serialize};

use super::super::monitor::{Alarms, BAND_DEVIATIONS, NEW_RECORD_SHARE, WIDER_SPREAD, number};
use super::features::{Feature, Features, Known};
use crate::kernel::model::lumping::AlarmKind;
use crate::lumping::lump::v2::{self, Band};

#[derive(Debug, Default)]
pub(crate) struct Limits {
    pub(crate) band: Band,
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
        (span > 0.0 && (count - expected).abs() > BAND_DEVIATIONS * (self.band.dispersion * expected.max(1.0)).sqrt())
            .then(|| format!("the rate of {jobs} was {rate}, and the model is known to be valid from {low} to {high}"))
    }
}

/// What has come in a run.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Watch {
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
    pub(crate) fn value(&mut self, feature: usize, value: f64, was_observed: bool) {
        let seen = &mut self.features[feature];
        if value.is_finite() {
            seen.sum += value;
            seen.squares += value * value;
            seen.present += 1;
        }
        seen.strange += u64::from(!was_observed);
    }

    #[inline(always)]
    pub(crate) fn arrival(&mut self, kind: u8, found: usize) {
        self.by_kind[usize::from(kind)] += 1;
        self.found = self.found.saturating_add(found as u64);
    }

    pub(super) fn check(&self, limits: &Limits, features: &Features, alarms: &mut Alarms) {
        let (band, jobs, span) = (&limits.band, self.by_kind.iter().sum::<u64>(), alarms.span);
        if let Some(cause) = limits.rate("jobs", jobs, band.rates, span) {
            // If all come too fast or too slowly, so does each kind.
            alarms.raise(AlarmKind::Rate, cause);
        } else if limits.kinds.len() > 1 {
            for ((name, rates), count) in limits.kinds.iter().zip(&self.by_kind) {
                let cause = limits.rate(&format!("jobs with {name}"), *count, *rates, span);
                cause.into_iter().for_each(|cause| alarms.raise(AlarmKind::Mix, cause));
            }
        }
        let found = self.found as f64 / jobs as f64;
        if found
            > band.mean_inside
                * (1.0 + BAND_DEVIATIONS * (band.inside_dispersion / jobs as f64).sqrt())
        {
            let [found, most] = [found, band.mean_inside].map(number);
            let cause = format!(
                "an arrival found {found} jobs inside on average, and the model is known to be valid up to {most}"
            );
            alarms.raise(AlarmKind::Occupancy, cause);
        }
        let has_gauges = alarms.has_gauges;
        let each = || features.all.iter().zip(&self.features);
        for (Feature { name, .. }, seen) in each().skip(features.of_job) {
            if seen.strange > 0 {
                alarms.raise(
                    AlarmKind::Level,
                    format!("{name} had a value unlike any that the model was fitted on"),
                );
            } else if seen.present == 0 && jobs > 0 {
                alarms.raise(AlarmKind::Level, format!("{name} was never set"));
            }
        }
        for (Feature { name, known, .. }, seen) in each().take(features.of_job) {
            let (share, count) = (seen.strange as f64 / jobs as f64, seen.present as f64);
            let mut has_moved = |what: &str, [own, observed]: [f64; 2]| {
                let cause = format!(
                    "the {what} of {name} was {}, and it was observed at {}",
                    number(own),
                    number(observed)
                );
                alarms.raise(AlarmKind::FieldDistribution, cause);
            };
            if share > NEW_RECORD_SHARE && seen.strange > 2 {
                let cause = format!(
                    "in {:.0}% of the jobs, {name} had a value unlike any that was observed",
                    100.0 * share
                );
                alarms.raise(AlarmKind::NewValues, cause);
            } else if let Known::Numbers { mean, deviation, .. } = *known {
                let own = seen.sum / count;
                let spread = (seen.squares / count - own * own).sqrt();
                if !has_gauges
                    && (own - mean).abs()
                        > band.slack * mean.abs().max(deviation)
                            + BAND_DEVIATIONS * deviation / count.sqrt()
                {
                    has_moved("mean", [own, mean]);
                } else if seen.strange > 2 && spread > WIDER_SPREAD * deviation {
                    has_moved("standard deviation", [spread, deviation]);
                }
            }
        }
    }
}
