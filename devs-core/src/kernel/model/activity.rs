//! What a model tells a timeline: who holds or waits for what.

#![cfg_attr(not(feature = "inspect"), allow(dead_code, reason = "only a timeline reads it"))]

use std::fmt::Debug;

/// One job or process, and what it is doing now.
#[derive(Clone, Copy, Debug)]
pub struct Activity<'a> {
    pub(crate) who: &'a dyn Debug,
    /// The resource within the model. It is empty for a block, which is one itself.
    pub(crate) what: &'a str,
    pub(crate) is_waiting: bool,
}

/// Receives each [`Activity`] of a model, for as long as it answers `Some`.
pub(crate) type ActivityVisitor<'a> = &'a mut dyn FnMut(Activity<'_>) -> Option<()>;

/// Visits jobs that all wait for a block, or all hold it.
pub(crate) fn each_job<'a, J: Debug + 'a>(
    jobs: impl IntoIterator<Item = &'a J>,
    is_waiting: bool,
    visit: ActivityVisitor<'_>,
) -> Option<()> {
    jobs.into_iter().try_for_each(|who| visit(Activity { who, what: "", is_waiting }))
}
