//! Users who think, ask a three-tier site for a page, and wait for it. The application runs before
//! and after each query, and an order needs more queries than browsing. Times are in seconds.
//!
//! ```text
//!   .-> users -> [ web -> app <-> db ]
//!   '----------------------'
//! ```

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use devs_core::Result;
use devs_core::blocks::Queue;
use devs_core::prelude::*;
use devs_core::rand_distr::Exp;
use serde::{Deserialize, Serialize};

use crate::condition::{FAR, NEAR, OBSERVED};
use crate::kind::Kind;
use crate::meter::{Measured, Meter};
use crate::{Condition, Specimen, draw};

/// The servers and the mean exponential time of a visit: at the web, application and database tier.
pub const TIERS: [(usize, f64); 3] = [(1, 0.03), (4, 0.05), (2, 0.06)];
/// The queries for browsing, and for an order.
pub const QUERIES: [u8; 2] = [1, 4];
/// The mean time for which a user thinks.
pub const THINKING: f64 = 7.0;
/// The share of orders in the usual mix.
pub const ORDER_SHARE: f64 = 0.2;

/// The requests a second that the busiest tier can take.
pub fn capacity(order_share: f64) -> f64 {
    let queries = (1.0 - order_share) * f64::from(QUERIES[0]) + order_share * f64::from(QUERIES[1]);
    let tiers = TIERS.iter().zip([1.0, queries + 1.0, queries]);
    let capacities = tiers.map(|(&(servers, time), visits)| servers as f64 / (time * visits));
    capacities.fold(f64::INFINITY, f64::min)
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Page {
    Browse,
    Order,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Request {
    id: u64,
    created: Time,
    user: u32,
    page: Page,
}

impl Measured for Request {
    const CLASSES: &[&str] = &["browse", "order"];

    fn class(&self) -> usize {
        self.page as usize
    }

    fn created(&self) -> Time {
        self.created
    }
}

/// A request that the application is working on.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Transaction {
    request: Request,
    queries_left: u8,
}

impl Transaction {
    fn begin(request: &Request) -> Self {
        Self { request: *request, queries_left: QUERIES[request.page as usize] }
    }

    fn next_query(&self) -> Option<Self> {
        Some(Self { queries_left: self.queries_left.checked_sub(1)?, ..*self })
    }

    fn finished(&self) -> Option<Request> {
        (self.queries_left == 0).then_some(self.request)
    }
}

#[derive(Coupled, Clone)]
#[devs(input(request: Request), output(served: Request))]
#[couple(
    self.request -> web.job,
    web.done -> map(Transaction::begin) -> app.job,
    app.done -> filter_map(Transaction::next_query) -> db.job,
    db.done -> app.job,
    app.done -> filter_map(Transaction::finished) -> self.served,
)]
struct Site {
    web: Queue<Request>,
    app: Queue<Transaction>,
    db: Queue<Transaction>,
}

#[derive(Atomic, Clone)]
#[devs(input(served: Request), output(request: Request))]
struct Users {
    audience: Audience,
    /// When each user who thinks will ask again.
    thinking: BinaryHeap<Reverse<(Time, u32)>>,
    next_id: u64,
    next_page: Page,
}

impl Users {
    fn think(&mut self, user: u32, cx: &mut Context) {
        self.thinking.push(Reverse((draw::later(cx.now(), draw::exponential(THINKING, cx)), user)));
    }

    fn choose_page(&mut self, cx: &mut Context) {
        let is_order = cx.rng().random_bool(self.audience.order_share);
        self.next_page = if is_order { Page::Order } else { Page::Browse };
    }

    fn schedule(&self) -> Next {
        self.thinking.peek().map_or_else(Next::never, |Reverse((due, _))| Next::at(*due))
    }
}

impl Behavior for Users {
    fn start(&mut self, cx: &mut Context) -> Next {
        (0..self.audience.users).for_each(|user| self.think(user, cx));
        self.choose_page(cx);
        self.schedule()
    }

    fn output(&self, out: &mut Outputs<Self>) {
        if let Some(&Reverse((created, user))) = self.thinking.peek() {
            out.request.send(Request { id: self.next_id, created, user, page: self.next_page });
        }
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        self.thinking.pop();
        self.next_id += 1;
        self.choose_page(cx);
        self.schedule()
    }

    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        input.served.iter().for_each(|request| self.think(request.user, cx));
        self.schedule()
    }
}

#[derive(Coupled, Clone)]
#[couple(users.request -> site.request, site.served -> [users.served, meter.done])]
struct WebShop<S = Site> {
    users: Users,
    site: S,
    meter: Meter<Request>,
}

#[derive(Clone, Copy)]
struct Audience {
    users: u32,
    order_share: f64,
}

impl Kind for Audience {
    type Part = Site;

    const NAME: &str = "closed";
    const PATH: &str = "site";
    const WARM_UP: f64 = 100.0;

    fn conditions() -> Vec<(Condition, Self)> {
        let usual = |users| Self { users, order_share: ORDER_SHARE };
        let ordering = Self { users: 100, order_share: 2.0 * ORDER_SHARE };
        vec![
            usual(100).condition("100-users", OBSERVED, 120_000),
            usual(30).condition("30-users", NEAR, 50_000),
            usual(60).condition("60-users", NEAR, 50_000),
            usual(160).condition("160-users", NEAR, 180_000),
            ordering.condition("more-orders", NEAR, 150_000),
            usual(300).condition("300-users", FAR, 50_000),
        ]
    }

    fn job_rate(self) -> f64 {
        (f64::from(self.users) / THINKING).min(capacity(self.order_share))
    }

    fn part(self) -> Result<Site> {
        fn tier<J: Message>((servers, time): (usize, f64)) -> Result<Queue<J>> {
            Ok(Queue::new(Exp::new(1.0 / time)?).servers(servers))
        }
        Ok(Site { web: tier(TIERS[0])?, app: tier(TIERS[1])?, db: tier(TIERS[2])? })
    }

    fn whole<S: Like<Site> + Clone>(self, site: S) -> Result<impl Model + Clone> {
        let thinking = BinaryHeap::new();
        let users = Users { audience: self, thinking, next_id: 0, next_page: Page::Browse };
        Ok(WebShop { users, site, meter: Meter::default() })
    }
}

/// The model, observed with 100 users.
pub fn specimen() -> Specimen {
    Specimen::of::<Audience>()
}
