//! Running in step with the wall clock, with input from other threads.

use std::fmt;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use super::{Simulator, Stop};
use crate::kernel::model::{Model, Watcher};
use crate::kernel::port::set;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::time::{IntoTime, Time};

/// Slows a run down so that it keeps pace with the wall clock, and takes input while it waits.
///
/// Input arrives at the simulated time that the wall clock then stands for. A model too slow for
/// the pace runs as fast as it can, and no event is skipped.
pub struct Pacer<M: Model> {
    unit: Duration,
    inputs: Receiver<M::Inputs>,
}

/// Sends input to a paced run from any thread.
pub struct Injector<M: Model>(Sender<M::Inputs>);

impl<M: Model> Pacer<M> {
    /// A pacer for which one unit of simulated time takes `unit`, and the way to send it input.
    pub fn new(unit: Duration) -> (Self, Injector<M>) {
        let (sender, inputs) = mpsc::channel();
        (Self { unit, inputs }, Injector(sender))
    }

    /// As [`Simulator::run_receiving`], at the wall clock's pace.
    ///
    /// With no finite end, a passive model waits for input until every [`Injector`] is dropped.
    ///
    /// # Errors
    /// As for [`Simulator::run_to`], and if the unit is zero.
    pub fn run<W: Watcher>(
        &self,
        simulator: &mut Simulator<M, W>,
        end: impl IntoTime,
        mut receive: impl FnMut(Time, &M::Outputs),
    ) -> Result<Stop> {
        if self.unit.is_zero() {
            return Err(Error::new(
                ErrorKind::Setting,
                "a pacer's unit of time must be longer than zero",
            ));
        }
        let end = end.into_time()?;
        let (began, origin) = (Instant::now(), simulator.now());
        // The first round does not wait, so that a pending stop or an error shows at once.
        let mut reached = origin.min(end);
        loop {
            let stop = simulator.run_receiving(reached, &mut receive)?;
            if stop != Stop::Time || reached == end {
                return Ok(stop);
            }
            let target = simulator.next_time().min(end);
            // Deadlines count from the start of the call, so late wake-ups do not add up to drift.
            let due =
                Duration::try_from_secs_f64((target - origin).as_f64() * self.unit.as_secs_f64());
            let wait = || due.as_ref().unwrap_or(&Duration::MAX).saturating_sub(began.elapsed());
            reached = match self.inputs.recv_timeout(wait()) {
                Ok(input) => {
                    let time = match Time::new(began.elapsed().div_duration_f64(self.unit)) {
                        // If the run lags, the wall clock is past events that are still to come.
                        // The input is then dated no later than the next of them.
                        Ok(passed) => (origin + passed).clamp(simulator.now(), target),
                        Err(_) if target.is_finite() => target,
                        Err(error) => return Err(error.into()),
                    };
                    simulator.inject(time, |bags| set::append(bags, &input))?;
                    time
                }
                Err(RecvTimeoutError::Disconnected) if !target.is_finite() => {
                    return Ok(Stop::Passive);
                }
                Err(RecvTimeoutError::Disconnected) => {
                    // The last injector may have gone part of the way through the wait.
                    std::thread::sleep(wait());
                    target
                }
                Err(RecvTimeoutError::Timeout) => target,
            };
        }
    }
}

impl<M: Model> Injector<M> {
    /// Sends the messages that `fill` puts in the bags.
    ///
    /// # Errors
    /// If the [`Pacer`] has been dropped.
    pub fn inject(&self, fill: impl FnOnce(&mut M::Inputs)) -> Result<()> {
        let mut input = M::Inputs::default();
        fill(&mut input);
        self.0.send(input).map_err(|_| Error::new(ErrorKind::Io, "the paced run is over"))
    }
}

impl<M: Model> Clone for Injector<M> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<M: Model> fmt::Debug for Injector<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Injector").finish_non_exhaustive()
    }
}

impl<M: Model> fmt::Debug for Pacer<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pacer").field("unit", &self.unit).finish_non_exhaustive()
    }
}
