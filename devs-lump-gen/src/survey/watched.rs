//! The fields that a frame watches, whether or not they made a difference, and the tilts by which exploring
//! varies those that did.

use devs_core::__private::trace::Sort as FieldSort;
use devs_core::__private::v2::Values;
use devs_core::stats::Tally;
use rustc_hash::FxHashMap;

use super::columns::{Columns, Origin, categories};
use super::{Coded, Known, Survey};
use crate::evidence::Evidence;
use crate::explore::Tilt;
use crate::thresholds::explore::{MOST_TILTS, TILT_REACH};
use crate::thresholds::survey::MOST_DISCRETE;

pub(crate) struct Watched {
    pub(crate) path: String,
    pub(crate) name: String,
    pub(crate) sort: Sort,
    pub(crate) tells_kinds: bool,
}

pub(crate) enum Sort {
    /// Each value with its text.
    Categories(Vec<(f64, String)>),
    /// With its mean.
    Quantity(f64),
    /// One that may be a quantity or a key.
    Whole(f64),
    Key,
    /// With what it grows by in a unit of time.
    Stamp(f64),
}

impl Survey {
    /// `stamps` are the time stamps that do not go exactly with the arrival.
    pub(super) fn find_watched(
        &mut self,
        evidence: &Evidence,
        columns: &Columns,
        stamps: &[Origin],
    ) {
        for (path, (sort, values)) in evidence
            .fields
            .columns
            .iter()
            .filter(|(path, _)| !columns.serials.contains(path) && !path.starts_with('#'))
        {
            let present: Vec<f64> =
                values.iter().copied().filter(|value| value.is_finite()).collect();
            let stamp = stamps.iter().find(|origin| origin.fields()[0].0 == path);
            let origin = stamp.cloned().unwrap_or_else(|| Origin::Field(path.clone()));
            let text = |value: f64| {
                evidence
                    .fields
                    .label(value)
                    .filter(|_| *sort == FieldSort::Label)
                    .map_or_else(|| value.to_string(), str::to_owned)
            };
            let mean = present.iter().copied().collect::<Tally>().mean();
            let sort = match (
                categories(&present).filter(|(distinct, _)| distinct.len() <= MOST_DISCRETE),
                sort,
            ) {
                _ if columns.stamps.contains(path) => match stamp {
                    Some(origin) => Sort::Stamp(origin.fields()[0].1),
                    None => continue,
                },
                (Some((distinct, _)), _) => Sort::Categories(
                    distinct.into_iter().map(|value| (value, text(value))).collect(),
                ),
                (None, FieldSort::Label) => Sort::Key,
                (None, FieldSort::Whole) => Sort::Whole(mean),
                (None, FieldSort::Real) => Sort::Quantity(mean),
            };
            let tells_kinds = self
                .features
                .iter()
                .any(|coded| coded.feature.origin == origin && coded.names_classes);
            self.watched.push(Watched {
                path: path.clone(),
                name: origin.name(),
                sort,
                tells_kinds,
            });
        }
    }
}

/// For the quantities among the features, and for the keys.
pub(super) fn tilts<'a>(features: impl Iterator<Item = &'a Coded>) -> Vec<Tilt> {
    let mut tilts = Vec::new();
    for Coded { feature, values, names_classes, .. } in features {
        let name = || {
            feature.origin.fields().first().map_or(String::new(), |(path, _)| format!("`{path}`"))
        };
        match (&feature.origin, &feature.known) {
            (Origin::Field(_), Known::Other(Values::Numbers { .. })) if !names_classes => {
                tilts.push(Tilt {
                    name: format!("jobs with a large {}", name()),
                    scores: normal_scores(values),
                });
            }
            (Origin::Recency(_) | Origin::Elapsed(_), _) => {
                let mut counts = FxHashMap::<u64, f64>::default();
                values.iter().for_each(|value| {
                    *counts.entry(value.to_bits().rotate_left(32)).or_default() += 1.0
                });
                let popularity =
                    |value: &f64| counts[&value.to_bits().rotate_left(32)] + scattered(*value);
                let scores = normal_scores(&values.iter().map(popularity).collect::<Vec<_>>());
                tilts.push(Tilt { name: format!("jobs with a popular {}", name()), scores });
            }
            (_, Known::Other(Values::Any)) if !values.is_empty() => {
                let scores = normal_scores(
                    &values.iter().map(|value| scattered(*value)).collect::<Vec<_>>(),
                );
                tilts.push(Tilt {
                    name: format!("jobs with some values of {}", feature.origin.name()),
                    scores,
                });
            }
            _ => {}
        }
    }
    tilts.truncate(MOST_TILTS);
    tilts
}

/// A number from 0 to 1 that has nothing to do with the order of the values.
fn scattered(value: f64) -> f64 {
    xxhash_rust::xxh64::xxh64(&value.to_le_bytes(), 0) as f64 / u64::MAX as f64
}

/// The quantile of a standard normal variable at each value's rank.
fn normal_scores(values: &[f64]) -> Vec<f32> {
    let mut sorted = values.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let score = |value: &f64| {
        let ranks = sorted.partition_point(|it| it.total_cmp(value).is_lt())
            + sorted.partition_point(|it| it.total_cmp(value).is_le());
        (distrs::Normal::ppf(ranks as f64 / (2 * sorted.len()) as f64, 0.0, 1.0) as f32)
            .clamp(-TILT_REACH, TILT_REACH)
    };
    values.iter().map(score).collect()
}
