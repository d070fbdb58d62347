//! A server for a language model, token by token. Each iteration reads the prompts of newly admitted
//! requests and makes one token for every request in the batch. When the cache of attention keys is full,
//! the newest request is put back and later read again. Times are in seconds.

use std::collections::VecDeque;

use devs_core::prelude::*;
use serde::{Deserialize, Serialize};

/// The most requests in a batch.
pub(crate) const BATCH: usize = 64;
/// The tokens that the cache has room for.
pub(crate) const CACHE: u32 = 80_000;
/// No further prompt is admitted to an iteration that reads so many tokens.
pub(crate) const PREFILL_BUDGET: u32 = 4_096;
/// The time of an iteration: fixed, for each token read, for each made, and for each in the cache.
pub(crate) const COSTS: [f64; 4] = [8e-3, 6e-5, 1e-4, 8e-8];

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Request {
    pub(crate) id: u64,
    pub(crate) created: Time,
    pub(crate) prompt: u32,
    pub(crate) answer: u32,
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
pub(crate) struct Server {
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
