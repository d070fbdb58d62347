//! ```text
//! generator -> [ server -> server -> ... -> server ] -> transducer
//! ```

use std::collections::VecDeque;

use devs_core::frame::{Generator, Job, Transducer};
use devs_core::prelude::*;
use devs_core::rand_distr::Exp1;

pub const SERVERS: usize = 100;

/// Serves its jobs in turn, each for an exponential time of mean 1. It does less than a `Queue`, so
/// that the speed-up is not flattered by a slow base.
#[derive(Atomic, Clone, Default)]
#[devs(input(job: Job), output(done: Job))]
pub struct Server {
    queue: VecDeque<Job>,
}

impl Behavior for Server {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        let was_idle = self.queue.is_empty();
        input.job.iter().for_each(|job| self.queue.push_back(*job));
        if was_idle { Next::after(cx.sample::<f64>(Exp1)) } else { Next::unchanged() }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.done.send(self.queue[0]);
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        self.queue.pop_front();
        if self.queue.is_empty() { Next::never() } else { Next::after(cx.sample::<f64>(Exp1)) }
    }
}

#[derive(Wiring)]
#[devs(member = Server)]
#[couple(member.done -> neighbor.job)]
pub struct Onward;

pub type Line = Network<Server, Onward>;

pub fn line() -> Line {
    Network::line(vec![Server::default(); SERVERS])
}

#[derive(Coupled, Clone)]
#[couple(generator.job -> line.job, line.done -> transducer.done)]
pub struct Factory<L = Line> {
    generator: Generator,
    line: L,
    transducer: Transducer,
}

pub fn factory<L>(load: f64, line: L) -> devs_core::Result<Factory<L>> {
    Ok(Factory { generator: Generator::poisson(load)?, line, transducer: Transducer::new() })
}
