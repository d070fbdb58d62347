use crate::support::error::{Error, ErrorKind, Result};
use crate::support::time::{IntoTime, Time, TimeError};

/// A rate of arrivals that changes in steps, and starts over after the last.
#[derive(Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Rates {
    #[cfg_attr(
        feature = "serde",
        serde(deserialize_with = "crate::support::serde_checks::not_empty")
    )]
    steps: Vec<Period>,
    /// Infinite if the last step never ends.
    #[cfg_attr(
        feature = "serde",
        serde(deserialize_with = "crate::support::serde_checks::not_zero")
    )]
    period: Time,
    /// The expected arrivals in one period.
    per_period: f64,
}

#[derive(Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Period {
    start: Time,
    rate: f64,
    /// The expected arrivals from the start of the period to that of the step.
    before: f64,
}

impl Rates {
    pub(super) fn new(steps: impl IntoIterator<Item = (impl IntoTime, f64)>) -> Result<Self> {
        let mut rates = Self { steps: Vec::new(), period: Time::ZERO, per_period: 0.0 };
        for (span, rate) in steps {
            let (span, rate, start) = (span.into_time()?, checked(rate)?, rates.period);
            if !start.is_finite() {
                return Err(Error::new(ErrorKind::Setting, "only the last rate can last for ever"));
            }
            rates.steps.push(Period { start, rate, before: rates.per_period });
            let end = start.checked_add(span);
            rates.period = end.ok_or(TimeError::OutOfRange(start.as_f64() + span.as_f64()))?;
            rates.per_period += if rate > 0.0 { rate * span.as_f64() } else { 0.0 };
        }
        if rates.period == Time::ZERO {
            return Err(Error::new(ErrorKind::Setting, "no rate of arrivals lasts for any time"));
        }
        Ok(rates)
    }

    /// The time from `now` in which this many arrivals are expected.
    pub(super) fn time_for(&self, arrivals: f64, now: Time) -> f64 {
        let offset = Time::from_ticks(now.ticks() % self.period.ticks());
        let step = self.last_step(|step| step.start <= offset);
        let mut target = step.before + step.rate * (offset - step.start).as_f64() + arrivals;
        let mut skipped = 0.0;
        if target >= self.per_period {
            if self.per_period == 0.0 || !self.period.is_finite() {
                return f64::INFINITY;
            }
            let rest = target % self.per_period;
            skipped = ((target - rest) / self.per_period).round() * self.period.as_f64();
            target = rest;
        }
        // Of steps that begin with equally many, this is the last, so its rate is not zero.
        let step = self.last_step(|step| step.before <= target);
        let to_step = (step.start - offset).as_f64() - (offset - step.start).as_f64();
        (skipped + to_step + (target - step.before) / step.rate).max(0.0)
    }

    fn last_step(&self, has_begun: impl FnMut(&Period) -> bool) -> &Period {
        &self.steps[self.steps.partition_point(has_begun).saturating_sub(1)]
    }
}

pub(super) fn checked(rate: f64) -> Result<f64> {
    if rate.is_finite() && rate >= 0.0 {
        Ok(rate)
    } else {
        Err(Error::new(ErrorKind::Setting, format_args!("{rate} is not a rate of arrivals")))
    }
}
