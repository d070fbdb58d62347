//! A language-model service. One pool of servers reads each request's context, and a second
//! generates its answer. Times are in seconds.
//!
//! ```text
//! generator -> [ prefill -> decode ] -> transducer
//! ```

use std::sync::Arc;

use devs_core::blocks::{ByJob, Queue};
use devs_core::frame::{Factory, Generator, Stamped, Transducer};
use devs_core::prelude::*;
use devs_core::rand_distr::StandardNormal;
use serde::{Deserialize, Serialize};

/// A request's tokens of context, and the tokens to generate.
pub type Tokens = [u32; 2];

/// Each stage's number of servers, and its time for one token.
const STAGES: [(usize, f64); 2] = [(8, 0.000_1), (32, 0.03)];

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Request {
    created: Time,
    tokens: Tokens,
}

impl Request {
    fn work(&self, stage: usize) -> f64 {
        f64::from(self.tokens[stage]) * STAGES[stage].1
    }

    /// The input map: requests whose work is within a factor of two are of one class. The largest
    /// are too few for classes of their own.
    fn size_class(&self) -> i32 {
        (self.work(0) + self.work(1)).max(0.001).log2().round().min(3.0) as i32
    }
}

impl Stamped for Request {
    fn created(&self) -> Time {
        self.created
    }
}

type Pool = Queue<Request, ByJob<Request>>;

fn pool(stage: usize) -> Pool {
    Queue::new(ByJob::new(move |request: &Request, _| request.work(stage))).servers(STAGES[stage].0)
}

#[derive(Coupled, Clone)]
#[devs(input(request: Request), output(done: Request), keep(request = Request::size_class))]
#[couple(self.request -> prefill.job, prefill.done -> decode.job, decode.done -> self.done)]
pub struct Service {
    prefill: Pool,
    decode: Pool,
}

impl Default for Service {
    fn default() -> Self {
        Self { prefill: pool(0), decode: pool(1) }
    }
}

/// Makes requests with recorded token counts or, without any, with log-normal ones.
#[derive(Clone)]
pub struct Requests(pub Arc<[Tokens]>);

impl Factory for Requests {
    type Job = Request;

    fn make(&mut self, serial: u64, cx: &mut Context) -> Request {
        let around = |median: f64| (median * cx.sample::<f64>(StandardNormal).exp()).ceil() as u32;
        let tokens =
            self.0.get(serial as usize).copied().unwrap_or_else(|| [1500.0, 13.0].map(around));
        Request { created: cx.now(), tokens }
    }
}

/// Poisson arrivals that keep the first stage about 60% busy.
pub fn generated_traffic() -> devs_core::Result<Generator<Requests>> {
    Ok(Generator::poisson(20.0)?.making(Requests(Arc::new([]))))
}

#[derive(Coupled, Clone)]
#[couple(generator.job -> service.request, service.done -> transducer.done)]
pub struct Cluster<S = Service> {
    generator: Generator<Requests>,
    service: S,
    transducer: Transducer<Request>,
}

pub fn cluster<S>(generator: &Generator<Requests>, service: S) -> Cluster<S> {
    Cluster { generator: generator.clone(), service, transducer: Transducer::new() }
}
