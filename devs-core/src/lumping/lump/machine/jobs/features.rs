//! From what a job tells to what the trees see.

use super::super::class_cache::ClassNumbers;
use super::Entering;
use super::logged::Expected;
use crate::lumping::lump::fields::{Picker, key_of, label_value};
use crate::lumping::lump::v2::{self, ABSENT, Source, Values};
use crate::support::time::Time;

/// One of [`v2::Feature`], ready to run.
#[derive(Debug)]
pub(super) struct Feature {
    /// What messages call it.
    pub(super) name: String,
    origin: Origin,
    pub(super) known: Known,
}

#[derive(Debug)]
enum Origin {
    /// The value of each input.
    Port(Vec<f64>),
    Map,
    Field,
    Stamp(f64),
    Phase(u64),
    /// With the index of its input.
    Level(usize),
}

/// The most features that are of two fields.
pub const MAX_RELATIONS: usize = 8;

/// A feature that is worked out from one field, or from two.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Derivation {
    /// See [`Source::Remainder`].
    Remainder(f64),
    /// See [`Source::Quotient`].
    Quotient(f64),
    /// See [`Source::Same`].
    Same(f64),
    /// See [`Source::Difference`].
    Difference,
}

impl Derivation {
    /// That of a source, if it has one, with the path of its second field.
    pub fn of(source: Source<'_>) -> Option<(Self, Option<&str>)> {
        Some(match source {
            Source::Remainder(_, divisor) => (Self::Remainder(divisor.into()), None),
            Source::Quotient(_, divisor) => (Self::Quotient(divisor.into()), None),
            Source::Same(_, second, divisor) => (Self::Same(divisor.into()), Some(second)),
            Source::Difference(_, second) => (Self::Difference, Some(second)),
            _ => return None,
        })
    }

    /// Its value, which is NaN if a field is absent.
    #[inline]
    pub fn apply(self, first: f64, second: f64) -> f64 {
        // Without SSE4, `floor` and `%` on floats are calls, and far slower.
        let quotient =
            |value: f64, divisor: f64| (value as i64).div_euclid((divisor as i64).max(1));
        match self {
            Self::Difference => first - second,
            _ if first.is_nan() => first,
            Self::Remainder(divisor) => (first as i64).rem_euclid((divisor as i64).max(1)) as f64,
            Self::Quotient(divisor) => quotient(first, divisor) as f64,
            Self::Same(_) if second.is_nan() => second,
            Self::Same(divisor) => f64::from(quotient(first, divisor) == quotient(second, divisor)),
        }
    }
}

#[derive(Debug)]
pub(super) enum Known {
    /// Sorted pairs of a value and its code, and the code of any other value.
    Codes(Vec<(f64, f64)>, f64),
    Numbers {
        low: f64,
        high: f64,
        mean: f64,
        deviation: f64,
    },
    Any,
}

#[derive(Debug, Default)]
pub(super) struct Features {
    pub(super) all: Vec<Feature>,
    /// The key of each one's field. One that is no field has a key that none has.
    pub(super) keys: Vec<u64>,
    /// How many are of the job. The rest are levels.
    pub(super) of_job: usize,
    reads_fields: bool,
    /// Each with the index of its feature. Those of two fields come first, and `second_keys` has those.
    derived: Vec<(usize, Derivation)>,
    second_keys: Vec<u64>,
    /// The code of each class, if the input map is read.
    pub(super) classes: Option<ClassNumbers>,
    /// Present if the model was fitted on a log.
    pub(super) logged: Option<Box<Expected>>,
}

impl Features {
    pub(super) fn new(tables: &v2::Jobs<'_>) -> Self {
        let mut features = Self::default();
        for &v2::Feature { source, values } in tables.features {
            let (origin, path) = match source {
                Source::Port => (
                    Origin::Port(
                        tables.frame.inputs.iter().map(|(port, _)| label_value(port)).collect(),
                    ),
                    None,
                ),
                Source::Map => (Origin::Map, None),
                Source::Field(path) => (Origin::Field, Some(path)),
                Source::Stamp(path, scale) => (Origin::Stamp(scale), Some(path)),
                Source::Remainder(path, _)
                | Source::Quotient(path, _)
                | Source::Same(path, ..)
                | Source::Difference(path, _)
                | Source::Recency(path)
                | Source::Elapsed(path) => (Origin::Field, Some(path)),
                Source::Phase(period) => (Origin::Phase(period), None),
                Source::Level(port, path) => (Origin::Level(port as usize), Some(path)),
            };
            features.of_job += usize::from(!matches!(origin, Origin::Level(_)));
            if let Some((derivation, second)) = Derivation::of(source) {
                features
                    .derived
                    .insert(features.second_keys.len(), (features.all.len(), derivation));
                features.second_keys.extend(second.map(key_of));
            }
            let known = match values {
                Values::Labels(labels) if source == Source::Map => {
                    features.classes = Some(
                        labels
                            .iter()
                            .map(|(name, code)| ((*name).to_owned(), u32::from(*code)))
                            .collect(),
                    );
                    Known::codes(labels.iter().map(|(_, code)| (f64::from(*code), *code)))
                }
                Values::Labels(labels) => {
                    Known::codes(labels.iter().map(|(text, code)| (label_value(text), *code)))
                }
                Values::Codes(codes) => Known::codes(codes.iter().copied()),
                Values::Numbers { low, high, mean, deviation } => {
                    Known::Numbers { low, high, mean, deviation }
                }
                Values::OrderKey | Values::QueueKey(_) | Values::Any => Known::Any,
            };
            features.reads_fields |= path.is_some();
            features.keys.push(path.map_or(0, key_of));
            features.all.push(Feature {
                name: source_name(source, tables.frame.inputs),
                origin,
                known,
            });
        }
        features
    }

    /// Whether [`Features::pick`] gives what it does for the other.
    pub(super) fn picks_as(&self, other: &Self) -> bool {
        (&self.keys, &self.derived, &self.second_keys)
            == (&other.keys, &other.derived, &other.second_keys)
    }

    /// Fills `values` with the fields as the job has them. Levels stay as they are.
    #[inline(always)]
    pub(super) fn pick(&self, job: &impl Entering, values: &mut [f64]) {
        if self.reads_fields {
            let values = &mut values[..self.of_job];
            values.iter_mut().for_each(|value| *value = f64::NAN);
            job.read(&mut Picker { keys: &self.keys, values });
            if !self.derived.is_empty() {
                self.derive(job, values);
            }
        }
    }

    #[inline(never)]
    fn derive(&self, job: &impl Entering, values: &mut [f64]) {
        let mut seconds = [f64::NAN; MAX_RELATIONS];
        if !self.second_keys.is_empty() {
            job.read(&mut Picker { keys: &self.second_keys, values: &mut seconds });
        }
        for (place, (index, derivation)) in self.derived.iter().enumerate() {
            if let Some(value) = values.get_mut(*index) {
                *value = derivation.apply(*value, seconds.get(place).copied().unwrap_or(f64::NAN));
            }
        }
    }
}

/// What reports and warnings call a field of a level or of an event, by the name of its input.
pub fn field_at(port: &str, path: &str) -> String {
    match path.trim_start_matches('#') {
        "" | "0" => format!("`{port}`"),
        path => format!("`{path}` at `{port}`"),
    }
}

/// What reports and warnings call a feature.
pub fn source_name(source: Source<'_>, inputs: &[(&str, &str)]) -> String {
    let field = |path| source_name(Source::Field(path), inputs);
    match source {
        Source::Port => "the input port".to_owned(),
        Source::Map => "the input map".to_owned(),
        Source::Field("") => "the job's value".to_owned(),
        Source::Field(path) => format!("`{path}`"),
        Source::Stamp(path, _) => format!("`{path}` less the time of arrival"),
        Source::Remainder(path, divisor) => format!("{} modulo {divisor}", field(path)),
        Source::Quotient(path, divisor) => format!("{} divided by {divisor}", field(path)),
        Source::Same(first, second, 1) => format!("whether `{first}` equals `{second}`"),
        Source::Same(first, second, divisor) => {
            format!("whether `{first}` and `{second}` are in one block of {divisor}")
        }
        Source::Difference(first, second) => format!("`{first}` less `{second}`"),
        Source::Elapsed(path) => format!("how long ago {} was used", field(path)),
        Source::Recency(path) => format!("how recently {} was used", field(path)),
        Source::Phase(period) => format!("the clock, in a cycle of {}", Time::from_ticks(period)),
        Source::Level(port, path) => {
            field_at(inputs.get(port as usize).map_or("", |input| input.0), path)
        }
    }
}

/// The share that has passed of a period of so many ticks.
#[inline]
pub fn phase(now: Time, period: u64) -> f64 {
    now.ticks().checked_rem(period).map_or(0.0, |ticks| ticks as f64 / period as f64)
}

impl Known {
    fn codes(pairs: impl Iterator<Item = (f64, u16)>) -> Self {
        let mut pairs: Vec<_> = pairs.map(|(value, code)| (value, f64::from(code))).collect();
        let usual = pairs.first().map_or(0.0, |(_, code)| *code);
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self::Codes(pairs, usual)
    }
}

impl Feature {
    pub(super) fn is_level_at(&self, port: usize) -> bool {
        matches!(self.origin, Origin::Level(own) if own == port)
    }

    /// Turns `value`, which is the field's or else NaN, into what the trees see. Returns whether such
    /// a value was observed.
    #[inline(always)]
    pub(super) fn encode(
        &self,
        value: &mut f64,
        (port, class): (usize, Option<u32>),
        now: Time,
    ) -> bool {
        let read = match &self.origin {
            Origin::Port(values) => values[port],
            Origin::Map => class.map_or(f64::NAN, f64::from),
            Origin::Field | Origin::Level(_) => *value,
            Origin::Phase(period) => phase(now, *period),
            Origin::Stamp(scale) => *value / scale - now.as_f64(),
        };
        match &self.known {
            Known::Codes(codes, usual) => {
                let read = if read.is_nan() { label_value(ABSENT) } else { read };
                let found = codes
                    .get(codes.partition_point(|(known, _)| *known < read))
                    .filter(|(known, _)| *known == read);
                *value = found.map_or(*usual, |(_, code)| *code);
                found.is_some()
            }
            Known::Numbers { low, high, .. } => {
                // NaN is above no threshold, so an absent number goes with the lowest.
                *value = read;
                !(read < *low || read > *high)
            }
            Known::Any => {
                *value = read;
                true
            }
        }
    }
}
