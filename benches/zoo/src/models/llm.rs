//! A server for a language model, token by token. Each iteration reads the prompts of newly admitted
//! requests and makes one token for every request in the batch. When the cache of attention keys is full,
//! the newest request is put back and later read again. Times are in seconds.
//!
//! ```text
//! clients -> [ server ] -> first tokens, completions
//! ```

use std::collections::VecDeque;

use devs_core::Result;
use devs_core::frame::{Generator, Maker};
use devs_core::prelude::*;
use serde::{Deserialize, Serialize};

use crate::condition::{NEAR, OBSERVED};
use crate::kind::Kind;
use crate::meter::{Measured, Meter};
use crate::{Condition, Specimen, draw};

/// The most requests in a batch.
pub const BATCH: usize = 64;
/// The tokens that the cache has room for.
pub const CACHE: u32 = 80_000;
/// No further prompt is admitted to an iteration that reads so many tokens.
pub const PREFILL_BUDGET: u32 = 4_096;
/// The time of an iteration: fixed, for each token read, for each made, and for each in the cache.
pub const COSTS: [f64; 4] = [8e-3, 6e-5, 1e-4, 8e-8];
/// The median and sigma of the log-normal tokens in a prompt.
pub const PROMPT: (f64, f64) = (700.0, 0.8);
/// The median and sigma of the log-normal tokens in an answer.
pub const ANSWER: (f64, f64) = (150.0, 0.7);

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Request {
    id: u64,
    created: Time,
    prompt: u32,
    answer: u32,
}

impl Measured for Request {
    const CLASSES: &[&str] = &["request"];

    fn class(&self) -> usize {
        0
    }

    fn created(&self) -> Time {
        self.created
    }
}

#[derive(Clone, Copy)]
struct Sequence {
    request: Request,
    made: u32,
}

impl Sequence {
    fn tokens(&self) -> u32 {
        self.request.prompt + self.made
    }
}

#[derive(Atomic, Clone, Default)]
#[devs(input(request: Request), output(first_token: Request, done: Request))]
struct Server {
    waiting: VecDeque<Sequence>,
    batch: Vec<Sequence>,
}

impl Server {
    fn begin_iteration(&mut self) -> Next {
        let mut cached: u32 = self.batch.iter().map(|it| it.tokens() + 1).sum();
        while cached > CACHE
            && let Some(newest) = self.batch.pop()
        {
            cached -= newest.tokens() + 1;
            self.waiting.push_front(newest);
        }
        let mut read = 0;
        // A twentieth of the cache is left for the batch to grow into.
        while self.batch.len() < BATCH
            && read < PREFILL_BUDGET
            && let Some(next) =
                self.waiting.pop_front_if(|it| cached + it.tokens() < CACHE / 20 * 19)
        {
            (cached, read) = (cached + next.tokens() + 1, read + next.tokens());
            self.batch.push(next);
        }
        if self.batch.is_empty() {
            return Next::never();
        }
        let amounts = [1.0, read.into(), self.batch.len() as f64, cached.into()];
        Next::after(COSTS.iter().zip(amounts).map(|(cost, amount)| cost * amount).sum::<f64>())
    }
}

impl Behavior for Server {
    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        self.waiting.extend(input.request.iter().map(|&request| Sequence { request, made: 0 }));
        if self.batch.is_empty() { self.begin_iteration() } else { Next::unchanged() }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        for &Sequence { request, made } in &self.batch {
            out.first_token.extend((made == 0).then_some(request));
            out.done.extend((made + 1 == request.answer).then_some(request));
        }
    }

    fn internal(&mut self, _: &mut Context) -> Next {
        self.batch.retain_mut(|sequence| {
            sequence.made += 1;
            sequence.made < sequence.request.answer
        });
        self.begin_iteration()
    }
}

#[derive(Coupled, Clone)]
#[couple(clients.job -> server.request, server.first_token -> first.done, server.done -> meter.done)]
struct Service<S = Server> {
    clients: Generator<Maker<Request>>,
    server: S,
    first: Meter<Request>,
    meter: Meter<Request>,
}

#[derive(Clone, Copy)]
struct Traffic {
    rate: f64,
    /// Multiples of the usual sizes.
    prompts: f64,
    answers: f64,
}

impl Kind for Traffic {
    type Part = Server;

    const NAME: &str = "llm";
    const PATH: &str = "server";
    const WARM_UP: f64 = 200.0;

    fn conditions() -> Vec<(Condition, Self)> {
        let at = |rate, prompts, answers| Self { rate, prompts, answers };
        vec![
            at(5.5, 1.0, 1.0).condition("usual", OBSERVED, 30_000),
            at(7.0, 1.0, 1.0).condition("busy", NEAR, 50_000),
            at(3.0, 2.0, 1.0).condition("long-prompts", NEAR, 30_000),
            at(3.5, 1.0, 2.0).condition("long-answers", NEAR, 30_000),
        ]
    }

    fn job_rate(self) -> f64 {
        self.rate
    }

    fn part(self) -> Result<Server> {
        Ok(Server::default())
    }

    fn whole<S: Like<Server> + Clone>(self, server: S) -> Result<impl Model + Clone> {
        let requests = Maker::new(move |id, cx| Request {
            id,
            created: cx.now(),
            prompt: draw::size(self.prompts * PROMPT.0, PROMPT.1, 8_000, cx),
            answer: draw::size(self.answers * ANSWER.0, ANSWER.1, 2_000, cx),
        });
        Ok(Service {
            clients: Generator::poisson(self.rate)?.making(requests),
            server,
            first: Meter::of_milestone("first_token"),
            meter: Meter::default(),
        })
    }
}

/// The model, observed at about 70% of its capacity.
pub fn specimen() -> Specimen {
    Specimen::of::<Traffic>()
}
