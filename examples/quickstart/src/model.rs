use std::collections::VecDeque;

use devs_core::frame::{Generator, Job, Transducer};
use devs_core::prelude::*;
use devs_core::rand_distr::Exp1;

#[derive(Atomic, Clone, Default)]
#[devs(input(job: Job), output(done: Job))]
pub struct Server {
    queue: VecDeque<Job>,
}

impl Behavior for Server {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        let was_idle = self.queue.is_empty();
        self.queue.extend(&input.job);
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
    Network::line(vec![Server::default(); 20])
}

#[derive(Coupled, Clone)]
#[couple(generator.job -> line.job, line.done -> transducer.done)]
pub struct Shop<L = Line> {
    pub generator: Generator,
    pub line: L,
    pub transducer: Transducer,
}

pub fn shop<L>(line: L) -> devs_core::Result<Shop<L>> {
    Ok(Shop { generator: Generator::poisson(0.5)?, line, transducer: Transducer::new() })
}
