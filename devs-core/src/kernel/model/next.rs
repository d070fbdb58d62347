use std::fmt::Display;

use crate::support::error::{Error, ErrorKind, Result};
use crate::support::time::{IntoTime, Time};

/// A transition's answer: when the model's next internal event is due.
///
/// It takes the place of the formalism's time-advance function. The engine keeps the schedule, so
/// a model never subtracts the elapsed time from its hold.
///
/// This watchdog expires ten units after the last heartbeat. Other messages leave its deadline
/// where it was:
///
/// ```
/// use devs_core::prelude::*;
///
/// #[derive(Atomic)]
/// #[devs(input(heartbeat: (), chatter: ()))]
/// struct Watchdog;
///
/// impl Behavior for Watchdog {
///     fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
///         if input.heartbeat.is_empty() { Next::unchanged() } else { Next::after(10) }
///     }
///
///     fn internal(&mut self, _: &mut Context) -> Next {
///         Next::fail("no heartbeat")
///     }
/// }
///
/// let mut sim = Simulator::new(Watchdog)?;
/// sim.inject(0, |input| input.heartbeat.send(()))?;
/// sim.inject(4, |input| input.heartbeat.send(()))?;
/// sim.inject(9, |input| input.chatter.send(()))?;
/// assert_eq!(sim.run().unwrap_err().time(), Some(Time::new(14)?));
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug)]
#[must_use = "a transition must return its `Next` to the engine"]
pub struct Next(Answer);

#[derive(Debug)]
enum Answer {
    After(Time),
    At(Time),
    Unchanged,
    Failed(Error),
}

impl Next {
    /// Hold for `delay`. A NaN, negative or too long delay ends the run with an error.
    #[inline]
    pub fn after(delay: impl IntoTime) -> Next {
        Next(delay.into_time().map_or_else(|error| Answer::Failed(error.into()), Answer::After))
    }

    /// Hold until the clock shows `time`. A time in the past ends the run with an error.
    #[inline]
    pub fn at(time: impl IntoTime) -> Next {
        Next(time.into_time().map_or_else(|error| Answer::Failed(error.into()), Answer::At))
    }

    /// Hold for no time: the internal event follows in the next step.
    #[inline]
    pub fn now() -> Next {
        Next(Answer::After(Time::ZERO))
    }

    /// Passivate: no internal event until an input schedules one.
    #[inline]
    pub fn never() -> Next {
        Next(Answer::At(Time::INFINITY))
    }

    /// Continue: the internal event stays when it was. After an internal transition that is now.
    #[inline]
    pub fn unchanged() -> Next {
        Next(Answer::Unchanged)
    }

    /// End the run with an error, to which the engine adds the model's path and the time.
    #[cold]
    pub fn fail(cause: impl Display) -> Next {
        Error::new(ErrorKind::Model, cause).into()
    }

    /// Runs a transition that may fail, so that it can use `?`. An error ends the run, and the
    /// engine adds the model's path and the time to it.
    ///
    /// ```
    /// use devs_core::prelude::*;
    /// use devs_core::rand_distr::Normal;
    ///
    /// #[derive(Atomic, Default)]
    /// struct Machine {
    ///     work_left: Time,
    /// }
    ///
    /// impl Behavior for Machine {
    ///     fn start(&mut self, cx: &mut Context) -> Next {
    ///         Next::attempt(|| {
    ///             self.work_left = cx.sample_time(Normal::new(-5.0, 0.1).unwrap())?;
    ///             Ok(Next::after(self.work_left))
    ///         })
    ///     }
    /// }
    ///
    /// let error = Simulator::new(Machine::default()).err().unwrap().to_string();
    /// assert!(error.contains("Machine") && error.contains("negative"), "{error}");
    /// ```
    #[inline]
    pub fn attempt(transition: impl FnOnce() -> Result<Next>) -> Next {
        transition().unwrap_or_else(Next::from)
    }

    /// The time of the next event, for a model that was due at `scheduled`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn resolve(self, now: Time, scheduled: Time) -> Result<Time> {
        match self.0 {
            Answer::After(Time::ZERO) => Ok(now),
            // `!now` is `u64::MAX - now`, so one comparison rules out both overflow and infinity.
            Answer::After(delay) if delay.ticks() < !now.ticks() => {
                Ok(Time::from_ticks(now.ticks() + delay.ticks()))
            }
            Answer::After(delay) => past_the_range(now, delay),
            Answer::At(time) if time >= now => Ok(time),
            Answer::At(time) => Err(in_the_past(time)),
            Answer::Unchanged => Ok(scheduled),
            Answer::Failed(error) => Err(error),
        }
    }

    pub(crate) fn is_unchanged(&self) -> bool {
        matches!(self.0, Answer::Unchanged)
    }

    /// Counts a first hold from `elapsed` before now.
    pub(crate) fn begun_earlier(self, elapsed: Time) -> Next {
        match self.0 {
            Answer::After(hold) if hold < elapsed => {
                let cause =
                    format!("the initial elapsed time {elapsed} exceeds the first hold {hold}");
                Error::new(ErrorKind::InvalidTime, cause).into()
            }
            Answer::After(hold) => Next(Answer::After(hold - elapsed)),
            other => Next(other),
        }
    }
}

/// Ends the run with this error, as [`Next::fail`] does.
impl From<Error> for Next {
    #[cold]
    fn from(error: Error) -> Next {
        Next(Answer::Failed(error))
    }
}

#[cold]
fn past_the_range(now: Time, delay: Time) -> Result<Time> {
    now.checked_add(delay).ok_or_else(|| {
        crate::support::time::TimeError::OutOfRange(now.as_f64() + delay.as_f64()).into()
    })
}

#[cold]
fn in_the_past(time: Time) -> Error {
    Error::new(
        ErrorKind::InvalidTime,
        format_args!("it asked for time {time}, which is in the past"),
    )
}
