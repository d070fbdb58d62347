//! The fields, ports and classes of the observed jobs, as candidate features.

use devs_core::__private::jobs::{label_value, source_name};
use devs_core::__private::trace::Sort;
use devs_core::__private::v2::{ABSENT, Source};
use devs_core::Time;
use devs_core::stats::Tally;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::cart::cuts_of;
use crate::evidence::Evidence;
use crate::evidence::matching::grows;
use crate::evidence::roles::Role;
use crate::evidence::sample_path::SamplePath;
use crate::parallel;
use crate::thresholds::survey::*;

/// [`Source`], with its text owned.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Origin {
    Port,
    Map,
    Field(String),
    Stamp(String, f64),
    Remainder(String, u32),
    Quotient(String, u32),
    Same(String, String, u32),
    Difference(String, String),
    Recency(String),
    Elapsed(String),
    Phase(u64),
    Level(u32, String),
}

impl Origin {
    pub(crate) fn source(&self) -> Source<'_> {
        match self {
            Self::Port => Source::Port,
            Self::Map => Source::Map,
            Self::Field(path) => Source::Field(path),
            Self::Stamp(path, scale) => Source::Stamp(path, *scale),
            Self::Remainder(path, divisor) => Source::Remainder(path, *divisor),
            Self::Quotient(path, divisor) => Source::Quotient(path, *divisor),
            Self::Same(first, second, divisor) => Source::Same(first, second, *divisor),
            Self::Difference(first, second) => Source::Difference(first, second),
            Self::Elapsed(path) => Source::Elapsed(path),
            Self::Recency(path) => Source::Recency(path),
            Self::Phase(period) => Source::Phase(*period),
            Self::Level(port, path) => Source::Level(*port, path),
        }
    }

    /// The path of each field of a job that it reads, and what that grows by in a unit of time, which is 0
    /// unless it is a time stamp.
    pub(crate) fn fields(&self) -> Vec<(&str, f64)> {
        match self {
            Self::Field(path)
            | Self::Remainder(path, _)
            | Self::Quotient(path, _)
            | Self::Recency(path)
            | Self::Elapsed(path) => vec![(path, 0.0)],
            Self::Stamp(path, scale) => vec![(path, *scale)],
            Self::Same(first, second, _) | Self::Difference(first, second) => {
                vec![(first, 0.0), (second, 0.0)]
            }
            Self::Port | Self::Map | Self::Phase(_) | Self::Level(..) => Vec::new(),
        }
    }

    /// Not for a level, whose name is that of its port.
    pub(crate) fn name(&self) -> String {
        source_name(self.source(), &[])
    }
}

/// One way to look at one field of all observed jobs.
#[derive(Clone)]
pub(super) struct Column {
    pub(super) origin: Origin,
    pub(super) scale: Scale,
    /// For each job, its category or its range of values.
    pub(super) bins: Vec<u16>,
    pub(super) bin_count: usize,
}

#[derive(Clone)]
pub(super) enum Scale {
    /// The text of each category.
    Labels(Vec<String>),
    /// The number of each category.
    Codes(Vec<f64>),
    /// Each job's value, and whether each bin has just one.
    Numbers(Vec<f64>, bool),
}

impl Column {
    pub(super) fn is_discrete(&self) -> bool {
        self.bin_count <= MOST_DISCRETE && !matches!(self.scale, Scale::Numbers(_, false))
    }

    /// A job's value in words.
    pub(super) fn text(&self, row: usize) -> String {
        match &self.scale {
            Scale::Labels(labels) => labels[usize::from(self.bins[row])].clone(),
            Scale::Codes(codes) => codes[usize::from(self.bins[row])].to_string(),
            Scale::Numbers(values, _) if values[row].is_nan() => ABSENT.to_owned(),
            Scale::Numbers(values, _) => values[row].to_string(),
        }
    }

    pub(super) fn of_labels(origin: Origin, labels: Vec<String>, bins: Vec<u16>) -> Self {
        Self { origin, bin_count: labels.len(), scale: Scale::Labels(labels), bins }
    }

    pub(super) fn of_numbers(origin: Origin, values: Vec<f64>, distinct: Option<&[f64]>) -> Self {
        let exact = distinct.filter(|distinct| distinct.len() <= MOST_DISCRETE);
        let sample = exact.map_or_else(
            || values.iter().copied().step_by(values.len() / CUTS_PLACED_BY + 1).collect(),
            <[f64]>::to_vec,
        );
        let (cuts, lacks) =
            (cuts_of(sample, MOST_DISCRETE), values.iter().any(|value| value.is_nan()));
        let bin = |value: &f64| {
            (cuts.partition_point(|cut| value > cut) + usize::from(lacks && !value.is_nan())) as u16
        };
        let (bins, bin_count) =
            (values.iter().map(bin).collect(), cuts.len() + 1 + usize::from(lacks));
        Self { origin, bins, bin_count, scale: Scale::Numbers(values, exact.is_some()) }
    }
}

/// All that the jobs tell.
#[derive(Default)]
pub(super) struct Columns {
    pub(super) candidates: Vec<Column>,
    /// Fields with more than a few values that may name a flow of jobs, with each job's value.
    pub(super) keys: Vec<(String, Vec<f64>)>,
    /// The fields that go with the time of arrival.
    pub(super) stamps: Vec<String>,
    /// Those that count the jobs.
    pub(super) serials: Vec<String>,
    /// Whether the inputs differ in their types of job.
    pub(super) has_several_types: bool,
}

impl Columns {
    pub(super) fn read(evidence: &Evidence, observed: &[SamplePath]) -> Self {
        let (inputs, jobs) =
            (&evidence.ports.0[0], || observed.iter().flat_map(|path| path.visits.iter()));
        let of_jobs =
            (0..).zip(inputs).filter(|(port, _)| evidence.roles.of_input(*port) == Role::Job);
        let types: Vec<_> = of_jobs.map(|(_, (_, message))| message).collect();
        let mut columns =
            Self { has_several_types: types.iter().any(|own| *own != types[0]), ..Self::default() };
        let (arrivals, mut ports): (Vec<f64>, _) =
            (jobs().map(|job| job.arrival.as_f64()).collect(), IndexSet::new());
        let of_port = evidence.fields.ports[..arrivals.len()]
            .iter()
            .map(|port| ports.insert_full(*port).0 as u16)
            .collect();
        if types.len() > 1 {
            let names = ports.iter().map(|port| inputs[*port as usize].0.clone()).collect();
            columns.candidates.push(Column::of_labels(Origin::Port, names, of_port));
        }
        if evidence.classes.len() > ports.len() + evidence.roles.ports(Role::Level).count() {
            let names = evidence.classes.iter().cloned().collect();
            columns.candidates.push(Column::of_labels(
                Origin::Map,
                names,
                jobs().map(|job| job.class).collect(),
            ));
        }
        let of_field = |(path, (sort, values)): &(&String, &(Sort, Vec<f64>))| {
            let mut own = Self::default();
            own.add_field((path, *sort), values[..arrivals.len()].to_vec(), &arrivals, evidence);
            own
        };
        for own in parallel::map(&evidence.fields.columns.iter().collect::<Vec<_>>(), of_field) {
            columns.candidates.extend(own.candidates);
            columns.keys.extend(own.keys);
            columns.stamps.extend(own.stamps);
            columns.serials.extend(own.serials);
        }
        columns
    }

    fn add_field(
        &mut self,
        (path, sort): (&str, Sort),
        values: Vec<f64>,
        arrivals: &[f64],
        evidence: &Evidence,
    ) {
        let (origin, categories) = (Origin::Field(path.to_owned()), categories(&values));
        let has_many =
            categories.as_ref().is_none_or(|(distinct, _)| distinct.len() > MOST_DISCRETE);
        if sort != Sort::Label && has_many {
            let scale = if sort == Sort::Whole { Time::TICKS_PER_UNIT as f64 } else { 1.0 };
            let leads: Vec<f64> = values
                .iter()
                .zip(arrivals)
                .map(|(value, arrival)| value / scale - arrival)
                .collect();
            let spread = |values: &[f64]| {
                values
                    .iter()
                    .copied()
                    .filter(|value| value.is_finite())
                    .collect::<Tally>()
                    .variance()
                    .sqrt()
            };
            let (of_leads, of_arrivals) = (spread(&leads), spread(arrivals));
            if of_leads < STAMP_SPREAD * of_arrivals {
                self.stamps.push(path.to_owned());
                // What is left of a stamp of the arrival itself is rounding.
                if of_leads > 1e-9 * of_arrivals {
                    self.candidates.push(Column::of_numbers(
                        Origin::Stamp(path.to_owned(), scale),
                        leads,
                        None,
                    ));
                }
                return;
            }
            let first: Vec<f64> = values[..evidence.observations[0].rows]
                .iter()
                .copied()
                .filter(|value| !value.is_nan())
                .collect();
            if grows(&first) {
                // A serial number tells nothing about another run, unless jobs share it as a flow.
                self.keys.push((path.to_owned(), values));
                self.serials.push(path.to_owned());
                return;
            }
        }
        let is_few = categories
            .as_ref()
            .is_some_and(|(distinct, _)| distinct.len() <= MOST_NUMBERED_CLASSES);
        if !is_few && sort != Sort::Real {
            self.keys.push((path.to_owned(), values.clone()));
        }
        match (sort, categories) {
            (Sort::Label, Some((distinct, bins))) => {
                let text = |value: &f64| {
                    if value.is_nan() { Some(ABSENT) } else { evidence.fields.label(*value) }
                };
                let labels: Option<Vec<String>> =
                    distinct.iter().map(|value| text(value).map(str::to_owned)).collect();
                self.candidates
                    .extend(labels.map(|labels| Column::of_labels(origin, labels, bins)));
            }
            (Sort::Label, None) => {}
            (_, categories) => {
                self.candidates.push(Column::of_numbers(
                    origin.clone(),
                    values,
                    categories.as_ref().map(|(distinct, _)| &distinct[..]),
                ));
                // The number of a product or of a destination has no order that means anything.
                if let Some((distinct, bins)) =
                    categories.filter(|_| has_many && sort == Sort::Whole)
                {
                    let codes: Vec<f64> = distinct
                        .iter()
                        .map(|code| if code.is_nan() { label_value(ABSENT) } else { *code })
                        .collect();
                    self.candidates.push(Column {
                        origin,
                        bin_count: codes.len(),
                        scale: Scale::Codes(codes),
                        bins,
                    });
                }
            }
        }
    }
}

/// The different values, and the index of each job's among them, unless there are too many.
pub(super) fn categories(values: &[f64]) -> Option<(Vec<f64>, Vec<u16>)> {
    let (mut distinct, mut bins) =
        (IndexMap::<u64, f64, FxBuildHasher>::default(), Vec::with_capacity(values.len()));
    for value in values {
        bins.push(distinct.insert_full(value.to_bits().rotate_left(32), *value).0 as u16);
        if distinct.len() > MOST_CATEGORIES {
            return None;
        }
    }
    Some((distinct.into_values().collect(), bins))
}
