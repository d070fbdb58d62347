//! The states and transitions of M/M/1 and the ring for the two xdevs crates, in which a model
//! keeps its own time to the next event, `sigma`, as an `f64`. Times are whole ticks.

use std::collections::VecDeque;

use devs_benches::mm1::{gaps, services};
use devs_core::RandomStream;
use devs_core::rand_distr::{Distribution, Exp, Exp1};

use super::totals;
use crate::streams::float_ticks;
use crate::workload::member_counts;

pub struct Source {
    pub sigma: f64,
    pub next_arrival: f64,
    jobs_left: u64,
    gaps: Exp<f64>,
    stream: RandomStream,
}

impl Source {
    pub fn new(jobs: u64, stream: RandomStream) -> Self {
        let mut source =
            Self { sigma: 0.0, next_arrival: 0.0, jobs_left: jobs, gaps: gaps(), stream };
        source.plan_arrival();
        source
    }

    #[inline]
    pub fn plan_arrival(&mut self) {
        if self.jobs_left == 0 {
            self.sigma = f64::INFINITY;
        } else {
            self.jobs_left -= 1;
            self.sigma = float_ticks(self.gaps.sample(&mut self.stream));
            self.next_arrival += self.sigma;
        }
    }
}

pub struct Server {
    pub sigma: f64,
    pub queue: VecDeque<f64>,
    services: Exp<f64>,
    stream: RandomStream,
}

impl Server {
    pub fn new(stream: RandomStream) -> Self {
        Self { sigma: f64::INFINITY, queue: VecDeque::new(), services: services(), stream }
    }

    #[inline]
    pub fn arrive(&mut self, elapsed: f64, jobs: &[f64]) {
        self.sigma = if self.queue.is_empty() { self.service() } else { self.sigma - elapsed };
        for job in jobs {
            self.queue.push_back(*job);
        }
    }

    #[inline]
    pub fn depart(&mut self) {
        self.queue.pop_front();
        self.sigma = if self.queue.is_empty() { f64::INFINITY } else { self.service() };
    }

    #[inline]
    fn service(&mut self) -> f64 {
        float_ticks(self.services.sample(&mut self.stream))
    }
}

#[derive(Default)]
pub struct Sink {
    now: f64,
    jobs: u64,
    time_in_system: u64,
}

impl Sink {
    #[inline]
    pub fn receive(&mut self, elapsed: f64, arrivals: &[f64]) {
        self.now += elapsed;
        for arrival in arrivals {
            self.jobs += 1;
            self.time_in_system += (self.now - arrival) as i64 as u64;
        }
    }

    pub fn report(&self) {
        totals::add([self.jobs, self.time_in_system, 0, 0]);
    }
}

pub struct Member {
    pub sigma: f64,
    index: usize,
    received: u64,
    stream: RandomStream,
}

impl Member {
    pub fn new((index, stream): (usize, RandomStream)) -> Self {
        let mut member = Self { sigma: 0.0, index, received: 0, stream };
        member.hold();
        member
    }

    #[inline]
    pub fn hold(&mut self) {
        self.sigma = float_ticks(Exp1.sample(&mut self.stream));
    }

    #[inline]
    pub fn receive(&mut self, elapsed: f64, messages: &[u32]) {
        self.sigma -= elapsed;
        self.received += messages.len() as u64;
    }

    pub fn report(&self) {
        totals::add(member_counts((self.index, self.received)));
    }
}
