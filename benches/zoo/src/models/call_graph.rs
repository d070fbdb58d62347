//! Services that call each other, each `(r)` with a timeout and retries. A service finishes a call
//! even if its caller has given up, so a long queue at the store can feed itself for good: a retry
//! storm. A `Request` is answered by a `Response`. Times are in milliseconds.
//!
//! ```text
//!                         .-(r)- catalog -.  reads, but no searches
//! clients -> [ gateway --+                 +-(r)- store ] -> meter
//!                         '-(r)- orders --'  writes
//! ```

use std::collections::VecDeque;

use devs_core::Result;
use devs_core::blocks::{ByJob, Queue};
use devs_core::frame::{Generator, Maker};
use devs_core::prelude::*;
use devs_lump_gen::{Lump, code};
use serde::{Deserialize, Serialize};

use crate::condition::{FAR, NEAR, OBSERVED};
use crate::kind::Kind;
use crate::meter::{Mean, Measured, Meter};
use crate::{Condition, Specimen, draw};

/// The shares of reads, searches and writes.
pub const MIX: [f64; 3] = [0.6, 0.2, 0.2];
/// The mean of the exponential time of a search in the catalog.
pub const SEARCH: f64 = 40.0;
/// The timeout of a call to the catalog, and the attempts in all.
pub const CATALOG_POLICY: (u32, u8) = (80, 2);

const ORDERS_POLICY: (u32, u8) = (120, 2);
const STORE_POLICY: (u32, u8) = (50, 3);

/// The threads of a service, and its mean exponential times for a read, a search and a write.
type Sizing = (usize, [f64; 3]);

const GATEWAY: Sizing = (4, [1.0; 3]);
const CATALOG: Sizing = (32, [3.0, SEARCH, 0.0]);
const ORDERS: Sizing = (8, [0.0, 0.0, 8.0]);
const STORE: Sizing = (8, [5.0, 0.0, 10.0]);
/// The store refuses calls beyond these.
const STORE_CONNECTIONS: usize = 200;

/// The requests a millisecond that the busiest service could take if nothing were retried.
pub fn capacity() -> f64 {
    let capacities = [GATEWAY, CATALOG, ORDERS, STORE].map(|(threads, times)| {
        threads as f64 / times.iter().zip(MIX).map(|(time, share)| time * share).sum::<f64>()
    });
    capacities.into_iter().fold(f64::INFINITY, f64::min)
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum Endpoint {
    Read,
    Search,
    Write,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Request {
    id: u64,
    created: Time,
    endpoint: Endpoint,
    account: u32,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Response {
    id: u64,
    /// When the request was.
    created: Time,
    endpoint: Endpoint,
    ok: bool,
}

impl Measured for Response {
    const CLASSES: &[&str] = &["read", "search", "write"];

    fn class(&self) -> usize {
        self.endpoint as usize
    }

    fn created(&self) -> Time {
        self.created
    }
}

/// A request on its way down the graph, or the reply on its way back.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Call {
    request: Request,
    /// At each depth, the caller's number for this attempt.
    spans: [u64; 2],
    ok: bool,
}

impl Call {
    fn new(request: &Request) -> Self {
        Self { request: *request, spans: [0; 2], ok: true }
    }

    fn is(&self, endpoint: Endpoint) -> bool {
        self.request.endpoint == endpoint
    }

    fn failed(&self) -> Self {
        Self { ok: false, ..*self }
    }

    fn response(&self) -> Response {
        let Request { id, created, endpoint, .. } = self.request;
        Response { id, created, endpoint, ok: self.ok }
    }
}

#[derive(Clone, Copy)]
struct Attempt {
    call: Call,
    deadline: Time,
    retries_left: u8,
}

/// Makes calls, and repeats at once those that fail or time out. A late reply is dropped.
#[derive(Atomic, Clone, Default)]
#[devs(input(call: Call, reply: Call), output(attempt: Call, outcome: Call))]
struct Caller {
    depth: usize,
    timeout: Time,
    retries: u8,
    /// The attempts from `first_span` on, and so by deadline. The first is never settled.
    open: VecDeque<Option<Attempt>>,
    first_span: u64,
    attempts: Vec<Call>,
    outcomes: Vec<Call>,
}

impl Caller {
    fn new(depth: usize, (timeout, attempts): (u32, u8)) -> Self {
        Self { depth, timeout: Time::from_units(timeout), retries: attempts - 1, ..Self::default() }
    }

    fn attempt(&mut self, mut call: Call, retries_left: u8, now: Time) {
        call.spans[self.depth] = self.first_span + self.open.len() as u64;
        self.open.push_back(Some(Attempt { call, deadline: now + self.timeout, retries_left }));
        self.attempts.push(call);
    }

    fn settle(&mut self, span: u64, ok: bool, now: Time) {
        let Some(index) = span.checked_sub(self.first_span) else { return };
        let Some(Attempt { call, retries_left, .. }) = self.open[index as usize].take() else {
            return;
        };
        if ok || retries_left == 0 {
            self.outcomes.push(Call { ok, ..call });
        } else {
            self.attempt(call, retries_left - 1, now);
        }
        while self.open.pop_front_if(|attempt| attempt.is_none()).is_some() {
            self.first_span += 1;
        }
    }

    fn deadline(&self) -> Time {
        self.open.front().and_then(Option::as_ref).map_or(Time::INFINITY, |first| first.deadline)
    }

    fn schedule(&self) -> Next {
        let has_sent_all = self.attempts.is_empty() && self.outcomes.is_empty();
        if has_sent_all { Next::at(self.deadline()) } else { Next::now() }
    }
}

impl Behavior for Caller {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        for reply in &input.reply {
            self.settle(reply.spans[self.depth], reply.ok, cx.now());
        }
        for call in &input.call {
            self.attempt(*call, self.retries, cx.now());
        }
        self.schedule()
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.attempt.extend(self.attempts.iter().copied());
        out.outcome.extend(self.outcomes.iter().copied());
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        self.attempts.clear();
        self.outcomes.clear();
        while self.deadline() <= cx.now() {
            self.settle(self.first_span, false, cx.now());
        }
        self.schedule()
    }
}

type Service = Queue<Call, ByJob<Call>>;

fn service((threads, times): Sizing) -> Service {
    let work = move |call: &Call, cx: &mut Context| {
        draw::exponential(times[call.request.endpoint as usize], cx)
    };
    Queue::new(ByJob::new(work)).servers(threads)
}

#[derive(Coupled, Clone)]
#[devs(input(request: Request), output(response: Response))]
#[couple(
    self.request -> map(Call::new) -> gateway.job,
    gateway.done -> filter(|call| !call.is(Endpoint::Write)) -> to_catalog.call,
    gateway.done -> filter(|call| call.is(Endpoint::Write)) -> to_orders.call,
    to_catalog.attempt -> catalog.job,
    to_orders.attempt -> orders.job,
    catalog.done -> filter(|call| call.is(Endpoint::Search)) -> to_catalog.reply,
    catalog.done -> filter(|call| call.is(Endpoint::Read)) -> to_store.call,
    orders.done -> to_store.call,
    to_store.attempt -> store.job,
    store.done -> to_store.reply,
    store.lost -> map(Call::failed) -> to_store.reply,
    to_store.outcome -> filter(|call| call.is(Endpoint::Read)) -> to_catalog.reply,
    to_store.outcome -> filter(|call| call.is(Endpoint::Write)) -> to_orders.reply,
    [to_catalog.outcome, to_orders.outcome] -> map(Call::response) -> self.response,
)]
struct Backend {
    gateway: Service,
    to_catalog: Caller,
    catalog: Service,
    to_orders: Caller,
    orders: Service,
    to_store: Caller,
    store: Service,
}

#[derive(Coupled, Clone)]
#[couple(
    clients.job -> backend.request,
    backend.response -> meter.done,
    backend.response -> map(|response| f64::from(!response.ok)) -> failures.value,
)]
struct Platform<S = Backend> {
    clients: Generator<Maker<Request>>,
    backend: S,
    meter: Meter<Response>,
    failures: Mean,
}

/// As a share of the capacity.
#[derive(Clone, Copy)]
struct Load(f64);

impl Kind for Load {
    type Part = Backend;

    const NAME: &str = "call-graph";
    const PATH: &str = "backend";
    const WARM_UP: f64 = 1_000.0;
    const NEGLIGIBLE: &[(&str, f64)] = &[("failed_share", 0.0005)];

    fn conditions() -> Vec<(Condition, Self)> {
        vec![
            Self(0.5).condition("usual", OBSERVED, 100_000),
            Self(0.25).condition("half", NEAR, 100_000),
            Self(0.82).condition("storm", FAR, 50_000),
        ]
    }

    fn job_rate(self) -> f64 {
        self.0 * capacity()
    }

    fn part(self) -> Result<Backend> {
        Ok(Backend {
            gateway: service(GATEWAY),
            to_catalog: Caller::new(0, CATALOG_POLICY),
            catalog: service(CATALOG),
            to_orders: Caller::new(0, ORDERS_POLICY),
            orders: service(ORDERS),
            to_store: Caller::new(1, STORE_POLICY),
            store: service(STORE).capacity(STORE_CONNECTIONS),
        })
    }

    fn whole<S: Like<Backend> + Clone>(self, backend: S) -> Result<impl Model + Clone> {
        let requests = Maker::new(|id, cx| Request {
            id,
            created: cx.now(),
            endpoint: draw::one_of([Endpoint::Read, Endpoint::Search, Endpoint::Write], MIX, cx),
            account: cx.rng().random_range(0..100_000),
        });
        Ok(Platform {
            clients: Generator::poisson(self.job_rate())?.making(requests),
            backend,
            meter: Meter::default(),
            failures: Mean::named("failed_share"),
        })
    }

    fn lump(lump: Lump) -> Lump {
        lump.identify_jobs(|request: &Request| request.id)
            .identify_jobs(|response: &Response| response.id)
            .respond(code!(|request: &Request, drawn: &Response, _now| {
                let Request { id, created, endpoint, .. } = *request;
                Response { id, created, endpoint, ok: drawn.ok }
            }))
    }
}

/// The model, observed at half of its capacity.
pub fn specimen() -> Specimen {
    Specimen::of::<Load>()
}
