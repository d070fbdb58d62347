//! Replicas behind a router, which spreads the requests at random, as a hash of their session would.
//!
//! ```text
//! clients -> router -> replicas -> first tokens, completions
//! ```

use devs_core::frame::{Generator, Maker};
use devs_core::prelude::*;
use devs_core::stats::Quantiles;
use devs_core::{Like, Result};

use crate::server::{Request, Server};
use crate::sizes::Sizes;

/// A request, with the index of its replica.
type Routed = (usize, Request);

/// It takes the address off, so that all replicas see like requests and one lumped model serves for all.
#[derive(Coupled, Clone)]
#[devs(input(routed: Routed), output(first_token: Request, done: Request))]
#[couple(
    self.routed -> map(|routed| routed.1) -> server.request,
    server.first_token -> self.first_token,
    server.done -> self.done,
)]
pub(crate) struct Replica<S: Like<Server> = Server> {
    server: S,
}

#[derive(Wiring)]
#[devs(member = Replica, address(routed = |routed| routed.0))]
pub(crate) struct Router;

/// Reports the 95th percentiles of the times to the first token and to the last.
#[derive(Atomic, Clone, Default)]
#[devs(input(first_token: Request, done: Request))]
struct Meter([Quantiles; 2]);

impl Behavior for Meter {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        for (times, requests) in self.0.iter_mut().zip([&input.first_token, &input.done]) {
            requests.iter().for_each(|request| times.record((cx.now() - request.created).as_f64()));
        }
        Next::never()
    }

    fn measure(&self, measures: &mut Measures) {
        measures.report("first_token_p95", self.0[0].quantile(0.95));
        measures.report("completion_p95", self.0[1].quantile(0.95));
    }

    fn reset_measures(&mut self, _: Time) {
        *self = Self::default();
    }
}

#[derive(Coupled, Clone)]
#[couple(clients.job -> replicas.routed, replicas.first_token -> meter.first_token, replicas.done -> meter.done)]
pub(crate) struct Service<S: Like<Server>> {
    clients: Generator<Maker<Routed>>,
    replicas: Broadcast<Replica<S>, Router>,
    meter: Meter,
}

/// So many copies of `server`, which get `rate` requests a second in all.
pub(crate) fn service<S: Like<Server> + Clone>(
    server: &S,
    replicas: usize,
    rate: f64,
    sizes: &Sizes,
) -> Result<Service<S>> {
    let sizes = sizes.clone();
    let requests = Maker::new(move |id, cx| {
        let (prompt, answer) = sizes.draw(cx);
        (cx.rng().random_range(0..replicas), Request { id, created: cx.now(), prompt, answer })
    });
    Ok(Service {
        clients: Generator::poisson(rate)?.making(requests),
        replicas: Broadcast::new(vec![Replica { server: server.clone() }; replicas]),
        meter: Meter::default(),
    })
}
