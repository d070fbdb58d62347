//! An M/M/1 queue at load 0.9. A job is the time of its arrival.
//!
//! ```text
//! source --job--> server --done--> sink
//! ```

use std::collections::VecDeque;

use devs_core::prelude::*;
use devs_core::rand_distr::Exp;

/// The distribution of the gaps between arrivals.
pub fn gaps() -> Exp<f64> {
    Exp::new(0.9).expect("the rate is positive")
}

/// The distribution of the service times.
pub fn services() -> Exp<f64> {
    Exp::new(1.0).expect("the rate is positive")
}

#[derive(Atomic, Clone, Debug)]
#[devs(output(job: Time))]
struct Source {
    gaps: Exp<f64>,
    jobs_left: u64,
    next_arrival: Time,
}

impl Behavior for Source {
    fn start(&mut self, cx: &mut Context) -> Next {
        if self.jobs_left == 0 {
            return Next::never();
        }
        match Time::new(cx.sample(self.gaps)) {
            Ok(gap) => {
                self.next_arrival = cx.now() + gap;
                Next::after(gap)
            }
            Err(error) => Next::fail(error),
        }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.job.send(self.next_arrival);
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        self.jobs_left -= 1;
        self.start(cx)
    }
}

/// Serves its jobs in turn.
#[derive(Atomic, Clone, Debug)]
#[devs(input(job: Time), output(done: Time))]
pub struct Server {
    services: Exp<f64>,
    #[devs(keep = VecDeque::len)]
    queue: VecDeque<Time>,
}

impl Behavior for Server {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        let was_idle = self.queue.is_empty();
        for job in &input.job {
            self.queue.push_back(*job);
        }
        if was_idle { Next::after(cx.sample(self.services)) } else { Next::unchanged() }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.done.send(self.queue[0]);
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        self.queue.pop_front();
        if self.queue.is_empty() { Next::never() } else { Next::after(cx.sample(self.services)) }
    }
}

#[derive(Atomic, Clone, Debug, Default)]
#[devs(input(done: Time))]
struct Sink {
    jobs: u64,
    time_in_system: Time,
}

impl Behavior for Sink {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        for arrival in &input.done {
            self.jobs += 1;
            self.time_in_system += cx.now() - *arrival;
        }
        Next::never()
    }
}

/// The whole queue. It becomes passive when its last job has left.
#[derive(Coupled, Clone, Debug)]
#[couple(source.job -> server.job, server.done -> sink.done)]
pub struct Mm1 {
    source: Source,
    server: Server,
    sink: Sink,
}

impl Mm1 {
    /// An empty queue at which this many jobs will arrive.
    pub fn new(jobs: u64) -> Self {
        Self {
            source: Source { gaps: gaps(), jobs_left: jobs, next_arrival: Time::ZERO },
            server: Server { services: services(), queue: VecDeque::new() },
            sink: Sink::default(),
        }
    }

    /// The jobs that have left.
    pub fn jobs_done(&self) -> u64 {
        self.sink.jobs
    }

    /// The sum of their times in the system.
    pub fn time_in_system(&self) -> Time {
        self.sink.time_in_system
    }
}
