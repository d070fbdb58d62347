use std::fmt;
use std::sync::Arc;

use crate::kernel::model::Context;
use crate::kernel::port::Message;
use crate::support::time::Time;

/// A job with nothing to it but a number and a time of creation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Job {
    /// Its number, counted from 0 by each generator.
    pub serial: u64,
    /// When it was created.
    pub created: Time,
}

impl Job {
    /// The job with this number and time of creation.
    pub fn new(serial: u64, created: Time) -> Self {
        Self { serial, created }
    }
}

/// A job that knows when it was created, so that a [`Transducer`](super::Transducer) can tell its
/// time in system.
#[diagnostic::on_unimplemented(
    message = "a `{Self}` does not tell when it was created",
    note = "add `impl Stamped for {Self} {{ fn created(&self) -> Time {{ .. }} }}`, or count such messages with a `Sink`"
)]
pub trait Stamped: Message {
    /// When the job was created.
    fn created(&self) -> Time;
}

impl Stamped for Job {
    #[inline]
    fn created(&self) -> Time {
        self.created
    }
}

/// Makes the jobs that a [`Generator`](super::Generator) sends.
///
/// A [`Maker`] does so with a closure. Implement this trait for a factory that has state of its
/// own, or is to be checkpointed.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not make jobs",
    note = "for jobs of your own type `J`, write `Generator<Maker<J>>` and `.making(Maker::new(|serial, cx| ..))`"
)]
pub trait Factory: 'static {
    /// What it makes.
    type Job: Message;

    /// Makes job number `serial`, one gap ahead. `cx.now()` is the time at which it will be sent.
    fn make(&mut self, serial: u64, cx: &mut Context) -> Self::Job;
}

/// The [`Factory`] of plain [`Job`]s.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Jobs;

impl Factory for Jobs {
    type Job = Job;

    #[inline]
    fn make(&mut self, serial: u64, cx: &mut Context) -> Job {
        Job::new(serial, cx.now())
    }
}

/// A [`Factory`] that is a function of the job's number and the generator's context.
pub struct Maker<J>(Arc<Make<J>>);

type Make<J> = dyn Fn(u64, &mut Context) -> J + Send + Sync;

impl<J> Maker<J> {
    /// The factory that calls `make` as [`Factory::make`] is called.
    pub fn new(make: impl Fn(u64, &mut Context) -> J + Send + Sync + 'static) -> Self {
        Self(Arc::new(make))
    }
}

impl<J: Message> Factory for Maker<J> {
    type Job = J;

    #[inline]
    fn make(&mut self, serial: u64, cx: &mut Context) -> J {
        (self.0)(serial, cx)
    }
}

impl<J> Clone for Maker<J> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<J> fmt::Debug for Maker<J> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Maker")
    }
}
