//! The server of the example `llm`, which works token by token. Times are in seconds.
//!
//! ```text
//! clients -> [ server ] -> first tokens, completions
//! ```

#[path = "../../../../examples/llm/src/server.rs"]
mod server;

use devs_core::Result;
use devs_core::frame::{Generator, Maker};
use devs_core::prelude::*;

use crate::condition::{NEAR, OBSERVED};
use crate::kind::Kind;
use crate::meter::{Measured, Meter};
use crate::{Condition, Specimen, draw};
use server::{Request, Server};

/// The median and sigma of the log-normal tokens in a prompt.
pub const PROMPT: (f64, f64) = (700.0, 0.8);
/// The median and sigma of the log-normal tokens in an answer.
pub const ANSWER: (f64, f64) = (150.0, 0.7);

impl Measured for Request {
    const CLASSES: &[&str] = &["request"];

    fn class(&self) -> usize {
        0
    }

    fn created(&self) -> Time {
        self.created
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
