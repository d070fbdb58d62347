use serde::{Deserialize, Serialize};

use crate::model::Context;
use crate::port::Message;
use crate::time::Time;

/// A job with nothing to it but a number and a time of creation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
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
pub trait Factory: 'static {
    /// What it makes.
    type Job: Message;

    /// Makes job number `serial`, one gap ahead. `cx.now()` is the time at which it will be sent.
    fn make(&mut self, serial: u64, cx: &mut Context) -> Self::Job;
}

/// The [`Factory`] of plain [`Job`]s.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Jobs;

impl Factory for Jobs {
    type Job = Job;

    #[inline]
    fn make(&mut self, serial: u64, cx: &mut Context) -> Job {
        Job::new(serial, cx.now())
    }
}
