//! The space of a study's parameters, cut into regions. Generated source holds a [`Chart`] as RON, so
//! its fields may only be added to, each with a default.

use serde::{Deserialize, Serialize};

use crate::support::parameters::{Value, is_same_word};
use crate::support::stats::Estimate;
use crate::support::text::quoted;

/// Where lumped models were fitted, and how the regions between them fared.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Chart {
    /// The path of the component.
    pub component: String,
    /// The parameters that vary. A place has a coordinate for each.
    pub axes: Vec<Axis>,
    /// The values that all other parameters had.
    pub fixed: Vec<(String, Value)>,
    /// The measures that were validated.
    pub measures: Vec<Target>,
    /// The measures that were left out, each with the reason.
    pub left_out: Vec<(String, String)>,
    /// The names of measures that go by their paths in the base.
    pub qualified: Vec<String>,
    /// The places at which the base was observed.
    pub anchors: Vec<Anchor>,
    /// Together they fill the space.
    pub regions: Vec<Region>,
    /// The number of runs of the base that all this took.
    pub base_runs: u64,
}

/// A parameter that varies.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Axis {
    /// Its name.
    pub name: String,
    /// Its least and its greatest coordinate.
    pub ends: (f64, f64),
    /// Whether only whole coordinates exist.
    pub is_whole: bool,
    /// If there are any, a coordinate is an index into these. Otherwise it is the value itself.
    pub levels: Vec<Value>,
}

/// A measure, and the errors that it may have. Meeting either is enough.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Target {
    /// Its name.
    pub measure: String,
    /// As a share of the base's value.
    pub relative: Option<f64>,
    /// In its own unit.
    pub absolute: Option<f64>,
}

/// A place with a lumped model of its own.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Anchor {
    /// Its coordinates.
    pub place: Vec<f64>,
    /// The rate of jobs there and their mean time inside, if the messages are jobs.
    pub jobs: Option<(f64, f64)>,
}

/// A box with an anchor at each corner.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Region {
    /// Its least and its greatest coordinate on each axis.
    pub ends: Vec<(f64, f64)>,
    /// Indices of anchors.
    pub corners: Vec<usize>,
    /// With `None`, the nearest corner serves alone. Otherwise the corners are blended, and each weight
    /// is divided by this power of the mean time inside: 1 follows a queue's growth towards capacity.
    pub power: Option<u8>,
    /// For each measure, the worst relative error at the places that were checked.
    pub errors: Vec<Estimate>,
    /// Why it is not covered, if it is not.
    pub fault: Option<String>,
}

impl Axis {
    /// The value at a coordinate.
    pub fn value(&self, coordinate: f64) -> Value {
        match self.levels.get(coordinate as usize) {
            Some(level) => level.clone(),
            None if self.is_whole => Value::Integer(coordinate as i128),
            None => Value::Float(coordinate),
        }
    }

    /// A span of coordinates in words.
    pub fn describe(&self, (low, high): (f64, f64)) -> String {
        let word = |coordinate: f64| match self.value(coordinate) {
            Value::Float(number) => {
                format!("{number:.5e}").parse().map_or(Value::None, Value::Float)
            }
            other => other,
        };
        if low == high {
            format!("{}={}", self.name, word(low))
        } else if self.levels.is_empty() {
            format!("{} from {} to {}", self.name, word(low), word(high))
        } else {
            let levels: Vec<_> = self.levels.iter().map(Value::to_string).collect();
            format!("{} one of {}", self.name, levels.join(", "))
        }
    }

    fn coordinate(&self, value: &Value) -> Option<f64> {
        if !self.levels.is_empty() {
            return self.levels.iter().position(|level| is_same(level, value)).map(|it| it as f64);
        }
        let is_on_axis = |number: &f64| {
            (self.ends.0..=self.ends.1).contains(number)
                && (!self.is_whole || number.fract() == 0.0)
        };
        value.as_f64().filter(is_on_axis)
    }
}

fn is_same(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Integer(_), Value::Float(_)) | (Value::Float(_), Value::Integer(_)) => {
            a.as_f64() == b.as_f64()
        }
        _ => a == b,
    }
}

impl Region {
    /// Whether a place is inside it or on its boundary.
    pub fn holds(&self, place: &[f64]) -> bool {
        self.ends.iter().zip(place).all(|((low, high), at)| (low..=high).contains(&at))
    }
}

impl Chart {
    /// The place of these parameter values and a region that covers it, or why there is none.
    pub(crate) fn locate(&self, values: &[(String, Value)]) -> Result<(Vec<f64>, &Region), String> {
        let given = |name: &str| {
            let exact = values.iter().find(|(own, _)| own == name);
            exact
                .or_else(|| values.iter().find(|(own, _)| is_same_word(own, name)))
                .map(|(_, value)| value)
        };
        for (name, value) in &self.fixed {
            if given(name).is_some_and(|given| !is_same(given, value)) {
                return Err(format!("it was validated only for {name}={value}"));
            }
        }
        let coordinate = |axis: &Axis| {
            let value = given(&axis.name)
                .ok_or_else(|| format!("it needs a value of {}", quoted(&axis.name)))?;
            axis.coordinate(value)
                .ok_or_else(|| format!("it was validated only for {}", axis.describe(axis.ends)))
        };
        let place = self.axes.iter().map(coordinate).collect::<Result<Vec<_>, _>>()?;
        let holders = self.regions.iter().filter(|region| region.holds(&place));
        match holders.min_by_key(|region| region.fault.is_some()) {
            Some(region @ Region { fault: None, .. }) => Ok((place, region)),
            Some(Region { fault: Some(fault), .. }) => Err(fault.clone()),
            None => Err("no region holds it".to_owned()),
        }
    }

    /// Each corner that counts at a place, with its weight in multilinear interpolation.
    pub(crate) fn weights(&self, region: &Region, place: &[f64]) -> Vec<(usize, f64)> {
        let weight = |anchor: &usize| {
            let each = region.ends.iter().zip(place).zip(&self.anchors[*anchor].place);
            let along = |(((low, high), at), corner): ((&(f64, f64), &f64), &f64)| {
                if low == high { 1.0 } else { 1.0 - (at - corner).abs() / (high - low) }
            };
            (*anchor, each.map(along).product::<f64>())
        };
        region.corners.iter().map(weight).filter(|(_, weight)| *weight > 1e-9).collect()
    }

    /// Whether all indices and lengths agree.
    pub(super) fn is_sound(&self, models: usize) -> bool {
        let is_sound = |region: &Region| {
            region.ends.len() == self.axes.len()
                && region.corners.iter().all(|corner| *corner < models)
                && (region.fault.is_some()
                    || !region.corners.is_empty() && region.errors.len() == self.measures.len())
        };
        self.anchors.len() == models
            && self.anchors.iter().all(|anchor| anchor.place.len() == self.axes.len())
            && self.regions.iter().all(is_sound)
    }
}
