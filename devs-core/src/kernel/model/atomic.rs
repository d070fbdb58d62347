//! The simulator of an atomic model, which `#[derive(Atomic)]` delegates to.

use super::change::{Action, Change};
use super::clock::Clock;
use super::node::Shape;
use super::step::{Origin, Start, Step};
use super::{Behavior, Context, Model, Next, Watcher};
use crate::kernel::port::Ports;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::random::RandomStream;
use crate::support::time::Time;

/// The functions that `#[derive(Atomic)]` calls. They sit on a trait so that a missing
/// `impl Behavior` gives the same error at each call, which rustc prints once.
#[diagnostic::on_unimplemented(
    message = "the atomic model `{Self}` has no behaviour",
    label = "needs `impl Behavior for {Self}`",
    note = "any bound that this impl puts on a type parameter must be on the struct as well"
)]
pub trait Simulate: Model {
    /// Builds the clock.
    fn start_clock(&mut self, start: Start<'_>) -> Result<Clock>;

    /// Runs the output function.
    fn send_output(&self, output: &mut Self::Outputs) -> Result<()>;

    /// Runs the internal, external or confluent transition.
    fn advance<W>(
        &mut self,
        clock: &mut Clock,
        fired: bool,
        input: &Self::Inputs,
        step: &mut Step<W>,
    ) -> Result<()>;

    /// Makes a change between steps.
    fn undergo<W: Watcher>(
        &mut self,
        clock: &mut Clock,
        change: &mut Change<'_>,
        step: &mut Step<W>,
    ) -> Result<()>;

    /// Has the model forget its measures.
    fn forget_measures(&mut self, now: Time) -> Result<()>;

    /// Describes the model to a walk.
    fn atomic_shape<'a>(&'a self, clock: Option<&'a Clock>) -> Shape<'a>;
}

#[diagnostic::do_not_recommend]
impl<M: Behavior> Simulate for M {
    #[inline]
    fn start_clock(&mut self, start: Start<'_>) -> Result<Clock> {
        let mut stream = RandomStream::from_key(start.place.key);
        let stop = match start.origin {
            Origin::Fresh { stop } => stop,
            Origin::Saved(clocks) => return clocks.next().ok_or_else(too_few_clocks),
            Origin::Vacant => return Ok(Clock { last: 0, next: Time::INFINITY, stream }),
        };
        let (now, elapsed) = (start.now, self.initial_elapsed());
        let mut cx = Context { now, elapsed, scheduled: Time::INFINITY, stream: &mut stream, stop };
        let first = if now == Time::ZERO { self.start(&mut cx) } else { join(self, &mut cx) };
        let first = first.begun_earlier(elapsed);
        let next = first.resolve(now, cx.scheduled).map_err(Error::in_model::<Self>)?;
        Ok(Clock { last: now.ticks().wrapping_sub(elapsed.ticks()), next, stream })
    }

    #[inline]
    fn send_output(&self, output: &mut Self::Outputs) -> Result<()> {
        self.output(output);
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn advance<W>(
        &mut self,
        clock: &mut Clock,
        fired: bool,
        input: &Self::Inputs,
        step: &mut Step<W>,
    ) -> Result<()> {
        let now = step.now;
        let mut cx = Context {
            now,
            elapsed: clock.elapsed(now),
            scheduled: clock.next,
            stream: &mut clock.stream,
            stop: &mut step.stop,
        };
        let answer = if !fired {
            self.external(input, &mut cx)
        } else if input.is_empty() {
            self.internal(&mut cx)
        } else {
            self.confluent(input, &mut cx)
        };
        clock.next = answer.resolve(now, cx.scheduled).map_err(Error::in_model::<Self>)?;
        clock.last = now.ticks();
        Ok(())
    }

    fn undergo<W: Watcher>(
        &mut self,
        clock: &mut Clock,
        change: &mut Change<'_>,
        step: &mut Step<W>,
    ) -> Result<()> {
        let (now, refused) =
            (step.now, |cause| Error::new(ErrorKind::Setting, cause).in_model::<Self>());
        let mut input = Self::Inputs::default();
        match &mut change.action {
            Action::Set(setter) => {
                self.__offer_fields(setter);
                setter.finish("field").map_err(refused)?;
            }
            Action::Input(setter) => {
                input.__offer_bags(setter);
                setter.finish("input").map_err(refused)?;
            }
            Action::Modify(_) => {}
        }
        change.is_begun = true;
        let mut cx = Context {
            now,
            elapsed: clock.elapsed(now),
            scheduled: clock.next,
            stream: &mut clock.stream,
            stop: &mut step.stop,
        };
        let answer = match &mut change.action {
            Action::Set(_) => Next::unchanged(),
            Action::Input(_) => self.external(&input, &mut cx),
            Action::Modify(modify) => modify(self, &mut cx),
        };
        if !(answer.is_unchanged() && input.is_empty()) {
            clock.next = answer.resolve(now, cx.scheduled).map_err(Error::in_model::<Self>)?;
            clock.last = now.ticks();
        }
        step.watcher.__changed(self, &input, now, clock.next)
    }

    fn forget_measures(&mut self, now: Time) -> Result<()> {
        self.reset_measures(now);
        super::measures::check_reset(|measures| self.measure(measures), now)
            .map_err(Error::in_model::<Self>)
    }

    fn atomic_shape<'a>(&'a self, clock: Option<&'a Clock>) -> Shape<'a> {
        Shape::Atomic { behavior: self, clock }
    }
}

/// Starts a model in mid-run, with measures that begin now.
#[cold]
fn join(model: &mut impl Behavior, cx: &mut Context) -> Next {
    model.reset_measures(cx.now());
    // Without a warm-up, a model need not be able to reset.
    super::measures::take_missing_reset();
    crate::support::stats::level::joining(|| model.start(cx))
}

#[cold]
fn too_few_clocks() -> Error {
    Error::new(ErrorKind::Format, "the checkpoint holds fewer clocks than its model has components")
}
