//! Exact simulated time.

use std::fmt;
use std::ops::{Add, AddAssign, Sub, SubAssign};
use std::time::Duration;

/// An instant or a span of simulated time, counted in billionths of the modeller's unit.
///
/// Sums are exact, so ten holds of 0.1 end together with one hold of 1.0. Finite times run from
/// zero to [`Time::MAX`], about 18.4 billion units.
///
/// ```
/// use devs_core::Time;
///
/// let tenth = Time::new(0.1)?;
/// assert_eq!((0..10).fold(Time::ZERO, |sum, _| sum + tenth), Time::new(1)?);
/// # Ok::<(), devs_core::TimeError>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
pub struct Time(u64);

impl Time {
    /// The start of every run, and the span of no length.
    pub const ZERO: Time = Time(0);
    /// The latest finite time.
    pub const MAX: Time = Time(u64::MAX - 1);
    /// Later than every finite time: when a passive model's next event is due.
    pub const INFINITY: Time = Time(u64::MAX);
    /// The number of ticks in one of the modeller's units.
    pub const TICKS_PER_UNIT: u64 = 1_000_000_000;

    /// Converts a number of units, or a [`Duration`] taken as seconds.
    ///
    /// Fractions round to the nearest tick, but a positive value never rounds to zero.
    ///
    /// # Errors
    /// If the value is NaN, negative, or finite and past [`Time::MAX`].
    #[inline]
    pub fn new(value: impl IntoTime) -> Result<Time, TimeError> {
        value.into_time()
    }

    /// The time of this many whole units, all of which are in range.
    #[inline]
    pub const fn from_units(units: u32) -> Time {
        Time(units as u64 * Self::TICKS_PER_UNIT)
    }

    /// The time of this many ticks. `u64::MAX` is infinity.
    #[inline]
    pub const fn from_ticks(ticks: u64) -> Time {
        Time(ticks)
    }

    /// The number of ticks. Infinity gives `u64::MAX`.
    #[inline]
    pub const fn ticks(self) -> u64 {
        self.0
    }

    /// The number of units, to the precision of an `f64`.
    #[inline]
    pub fn as_f64(self) -> f64 {
        if self.is_finite() { self.0 as f64 / Self::TICKS_PER_UNIT as f64 } else { f64::INFINITY }
    }

    /// The span with one unit taken as a second, or `None` for infinity.
    pub const fn as_duration(self) -> Option<Duration> {
        if self.is_finite() { Some(Duration::from_nanos(self.0)) } else { None }
    }

    /// Whether this is any time but infinity.
    #[inline]
    pub const fn is_finite(self) -> bool {
        self.0 != u64::MAX
    }

    /// The sum, or `None` if two finite times add up to more than [`Time::MAX`].
    #[inline]
    pub const fn checked_add(self, other: Time) -> Option<Time> {
        let sum = Time(self.0.saturating_add(other.0));
        if sum.is_finite() || !self.is_finite() || !other.is_finite() { Some(sum) } else { None }
    }
}

/// Adds two times. A sum past [`Time::MAX`] is infinity; see [`Time::checked_add`].
impl Add for Time {
    type Output = Time;

    #[inline]
    fn add(self, other: Time) -> Time {
        Time(self.0.saturating_add(other.0))
    }
}

impl AddAssign for Time {
    #[inline]
    fn add_assign(&mut self, other: Time) {
        *self = *self + other;
    }
}

/// As `-`, so it stops at zero.
impl SubAssign for Time {
    #[inline]
    fn sub_assign(&mut self, span: Time) {
        *self = *self - span;
    }
}

/// The span from `earlier` to `self`: zero if `earlier` is later, and infinity from infinity.
impl Sub for Time {
    type Output = Time;

    #[inline]
    fn sub(self, earlier: Time) -> Time {
        if self.is_finite() { Time(self.0.saturating_sub(earlier.0)) } else { self }
    }
}

/// Writes the exact number of units, or `inf`. A precision rounds it.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.is_finite() || f.precision().is_some() {
            return fmt::Display::fmt(&self.as_f64(), f);
        }
        let (units, ticks) = (self.0 / Self::TICKS_PER_UNIT, self.0 % Self::TICKS_PER_UNIT);
        let digits = format!("{units}.{ticks:09}");
        f.pad_integral(true, "", digits.trim_end_matches('0').trim_end_matches('.'))
    }
}

impl fmt::Debug for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Why a value is not a [`Time`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum TimeError {
    /// The value is NaN.
    NotANumber,
    /// The value is below zero.
    Negative(f64),
    /// The value is finite and past [`Time::MAX`].
    OutOfRange(f64),
}

impl fmt::Display for TimeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotANumber => write!(f, "NaN is not a time"),
            Self::Negative(value) => {
                write!(f, "{value} is negative, which is not allowed for a time")
            }
            Self::OutOfRange(value) => write!(
                f,
                "{value:e} is past the latest time, {:.0}; choose a longer unit of time",
                Time::MAX
            ),
        }
    }
}

impl std::error::Error for TimeError {}

/// A value that can stand for a [`Time`]: a number of units, or a [`Duration`] taken as seconds.
pub trait IntoTime {
    /// Converts the value, as [`Time::new`] describes.
    ///
    /// # Errors
    /// If the value is NaN, negative, or finite and past [`Time::MAX`].
    fn into_time(self) -> Result<Time, TimeError>;
}

impl IntoTime for Time {
    #[inline]
    fn into_time(self) -> Result<Time, TimeError> {
        Ok(self)
    }
}

impl IntoTime for f64 {
    #[inline(always)]
    fn into_time(self) -> Result<Time, TimeError> {
        // Adding 2^52 leaves the nearest integer in the mantissa, so one comparison of the bits
        // tells ordinary delays from zero, NaN, negative and very long ones.
        const SHIFT: f64 = (1u64 << 52) as f64;
        let ticks = self * Time::TICKS_PER_UNIT as f64;
        let rounded = (ticks + SHIFT).to_bits().wrapping_sub(SHIFT.to_bits());
        if (1..1 << 52).contains(&rounded) {
            Ok(Time(rounded))
        } else if self == 0.0 {
            Ok(Time::ZERO)
        } else {
            unusual_time(self)
        }
    }
}

#[cold]
fn unusual_time(units: f64) -> Result<Time, TimeError> {
    if units.is_nan() {
        Err(TimeError::NotANumber)
    } else if units < 0.0 {
        Err(TimeError::Negative(units))
    } else if units.is_infinite() {
        Ok(Time::INFINITY)
    } else {
        // Scaled apart, so that a large whole number of units stays exact.
        let fraction = (units.fract() * Time::TICKS_PER_UNIT as f64).round() as u64;
        (units as u64)
            .checked_mul(Time::TICKS_PER_UNIT)
            .map(|whole| Time(whole.saturating_add(fraction).max(1)))
            .filter(|time| time.is_finite())
            .ok_or(TimeError::OutOfRange(units))
    }
}

impl IntoTime for Duration {
    #[inline]
    fn into_time(self) -> Result<Time, TimeError> {
        match u64::try_from(self.as_nanos()).map(Time) {
            Ok(time) if time.is_finite() => Ok(time),
            _ => Err(TimeError::OutOfRange(self.as_secs_f64())),
        }
    }
}

macro_rules! whole_units {
    ($($integer:ty),*) => {$(
        impl IntoTime for $integer {
            #[inline]
            fn into_time(self) -> Result<Time, TimeError> {
                let units = u64::try_from(self).map_err(|_| TimeError::Negative(self as f64))?;
                let ticks = units.checked_mul(Time::TICKS_PER_UNIT);
                ticks.map(Time).ok_or(TimeError::OutOfRange(self as f64))
            }
        }
    )*};
}

whole_units!(u8, u16, u32, u64, usize, i8, i16, i32, i64, isize);
