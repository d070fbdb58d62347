use std::collections::VecDeque;

use rand::Rng;
use serde::{Deserialize, Serialize};

use super::due_after;
use super::sojourn::{Holder, JobOf, Sojourns, Through};
use crate::kernel::port::Message;
use crate::lumping::lump::Method;
use crate::support::time::Time;

/// The rules of `flow` for the base model `B`.
pub type Flow<B> = Through<Fifo<JobOf<B>>>;

/// The flow-equivalent server: jobs leave in the order in which they came, and the wait for the
/// next departure depends on how many are inside and on the class of the first.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Fifo<J> {
    jobs: VecDeque<(u32, J)>,
    next: Time,
    port: u32,
    /// The outputs of the jobs that follow the first after no wait, and so leave with it.
    #[serde(default)]
    followers: Vec<u32>,
    /// The draw that ended that run, which belongs to the next job.
    #[serde(default)]
    drawn: Option<(u32, Time)>,
}

impl<J> Default for Fifo<J> {
    fn default() -> Self {
        Self {
            jobs: VecDeque::new(),
            next: Time::INFINITY,
            port: 0,
            followers: Vec::new(),
            drawn: None,
        }
    }
}

impl<J> Fifo<J> {
    #[inline(always)]
    fn draw_wait(&mut self, now: Time, tables: &Sojourns, random: &mut impl Rng) {
        self.next = match self.jobs.front() {
            Some((class, _)) => {
                let wait;
                (self.port, wait) = tables.draw(*class, self.jobs.len(), random);
                due_after(now, wait)
            }
            None => Time::INFINITY,
        };
    }

    /// Draws ahead until a wait is not zero. An arrival changes the numbers inside that the draws
    /// depend on, so they are made anew in each transition.
    #[inline(never)]
    fn draw_followers(&mut self, tables: &Sojourns, random: &mut impl Rng) {
        self.followers.clear();
        self.drawn = None;
        for (gone, (class, _)) in self.jobs.iter().enumerate().skip(1) {
            match tables.draw(*class, self.jobs.len() - gone, random) {
                (port, Time::ZERO) => self.followers.push(port),
                later => return self.drawn = Some(later),
            }
        }
    }

    #[inline(never)]
    fn release_followers(&mut self, now: Time, tables: &Sojourns, random: &mut impl Rng) {
        self.jobs.drain(..self.followers.len().min(self.jobs.len()));
        match self.drawn {
            Some((port, wait)) => (self.port, self.next) = (port, due_after(now, wait)),
            None => self.draw_wait(now, tables, random),
        }
        self.draw_followers(tables, random);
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
    fn each_leaving(&self, mut visit: impl FnMut(u32, &J)) {
        if let Some((_, first)) = self.jobs.front() {
            visit(self.port, first);
        }
        if !self.followers.is_empty() {
            let followers = self.followers.iter().zip(self.jobs.iter().skip(1));
            followers.for_each(|(port, (_, job))| visit(*port, job));
        }
    }

    #[inline(always)]
    fn admit(&mut self, job: J, class: u32, now: Time, tables: &Sojourns, random: &mut impl Rng) {
        self.jobs.push_back((class, job));
        if tables.restarts || self.jobs.len() == 1 {
            self.draw_wait(now, tables, random);
        }
        if tables.has_zeros {
            self.draw_followers(tables, random);
        }
    }

    #[inline(always)]
    fn release(&mut self, now: Time, tables: &Sojourns, random: &mut impl Rng) {
        self.jobs.pop_front();
        if tables.has_zeros {
            self.release_followers(now, tables, random);
        } else {
            self.draw_wait(now, tables, random);
        }
    }

    fn fits(&self, tables: &Sojourns) -> bool {
        self.jobs.iter().all(|(class, _)| tables.has_class(*class))
    }
}
