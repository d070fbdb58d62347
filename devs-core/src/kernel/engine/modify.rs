//! Changing a run between its steps.

use std::any::Any;

use super::Simulator;
use crate::kernel::model::change::{Action, Change};
use crate::kernel::model::node::Shape;
use crate::kernel::model::{Behavior, Context, Model, Next, Watcher};
use crate::support::error::{Error, ErrorKind, Result};

impl<M: Model, W: Watcher> Simulator<M, W> {
    /// Changes the atomic model at `path`, at the present time. Like a transition, `change` answers
    /// when the model is next due.
    ///
    /// With [`Next::unchanged`] the model keeps its schedule, and its [elapsed](Context::elapsed) time
    /// goes on counting. After any other answer that time counts from now. An event log shows the change.
    ///
    /// ```
    /// use devs_core::prelude::*;
    ///
    /// #[derive(Atomic, Clone)]
    /// struct Bell {
    ///     period: u32,
    ///     rung: u32,
    /// }
    ///
    /// impl Behavior for Bell {
    ///     fn start(&mut self, _: &mut Context) -> Next {
    ///         Next::after(self.period)
    ///     }
    ///
    ///     fn internal(&mut self, _: &mut Context) -> Next {
    ///         self.rung += 1;
    ///         Next::after(self.period)
    ///     }
    /// }
    ///
    /// let mut sim = Simulator::new(Bell { period: 10, rung: 0 })?;
    /// sim.run_to(50)?;
    /// let mut branch = sim.clone();
    /// branch.modify("", |bell: &mut Bell, _| {
    ///     bell.period = 1;
    ///     Next::after(1)
    /// })?;
    /// sim.run_to(60)?;
    /// branch.run_to(60)?;
    /// assert_eq!((sim.model().rung, branch.model().rung), (6, 15));
    /// # Ok::<(), devs_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no `C` at `path`, or an observer is watching; the run is then as it was. If
    /// `change` fails or asks for an invalid time, the run ends with that error.
    pub fn modify<C: Behavior>(
        &mut self,
        path: &str,
        change: impl FnOnce(&mut C, &mut Context) -> Next,
    ) -> Result<()> {
        self.root().find_as::<C>(path)?;
        let mut change = Some(change);
        let mut typed =
            |model: &mut dyn Any, cx: &mut Context| match (change.take(), model.downcast_mut()) {
                (Some(change), Some(model)) => change(model, cx),
                _ => Next::unchanged(),
            };
        self.change(path, Action::Modify(&mut typed))
    }

    pub(crate) fn change(&mut self, path: &str, action: Action<'_>) -> Result<()> {
        self.run.check_failure()?;
        let (segments, node) = self.root().find(path)?;
        let refusal = if !W::__TAKES_CHANGES {
            Some("a run cannot be changed while it is observed, since the record would not explain what follows".to_owned())
        } else if path.contains("[*]") {
            Some(format!("`{path}` must name one member, as in `[0]`"))
        } else if !matches!(node.shape(), Shape::Atomic { .. }) {
            let name = if path.is_empty() { node.type_name() } else { path.to_owned() };
            Some(format!("`{name}` is not an atomic model; name one of its components"))
        } else {
            None
        };
        refusal.map_or(Ok(()), |cause| Err(Error::new(ErrorKind::Structure, cause)))?;
        let (mut change, Self { run, step }) = (Change { action, is_begun: false }, self);
        let outcome = run
            .model
            .__reach(&mut run.companion, &segments, &mut change, step)
            .map_err(|error| error.at(step.now));
        if change.is_begun {
            run.failure = outcome.clone().err();
        }
        outcome
    }
}
