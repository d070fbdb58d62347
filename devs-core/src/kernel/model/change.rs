//! What can be done to an atomic model between steps.

use std::any::Any;

use super::{Context, Next};
use crate::kernel::port::setter::Setter;

/// A change on its way down to an atomic model.
pub struct Change<'a> {
    pub(crate) action: Action<'a>,
    /// Whether the model has been touched. An error before that leaves the run as it was.
    pub(crate) is_begun: bool,
}

#[cfg_attr(
    not(feature = "experiment"),
    expect(dead_code, reason = "only pause mode sets from text")
)]
pub(crate) enum Action<'a> {
    /// Calls this with the model.
    Modify(&'a mut dyn FnMut(&mut dyn Any, &mut Context) -> Next),
    /// Sets a field, and leaves the schedule.
    Set(Setter<'a>),
    /// Makes an external transition with one message.
    Input(Setter<'a>),
}

impl std::fmt::Debug for Change<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Change").finish_non_exhaustive()
    }
}
