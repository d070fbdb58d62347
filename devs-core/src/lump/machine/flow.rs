use std::collections::VecDeque;

use rand::Rng;
use serde::{Deserialize, Serialize};

use super::due_after;
use super::passage::{Holder, Passage};
use crate::lump::Method;
use crate::port::Message;
use crate::time::Time;

/// The flow-equivalent server: jobs leave in the order in which they came, and the wait for the
/// next departure depends on how many are inside and on the class of the first.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Fifo<J> {
    jobs: VecDeque<(u32, J)>,
    next: Time,
    port: u32,
}

impl<J> Default for Fifo<J> {
    fn default() -> Self {
        Self { jobs: VecDeque::new(), next: Time::INFINITY, port: 0 }
    }
}

impl<J> Fifo<J> {
    #[inline(always)]
    fn draw_wait(&mut self, now: Time, tables: &Passage, random: &mut impl Rng) {
        self.next = match self.jobs.front() {
            Some((class, _)) => {
                let wait;
                (self.port, wait) = tables.draw(*class, self.jobs.len(), random);
                due_after(now, wait)
            }
            None => Time::INFINITY,
        };
    }
}

impl<J: Message> Holder for Fifo<J> {
    const METHOD: Method = Method::Flow;
    type Job = J;

    #[inline]
    fn inside(&self) -> usize {
        self.jobs.len()
    }

    #[inline]
    fn next_departure(&self) -> Time {
        self.next
    }

    #[inline]
    fn leaving(&self) -> Option<(u32, &J)> {
        self.jobs.front().map(|(_, job)| (self.port, job))
    }

    #[inline(always)]
    fn admit(&mut self, job: J, class: u32, now: Time, tables: &Passage, random: &mut impl Rng) {
        self.jobs.push_back((class, job));
        if tables.restarts || self.jobs.len() == 1 {
            self.draw_wait(now, tables, random);
        }
    }

    #[inline(always)]
    fn release(&mut self, now: Time, tables: &Passage, random: &mut impl Rng) {
        self.jobs.pop_front();
        self.draw_wait(now, tables, random);
    }

    fn fits(&self, tables: &Passage) -> bool {
        self.jobs.iter().all(|(class, _)| tables.has_class(*class))
    }
}
