//! A job shop whose stations take the most urgent order first, without pre-emption. An order's
//! time grows with its pieces, and one that fails inspection is milled again. Times are in hours.
//!
//! ```text
//! orders -> [ saw -> mill -> grind -> inspect ] -> meter
//!                     ^------ rework ----'
//! ```

use std::ops::RangeInclusive;

use devs_core::Result;
use devs_core::blocks::{ByJob, Queue, Router};
use devs_core::frame::{Generator, Maker};
use devs_core::prelude::*;
use serde::{Deserialize, Serialize};

use crate::condition::{NEAR, OBSERVED};
use crate::kind::Kind;
use crate::meter::{Measured, Meter};
use crate::{Condition, Specimen, draw};

/// The machines, and the mean time for an order of mean size: to saw, mill, grind and inspect.
pub const STATIONS: [(usize, f64); 4] = [(1, 0.3), (8, 3.6), (4, 1.4), (2, 0.6)];
/// The share of inspections that fail.
pub const REWORK: f64 = 0.1;
/// The sizes of orders, all equally likely.
pub const PIECES: RangeInclusive<u32> = 10..=30;

const MEAN_PIECES: f64 = (*PIECES.start() + *PIECES.end()) as f64 / 2.0;
const URGENT_SHARE: f64 = 0.1;
const PASSED: usize = 0;
const FAILED: usize = 1;

/// The orders an hour that the busiest station can take.
pub fn capacity() -> f64 {
    let rounds = 1.0 / (1.0 - REWORK);
    let stations = STATIONS.iter().zip([1.0, rounds, rounds, rounds]);
    let capacities = stations.map(|(&(machines, time), visits)| machines as f64 / (time * visits));
    capacities.fold(f64::INFINITY, f64::min)
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Priority {
    Stock,
    Normal,
    Urgent,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Order {
    id: u64,
    created: Time,
    priority: Priority,
    pieces: u32,
    customer: u16,
}

impl Measured for Order {
    const CLASSES: &[&str] = &["stock", "normal", "urgent"];

    fn class(&self) -> usize {
        self.priority as usize
    }

    fn created(&self) -> Time {
        self.created
    }
}

type Station = Queue<Order, ByJob<Order>, ByJob<Order, i64>>;

fn station((machines, time): (usize, f64)) -> Station {
    let per_piece = time / MEAN_PIECES;
    let work =
        ByJob::new(move |order: &Order, cx| draw::steady(per_piece * f64::from(order.pieces), cx));
    let priority = ByJob::new(|order: &Order, _| order.priority as i64);
    Queue::new(work).servers(machines).priority(priority)
}

#[derive(Coupled, Clone)]
#[devs(input(order: Order), output(shipped: Order), unfed(outcome.left))]
#[couple(
    self.order -> saw.job,
    saw.done -> mill.job,
    mill.done -> grind.job,
    grind.done -> inspect.job,
    inspect.done -> outcome.job,
    outcome.routed -> filter_map(|order| order.on(FAILED)) -> mill.job,
    outcome.routed -> filter_map(|order| order.on(PASSED)) -> self.shipped,
)]
struct Shop {
    saw: Station,
    mill: Station,
    grind: Station,
    inspect: Station,
    outcome: Router<Order>,
}

#[derive(Coupled, Clone)]
#[couple(orders.job -> shop.order, shop.shipped -> meter.done)]
struct Business<S = Shop> {
    orders: Generator<Maker<Order>>,
    shop: S,
    meter: Meter<Order>,
}

#[derive(Clone, Copy)]
struct Demand {
    /// As a share of the capacity.
    load: f64,
    urgent_share: f64,
}

impl Kind for Demand {
    type Part = Shop;

    const NAME: &str = "job-shop";
    const PATH: &str = "shop";
    const WARM_UP: f64 = 1_000.0;

    fn conditions() -> Vec<(Condition, Self)> {
        let usual = |load| Self { load, urgent_share: URGENT_SHARE };
        let hurried = Self { load: 0.8, urgent_share: 4.0 * URGENT_SHARE };
        vec![
            usual(0.8).condition("load-80", OBSERVED, 80_000),
            usual(0.4).condition("load-40", NEAR, 40_000),
            usual(0.9).condition("load-90", NEAR, 150_000),
            hurried.condition("more-urgent", NEAR, 80_000),
        ]
    }

    fn job_rate(self) -> f64 {
        self.load * capacity()
    }

    fn part(self) -> Result<Shop> {
        let [saw, mill, grind, inspect] = STATIONS.map(station);
        let outcome = Router::by_probability([1.0 - REWORK, REWORK])?;
        Ok(Shop { saw, mill, grind, inspect, outcome })
    }

    fn whole<S: Like<Shop> + Clone>(self, shop: S) -> Result<impl Model + Clone> {
        let others = 1.0 - self.urgent_share;
        let shares = [0.5 * others, 0.5 * others, self.urgent_share];
        let orders = Maker::new(move |id, cx| Order {
            id,
            created: cx.now(),
            priority: draw::one_of(
                [Priority::Stock, Priority::Normal, Priority::Urgent],
                shares,
                cx,
            ),
            pieces: cx.rng().random_range(PIECES),
            customer: cx.rng().random_range(0..40),
        });
        let orders = Generator::poisson(self.job_rate())?.making(orders);
        Ok(Business { orders, shop, meter: Meter::default() })
    }
}

/// The model, observed at 80% of its capacity.
pub fn specimen() -> Specimen {
    Specimen::of::<Demand>()
}
