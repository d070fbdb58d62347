//! A warehouse. An order is split into its lines, which pickers fetch one by one. When all are there it is
//! packed. The number of pickers is an input: one who is sent home finishes the line in hand. Times are
//! in minutes.
//!
//! ```text
//! orders, roster or manager -> [ pick -> pack ] -> meter
//! ```

use std::collections::{BTreeMap, VecDeque};
use std::ops::RangeInclusive;

use devs_core::Result;
use devs_core::blocks::{ByJob, Queue};
use devs_core::frame::{Generator, Maker};
use devs_core::prelude::*;
use serde::{Deserialize, Serialize};

use crate::condition::{NEAR, OBSERVED};
use crate::kind::Kind;
use crate::meter::{Measured, Meter};
use crate::roster::Roster;
use crate::{Condition, Specimen, draw};

/// The lines of an order, all equally likely.
pub const LINES: RangeInclusive<u8> = 1..=7;
/// The mean time to fetch a line.
pub const PICK: f64 = 2.0;
/// The packers, and the time that they take for each line.
pub const PACK: (usize, f64) = (4, 0.4);
/// The orders in a minute, which keep 8 pickers busy.
pub const ORDER_RATE: f64 = 1.0;

/// Lengths of shifts, with their pickers.
type Shifts = &'static [(f64, u32)];

const USUAL: Shifts =
    &[(240.0, 10), (240.0, 12), (60.0, 7), (240.0, 11), (180.0, 9), (120.0, 14), (90.0, 8)];

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Order {
    id: u64,
    created: Time,
    lines: u8,
}

impl Measured for Order {
    const CLASSES: &[&str] = &["small", "large"];

    fn class(&self) -> usize {
        usize::from(self.lines > 3)
    }

    fn created(&self) -> Time {
        self.created
    }
}

#[derive(Atomic, Clone, Default)]
#[devs(input(order: Order, pickers: u32), output(picked: Order))]
struct Aisles {
    pickers: usize,
    admitted: u64,
    /// By their numbers, each with the lines that have yet to be brought.
    orders: BTreeMap<u64, (Order, u8)>,
    /// The order of each line that waits, and of each that is being fetched, with the time when it is there.
    waiting: VecDeque<u64>,
    fetching: Vec<(Time, u64)>,
}

impl Aisles {
    fn dispatch(&mut self, cx: &mut Context) -> Next {
        while self.fetching.len() < self.pickers
            && let Some(order) = self.waiting.pop_front()
        {
            let due = draw::later(cx.now(), draw::steady(PICK, cx));
            self.fetching
                .insert(self.fetching.partition_point(|(other, _)| *other > due), (due, order));
        }
        self.fetching.last().map_or(Next::never(), |(due, _)| Next::at(*due))
    }
}

impl Behavior for Aisles {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        self.pickers = input.pickers.iter().last().map_or(self.pickers, |count| *count as usize);
        for order in &input.order {
            self.orders.insert(self.admitted, (*order, order.lines));
            self.waiting.extend(std::iter::repeat_n(self.admitted, order.lines.into()));
            self.admitted += 1;
        }
        self.dispatch(cx)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        let entry = self.fetching.last().map(|(_, number)| self.orders[number]);
        out.picked.extend(entry.filter(|(_, missing)| *missing == 1).map(|(order, _)| order));
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        if let Some((_, number)) = self.fetching.pop()
            && let Some((order, missing @ 2..)) = self.orders.remove(&number)
        {
            self.orders.insert(number, (order, missing - 1));
        }
        self.dispatch(cx)
    }
}

#[derive(Coupled, Clone)]
#[devs(input(order: Order, pickers: u32), output(shipped: Order))]
#[couple(
    self.order -> aisles.order,
    self.pickers -> aisles.pickers,
    aisles.picked -> pack.job,
    pack.done -> self.shipped,
)]
struct Warehouse {
    aisles: Aisles,
    pack: Queue<Order, ByJob<Order>>,
}

/// Sets the pickers every quarter of an hour, by the orders that have not been shipped.
#[derive(Atomic, Clone)]
#[devs(input(ordered: Order, shipped: Order), output(pickers: u32))]
struct Manager {
    is_on_duty: bool,
    open: usize,
}

impl Behavior for Manager {
    fn start(&mut self, _: &mut Context) -> Next {
        if self.is_on_duty { Next::now() } else { Next::never() }
    }

    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        self.open = self.open + input.ordered.len() - input.shipped.len();
        Next::unchanged()
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.pickers.send((7 + self.open as u32 / 6).min(14));
    }

    fn internal(&mut self, _: &mut Context) -> Next {
        Next::after(15)
    }
}

#[derive(Coupled, Clone)]
#[couple(
    orders.job -> [warehouse.order, manager.ordered],
    [roster.level, manager.pickers] -> warehouse.pickers,
    warehouse.shipped -> [meter.done, manager.shipped],
)]
struct Business<S = Warehouse> {
    orders: Generator<Maker<Order>>,
    roster: Roster<u32>,
    manager: Manager,
    warehouse: S,
    meter: Meter<Order>,
}

/// Without shifts, the manager decides.
#[derive(Clone, Copy)]
struct Staffing(Shifts);

impl Kind for Staffing {
    type Part = Warehouse;

    const NAME: &str = "warehouse";
    const PATH: &str = "warehouse";
    const WARM_UP: f64 = 2_000.0;

    fn conditions() -> Vec<(Condition, Self)> {
        vec![
            Self(USUAL).condition("roster", OBSERVED, 50_000),
            Self(&[(1e9, 9)]).condition("nine-pickers", NEAR, 100_000),
            Self(&[(45.0, 12), (15.0, 7)]).condition("short-dips", NEAR, 40_000),
            Self(&[]).condition("feedback", NEAR, 40_000),
        ]
    }

    fn job_rate(self) -> f64 {
        ORDER_RATE
    }

    fn part(self) -> Result<Warehouse> {
        let work =
            ByJob::new(|order: &Order, cx| draw::steady(PACK.1 * f64::from(order.lines), cx));
        Ok(Warehouse { aisles: Aisles::default(), pack: Queue::new(work).servers(PACK.0) })
    }

    fn whole<S: Like<Warehouse> + Clone>(self, warehouse: S) -> Result<impl Model + Clone> {
        let orders = Maker::new(|id, cx| Order {
            id,
            created: cx.now(),
            lines: cx.rng().random_range(LINES),
        });
        Ok(Business {
            orders: Generator::poisson(ORDER_RATE)?.making(orders),
            roster: Roster::new(self.0),
            manager: Manager { is_on_duty: self.0.is_empty(), open: 0 },
            warehouse,
            meter: Meter::default(),
        })
    }
}

/// The model, observed under a roster of 7 to 14 pickers.
pub fn specimen() -> Specimen {
    Specimen::of::<Staffing>()
}
