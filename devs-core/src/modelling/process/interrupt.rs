use std::any::Any;
use std::fmt;

use super::Resource;
use super::world::with;
use crate::support::error::{Error, ErrorKind};
use crate::support::time::Time;

/// What a process or a wait gives: its value, or the [`Interrupt`] that cut it short.
pub type Outcome<T = ()> = Result<T, Interrupt>;

/// Why a wait was cut short: another process called [`Process::interrupt`](super::Process::interrupt),
/// or a resource was taken away.
///
/// A process that returns one ends the run with an error, so no work is lost unnoticed.
///
/// `?` also turns any error into one. That fails the run at once, and no process can handle it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interrupt {
    pub(super) cause: &'static str,
    pub(super) resource: Option<Resource>,
    pub(super) remaining: Time,
}

impl Interrupt {
    pub(super) fn new(cause: &'static str, resource: Option<Resource>) -> Self {
        Self { cause, resource, remaining: Time::ZERO }
    }

    /// What the other process gave as the cause. For a lost resource it is `preempted`, or
    /// `unavailable` if its calendar took it.
    pub fn cause(&self) -> &'static str {
        self.cause
    }

    /// The resource that was taken away, if that is the cause.
    pub fn resource(&self) -> Option<Resource> {
        self.resource
    }

    /// What was left of the [`hold`](super::hold) or the [service](super::Request::serve) that it cut
    /// short. For any other wait it is zero.
    pub fn remaining(&self) -> Time {
        self.remaining
    }
}

impl<E: std::error::Error + 'static> From<E> for Interrupt {
    #[cold]
    fn from(error: E) -> Self {
        let kind = (&error as &dyn Any).downcast_ref().map_or(ErrorKind::Model, Error::kind);
        let cause = error.to_string();
        with(|world| world.fail(kind, cause));
        Self::new("failed", None)
    }
}

impl fmt::Display for Interrupt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.cause)
    }
}
