//! Three heavily loaded stations in a row, each of which takes the most urgent order first. Orders for
//! stock wait long, and feel every change in the load. Times are in hours.
//!
//! ```text
//! orders -> [ turn -> drill -> finish ] -> meter
//! ```

use devs_core::Result;
use devs_core::blocks::{ByJob, Queue};
use devs_core::frame::{Generator, Maker};
use devs_core::prelude::*;
use serde::{Deserialize, Serialize};

use crate::condition::{NEAR, OBSERVED};
use crate::kind::Kind;
use crate::meter::{Measured, Meter};
use crate::{Condition, Specimen, draw};

/// The machines of each station, and their mean time. One order an hour fills the second.
pub const STATIONS: [(usize, f64); 3] = [(2, 1.8), (1, 1.0), (3, 2.7)];

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Priority {
    Stock,
    Normal,
    Rush,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Order {
    id: u64,
    created: Time,
    priority: Priority,
}

impl Measured for Order {
    const CLASSES: &[&str] = &["stock", "normal", "rush"];

    fn class(&self) -> usize {
        self.priority as usize
    }

    fn created(&self) -> Time {
        self.created
    }
}

type Station = Queue<Order, ByJob<Order>, ByJob<Order, i64>>;

#[derive(Coupled, Clone)]
#[devs(input(order: Order), output(shipped: Order))]
#[couple(self.order -> turn.job, turn.done -> drill.job, drill.done -> finish.job, finish.done -> self.shipped)]
struct Shop {
    turn: Station,
    drill: Station,
    finish: Station,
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
    load: f64,
    mix: [f64; 3],
}

impl Kind for Demand {
    type Part = Shop;

    const NAME: &str = "priorities";
    const PATH: &str = "shop";
    const WARM_UP: f64 = 2_000.0;

    fn conditions() -> Vec<(Condition, Self)> {
        let usual = |load| Self { load, mix: [0.3, 0.5, 0.2] };
        vec![
            usual(0.83).condition("load-83", OBSERVED, 150_000),
            usual(0.9).condition("load-90", NEAR, 300_000),
            Self { mix: [0.2, 0.3, 0.5], ..usual(0.83) }.condition("more-rush", NEAR, 150_000),
        ]
    }

    fn job_rate(self) -> f64 {
        self.load
    }

    fn part(self) -> Result<Shop> {
        let [turn, drill, finish] = STATIONS.map(|(machines, time)| {
            let work = ByJob::new(move |_: &Order, cx| draw::steady(time, cx));
            Queue::new(work)
                .servers(machines)
                .priority(ByJob::new(|order: &Order, _| order.priority as i64))
        });
        Ok(Shop { turn, drill, finish })
    }

    fn whole<S: Like<Shop> + Clone>(self, shop: S) -> Result<impl Model + Clone> {
        let orders = Maker::new(move |id, cx| Order {
            id,
            created: cx.now(),
            priority: draw::one_of(
                [Priority::Stock, Priority::Normal, Priority::Rush],
                self.mix,
                cx,
            ),
        });
        Ok(Business {
            orders: Generator::poisson(self.load)?.making(orders),
            shop,
            meter: Meter::default(),
        })
    }
}

/// The model, observed at 83% of its capacity.
pub fn specimen() -> Specimen {
    Specimen::of::<Demand>()
}
