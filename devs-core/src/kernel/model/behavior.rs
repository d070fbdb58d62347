use super::activity::ActivityVisitor;
use super::lumping::Lumping;
use super::{Context, Inputs, Measures, Model, Next, Outputs};
use crate::support::time::Time;

/// The functions of an atomic model. Each has a default that does nothing.
///
/// ```
/// use devs_core::prelude::*;
///
/// /// Sends each number on, two units after it came. A new number replaces the waiting one.
/// #[derive(Atomic, Default)]
/// #[devs(input(number: u32), output(echo: u32))]
/// struct Echo {
///     held: u32,
/// }
///
/// impl Behavior for Echo {
///     fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
///         self.held = input.number.iter().sum();
///         Next::after(2)
///     }
///
///     fn output(&self, out: &mut Outputs<Self>) {
///         out.echo.send(self.held);
///     }
/// }
///
/// let mut sim = Simulator::new(Echo::default())?;
/// sim.inject(1, |input| input.number.send(7))?;
/// sim.run()?;
/// assert_eq!((sim.now(), sim.outputs().echo.first()), (Time::new(3)?, Some(&7)));
/// # Ok::<(), devs_core::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "the atomic model `{Self}` has no behaviour",
    label = "needs `impl Behavior for {Self}`"
)]
#[expect(unused_variables, reason = "the names are part of the documentation")]
pub trait Behavior: Model {
    /// Schedules the first internal event. By default the model starts passive.
    fn start(&mut self, cx: &mut Context) -> Next {
        Next::never()
    }

    /// How long the model has been in its initial state when the run starts.
    ///
    /// A first hold of [`Next::after`] counts from that earlier moment, and so does the elapsed
    /// time that the first transition sees.
    fn initial_elapsed(&self) -> Time {
        Time::ZERO
    }

    /// Sends messages when the hold ends, just before the internal or confluent transition.
    fn output(&self, out: &mut Outputs<Self>) {}

    /// Changes state when the hold ends. By default the model becomes passive.
    fn internal(&mut self, cx: &mut Context) -> Next {
        Next::never()
    }

    /// Changes state when input arrives. At least one bag holds a message.
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        Next::unchanged()
    }

    /// Changes state when input arrives just as the hold ends, which only Parallel DEVS allows.
    ///
    /// The default is the internal transition, then the external one with no time elapsed.
    #[inline]
    fn confluent(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        let first = self.internal(cx);
        cx.chain(first, |cx| self.external(input, cx))
    }

    /// Reports the model's results so far, for comparisons and experiments.
    fn measure(&self, measures: &mut Measures) {}

    /// Forgets all that was measured before `now`, at the end of a warm-up or of a batch.
    ///
    /// It is also called just before `start` for a member that joins a group in mid-run.
    ///
    /// It must not change what the model does. A model that reports measures and lacks this
    /// function makes [`Simulator::reset_measures`](crate::Simulator::reset_measures) fail, so that
    /// no warm-up is counted unnoticed.
    fn reset_measures(&mut self, now: Time) {
        super::measures::note_missing_reset();
    }

    #[doc(hidden)]
    fn __lumping(&self, now: Time) -> Option<Lumping> {
        None
    }

    #[doc(hidden)]
    fn __activities(&self, visit: ActivityVisitor<'_>) -> Option<()> {
        Some(())
    }
}
