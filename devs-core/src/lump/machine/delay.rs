use std::cmp::Ordering;
use std::collections::BinaryHeap;

use rand::Rng;
use serde::{Deserialize, Serialize};

use super::due_after;
use super::passage::{Holder, Passage};
use crate::lump::Method;
use crate::port::Message;
use crate::time::Time;

/// Each job draws its output and its whole time in system as it enters, given its class and the
/// number of jobs that it finds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Timers<J> {
    jobs: BinaryHeap<Timer<J>>,
    admitted: u64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Timer<J> {
    due: Time,
    serial: u64,
    port: u32,
    job: J,
}

impl<J> Default for Timers<J> {
    fn default() -> Self {
        Self { jobs: BinaryHeap::new(), admitted: 0 }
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
        self.jobs.peek().map_or(Time::INFINITY, |timer| timer.due)
    }

    #[inline]
    fn leaving(&self) -> Option<(u32, &J)> {
        self.jobs.peek().map(|timer| (timer.port, &timer.job))
    }

    #[inline]
    fn admit(&mut self, job: J, class: u32, now: Time, tables: &Passage, random: &mut impl Rng) {
        let (port, sojourn) = tables.draw(class, self.jobs.len(), random);
        self.jobs.push(Timer { due: due_after(now, sojourn), serial: self.admitted, port, job });
        self.admitted = self.admitted.wrapping_add(1);
    }

    #[inline]
    fn release(&mut self, _: Time, _: &Passage, _: &mut impl Rng) {
        self.jobs.pop();
    }

    fn fits(&self, _: &Passage) -> bool {
        true
    }
}

/// The earliest is the greatest, as the heap gives its greatest first.
impl<J> Ord for Timer<J> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        (other.due, other.serial).cmp(&(self.due, self.serial))
    }
}

impl<J> PartialOrd for Timer<J> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<J> PartialEq for Timer<J> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<J> Eq for Timer<J> {}
