use rand::Rng;
use serde::{Deserialize, Serialize};

use super::due_after;
use super::sojourn::{Holder, JobOf, Sojourns, Through};
use crate::kernel::port::Message;
use crate::lumping::lump::Method;
use crate::modelling::blocks::timers::{self, Timer};
use crate::support::time::Time;

/// The rules of `delay` for the base model `B`.
pub type Delay<B> = Through<Timers<JobOf<B>>>;

/// Each job draws its output and its whole time in system as it enters, given its class and the
/// number of jobs that it finds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Timers<J> {
    /// Each with its output.
    jobs: timers::Timers<(u32, J)>,
    admitted: u64,
}

impl<J> Default for Timers<J> {
    fn default() -> Self {
        Self { jobs: timers::Timers::default(), admitted: 0 }
    }
}

impl<J: Message> Holder for Timers<J> {
    const METHOD: Method = Method::Delay;
    type Job = J;

    #[inline]
    fn inside(&self) -> usize {
        self.jobs.len()
    }

    #[inline]
    fn next_departure(&self) -> Time {
        self.jobs.due()
    }

    #[inline]
    fn each_leaving(&self, mut visit: impl FnMut(u32, &J)) {
        self.jobs.each_earliest(|(port, job)| visit(*port, job));
    }

    #[inline]
    fn admit(&mut self, job: J, class: u32, now: Time, tables: &Sojourns, random: &mut impl Rng) {
        let (port, sojourn) = tables.draw(class, self.jobs.len(), random);
        self.jobs.push(Timer {
            due: due_after(now, sojourn),
            serial: self.admitted,
            item: (port, job),
        });
        self.admitted = self.admitted.wrapping_add(1);
    }

    #[inline]
    fn release(&mut self, _: Time, _: &Sojourns, _: &mut impl Rng) {
        self.jobs.pop_earliest(drop);
    }

    fn fits(&self, _: &Sojourns) -> bool {
        true
    }
}
