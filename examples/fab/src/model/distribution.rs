//! Random times.

use devs_core::RandomStream;
use devs_core::prelude::*;
use devs_core::rand_distr::{Exp1, StandardNormal};

/// An hour, in days.
pub const HOUR: f64 = 1.0 / 24.0;
/// A minute, in days.
pub const MINUTE: f64 = HOUR / 60.0;

const TICKS_PER_DAY: f64 = Time::TICKS_PER_UNIT as f64;

/// The law of a time in days, or of a number of wafers. A negative draw counts as zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Distribution {
    Constant(f64),
    Uniform { mean: f64, half_width: f64 },
    Exponential { mean: f64 },
    Normal { mean: f64, deviation: f64 },
}

impl Distribution {
    pub fn mean(self) -> f64 {
        match self {
            Self::Constant(mean)
            | Self::Uniform { mean, .. }
            | Self::Exponential { mean }
            | Self::Normal { mean, .. } => mean,
        }
    }

    /// The law of `factor * draw`.
    pub fn scaled(self, factor: f64) -> Self {
        let mean = factor * self.mean();
        match self {
            Self::Constant(_) => Self::Constant(mean),
            Self::Uniform { half_width, .. } => {
                Self::Uniform { mean, half_width: factor * half_width }
            }
            Self::Exponential { .. } => Self::Exponential { mean },
            Self::Normal { deviation, .. } => Self::Normal { mean, deviation: factor * deviation },
        }
    }

    #[inline]
    pub(super) fn draw(self, rng: &mut RandomStream) -> f64 {
        match self {
            Self::Constant(value) => value,
            Self::Uniform { mean, half_width } => {
                mean + half_width * (2.0 * rng.random::<f64>() - 1.0)
            }
            Self::Exponential { mean } => mean * rng.sample::<f64, _>(Exp1),
            Self::Normal { mean, deviation } => {
                mean + deviation * rng.sample::<f64, _>(StandardNormal)
            }
        }
    }

    #[inline]
    pub(super) fn draw_time(self, rng: &mut RandomStream) -> Time {
        time(self.draw(rng))
    }
}

/// Unlike `Time::new` it cannot fail: a negative time is zero, and one past the range never ends.
#[inline]
pub(super) fn time(days: f64) -> Time {
    Time::from_ticks((days * TICKS_PER_DAY + 0.5) as u64)
}
