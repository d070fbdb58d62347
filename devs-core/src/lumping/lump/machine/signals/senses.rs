//! From the messages of a step to the numbers that the cell reads.

use serde::{Deserialize, Serialize};

use crate::lumping::lump::v4::{Sense, Summary};
use crate::support::time::Time;

/// What has come since the last step. The generator fits on this very code.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Sensed {
    /// For each sense: a level's last value or NaN, and a sum over the step.
    values: Vec<[f64; 2]>,
    /// The start of the step, and the time up to which levels have been summed.
    times: [Time; 2],
}

impl Sensed {
    /// Nothing has come yet.
    pub fn new(senses: &[Sense], now: Time) -> Self {
        Self { values: vec![[f64::NAN, 0.0]; senses.len()], times: [now; 2] }
    }

    pub(super) fn fits(&self, senses: &[Sense]) -> bool {
        self.values.len() == senses.len()
    }

    /// Takes a message. `field` gives its value for the sense with an index, or NaN.
    pub fn take(
        &mut self,
        senses: &[Sense],
        (now, port): (Time, usize),
        field: impl Fn(usize) -> f64,
    ) {
        self.integrate(senses, now);
        for (index, (sense, [last, sum])) in senses.iter().zip(&mut self.values).enumerate() {
            match (sense.summary, field(index)) {
                _ if sense.port as usize != port => {}
                (Summary::Last | Summary::Mean, value) => *last = value,
                (Summary::Is(label), value) => *last = f64::from(value == label),
                (Summary::IsSet, _) => *last = 1.0,
                (_, value) => *sum += sense.of_event(value),
            }
        }
    }

    fn integrate(&mut self, senses: &[Sense], now: Time) {
        let span = (now - std::mem::replace(&mut self.times[1], now)).ticks() as f64;
        for (sense, [last, sum]) in senses.iter().zip(&mut self.values) {
            if sense.summary == Summary::Mean && !last.is_nan() {
                *sum += span * (*last - sense.centre);
            }
        }
    }

    /// Ends a step, and gives each sense's value. A level that has not been set is at its centre.
    pub fn step(&mut self, senses: &[Sense], now: Time) -> impl Iterator<Item = f64> {
        self.integrate(senses, now);
        let span = (now - std::mem::replace(&mut self.times[0], now)).ticks().max(1) as f64;
        senses.iter().zip(&mut self.values).map(move |(sense, [last, sum])| {
            match (sense.summary, std::mem::take(sum)) {
                (Summary::Last, _) if last.is_nan() => sense.centre,
                (Summary::Last | Summary::Is(_) | Summary::IsSet, _) => {
                    if last.is_nan() {
                        0.0
                    } else {
                        *last
                    }
                }
                (Summary::Mean, sum) => sense.centre + sum / span,
                (_, sum) => sum,
            }
        })
    }
}

impl Sense {
    /// What an event with this value of the field adds to it.
    pub fn of_event(&self, value: f64) -> f64 {
        match self.summary {
            Summary::CountOf(label) => f64::from(value == label),
            Summary::Sum if value.is_nan() => 0.0,
            Summary::Sum => value,
            _ => 1.0,
        }
    }

    /// A value as the cell reads it.
    pub fn standard(&self, value: f64) -> f32 {
        ((value - self.centre) / self.scale) as f32
    }
}
