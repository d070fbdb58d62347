use rand::distr::Distribution;

use super::Next;
use crate::support::error::Result;
use crate::support::random::RandomStream;
use crate::support::time::Time;

/// What a transition can ask of the engine: the clock, its own schedule and its random stream.
///
/// ```
/// use devs_core::prelude::*;
///
/// /// Runs for a random time of 10 to 20 units, unless it is interrupted.
/// #[derive(Atomic, Default)]
/// #[devs(input(interrupt: ()))]
/// struct Task {
///     done: Time,
///     left: Time,
/// }
///
/// impl Behavior for Task {
///     fn start(&mut self, cx: &mut Context) -> Next {
///         Next::after(cx.rng().random_range(10.0..20.0))
///     }
///
///     fn external(&mut self, _: &Inputs<Self>, cx: &mut Context) -> Next {
///         (self.done, self.left) = (cx.elapsed(), cx.remaining());
///         Next::never()
///     }
/// }
///
/// let mut sim = Simulator::new(Task::default())?;
/// sim.inject(4, |input| input.interrupt.send(()))?;
/// sim.run()?;
/// assert_eq!(sim.model().done, Time::new(4)?);
/// assert!((6.0..=16.0).contains(&sim.model().left.as_f64()));
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Context<'a> {
    pub(super) now: Time,
    pub(super) elapsed: Time,
    pub(super) scheduled: Time,
    pub(super) stream: &'a mut RandomStream,
    pub(super) stop: &'a mut bool,
}

impl Context<'_> {
    /// The simulated time.
    #[inline]
    pub fn now(&self) -> Time {
        self.now
    }

    /// The time since this model's last transition: the formalism's *e*.
    #[inline]
    pub fn elapsed(&self) -> Time {
        self.elapsed
    }

    /// The time left of the current hold, which is infinite for a passive model.
    #[inline]
    pub fn remaining(&self) -> Time {
        self.scheduled - self.now
    }

    /// Draws from a distribution with this model's own random stream.
    #[inline]
    pub fn sample<T>(&mut self, distribution: impl Distribution<T>) -> T {
        distribution.sample(self.stream)
    }

    /// Draws a time from a distribution, to keep in the model's state.
    ///
    /// Inside [`Next::attempt`], `?` turns a bad draw into an error that names the component.
    ///
    /// # Errors
    /// If the draw is NaN, negative or too large for a [`Time`].
    #[inline]
    pub fn sample_time(&mut self, distribution: impl Distribution<f64>) -> Result<Time> {
        Ok(Time::new(self.sample(distribution))?)
    }

    /// This model's own random stream.
    #[inline]
    pub fn rng(&mut self) -> &mut RandomStream {
        self.stream
    }

    /// Asks the simulator to return once this step is complete. The run can be taken up again.
    #[inline]
    pub fn stop(&mut self) {
        *self.stop = true;
    }

    /// Calls `prepare` with the clock as it will be at the `next` event, unless that never comes.
    #[inline(always)]
    pub(crate) fn ahead(&mut self, next: Next, prepare: impl FnOnce(&mut Context)) -> Next {
        match next.resolve(self.now, self.scheduled) {
            Ok(time) if time.is_finite() => {
                let (stream, stop) = (&mut *self.stream, &mut *self.stop);
                prepare(&mut Context {
                    now: time,
                    elapsed: time - self.now,
                    scheduled: time,
                    stream,
                    stop,
                });
                Next::at(time)
            }
            Ok(_) => Next::never(),
            Err(error) => error.into(),
        }
    }

    /// Makes one transition out of two, for [`Behavior::confluent`](super::Behavior::confluent).
    ///
    /// `second` sees no elapsed time and the schedule that `first` asked for.
    #[inline]
    pub fn chain(&mut self, first: Next, second: impl FnOnce(&mut Self) -> Next) -> Next {
        match first.resolve(self.now, self.scheduled) {
            Ok(scheduled) => {
                self.scheduled = scheduled;
                self.elapsed = Time::ZERO;
                second(self)
            }
            Err(error) => error.into(),
        }
    }
}
