//! A job with fields, and a component that treats it by a rule.

use std::rc::Rc;

use devs_core::frame::{Generator, Maker};
use devs_core::prelude::*;
use devs_lump_gen::Lump;
use serde::{Deserialize, Serialize};

use crate::parts::seeded;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Colour {
    Red,
    Green,
    Blue,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Order {
    pub(crate) id: u64,
    pub(crate) created: Time,
    pub(crate) colour: Colour,
    pub(crate) size: f64,
    /// From 0 to 199.
    pub(crate) customer: u32,
    pub(crate) visits: u32,
}

/// Red or green, with sizes from 0 to 2.
pub(crate) fn order(id: u64, cx: &mut Context) -> Order {
    let colour = if cx.rng().random_bool(0.5) { Colour::Red } else { Colour::Green };
    let (size, customer) = (cx.rng().random_range(0.0..2.0), cx.rng().random_range(0..200));
    Order { id, created: cx.now(), colour, size, customer, visits: 0 }
}

/// Gives an order's time of departure and whether it goes left, or `None` to lose it. It may change
/// the order, and has 200 clocks to remember things in.
type Rule = Rc<dyn Fn(&mut Order, &mut [f64], &mut Context) -> Option<(f64, bool)>>;

#[derive(Atomic, Clone)]
#[devs(input(order: Order), output(left: Order, right: Order))]
pub(crate) struct Sorter {
    rule: Rule,
    clocks: Vec<f64>,
    /// The first to leave is the last.
    inside: Vec<(Time, bool, Order)>,
}

impl Sorter {
    pub(crate) fn new(
        rule: impl Fn(&mut Order, &mut [f64], &mut Context) -> Option<(f64, bool)> + 'static,
    ) -> Self {
        Self { rule: Rc::new(rule), clocks: vec![0.0; 200], inside: Vec::new() }
    }

    /// Each order leaves after a time of its own, by the side that `goes_left` says.
    pub(crate) fn delaying(time: fn(&Order) -> f64, goes_left: fn(&Order) -> bool) -> Self {
        Self::new(move |order, _, cx| Some((cx.now().as_f64() + time(order), goes_left(order))))
    }

    /// One FIFO server, which takes an order's size.
    pub(crate) fn queueing() -> Self {
        Self::new(|order, clocks, cx| {
            clocks[0] = clocks[0].max(cx.now().as_f64()) + order.size;
            Some((clocks[0], true))
        })
    }

    fn next(&self) -> Next {
        self.inside.last().map_or_else(Next::never, |(due, ..)| Next::at(*due))
    }
}

impl Behavior for Sorter {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        for mut order in input.order.iter().cloned() {
            if let Some((due, goes_left)) = (self.rule)(&mut order, &mut self.clocks, cx) {
                let due = Time::new(due).unwrap().max(cx.now());
                self.inside.insert(
                    self.inside.partition_point(|(other, ..)| *other > due),
                    (due, goes_left, order),
                );
            }
        }
        self.next()
    }

    fn output(&self, out: &mut Outputs<Self>) {
        if let Some((_, goes_left, order)) = self.inside.last() {
            if *goes_left { &mut out.left } else { &mut out.right }.send(order.clone());
        }
    }

    fn internal(&mut self, _: &mut Context) -> Next {
        self.inside.pop();
        self.next()
    }
}

#[derive(Coupled, Clone)]
#[devs(output(left: Order, right: Order))]
#[couple(source.job -> sorter.order, sorter.left -> self.left, sorter.right -> self.right)]
pub(crate) struct Depot<S = Sorter> {
    source: Generator<Maker<Order>>,
    sorter: S,
}

pub(crate) fn source(rate: f64, make: fn(u64, &mut Context) -> Order) -> Generator<Maker<Order>> {
    Generator::poisson(rate).unwrap().making(Maker::new(make))
}

pub(crate) fn depot<S>(rate: f64, make: fn(u64, &mut Context) -> Order, sorter: S) -> Depot<S> {
    Depot { source: source(rate, make), sorter }
}

/// Observes about 5,000 orders, and explores a little.
pub(crate) fn lump_of(sorter: Sorter, rate: f64) -> Lump {
    Lump::new("Twin").explore(20_000).observe::<Sorter>(
        seeded(depot(rate, order, sorter), 0),
        "sorter",
        5_000.0 / rate,
    )
}

/// An order that has left.
pub(crate) struct Left {
    pub(crate) order: Order,
    pub(crate) sojourn: f64,
    pub(crate) went_left: bool,
}

/// What leaves until `end`, in a run with other random numbers than any observation, and how the run
/// left the frame.
pub(crate) fn run<S: Like<Sorter>>(depot: Depot<S>, end: f64) -> (Vec<Left>, Vec<String>) {
    let (mut sim, mut all) = (seeded(depot, 1_000), Vec::new());
    let receive = |now: Time, out: &Outputs<Depot<S>>| {
        for (went_left, bag) in [(true, &out.left), (false, &out.right)] {
            all.extend(bag.iter().map(|order| Left {
                order: order.clone(),
                sojourn: (now - order.created).as_f64(),
                went_left,
            }));
        }
    };
    sim.run_receiving(end, receive).unwrap();
    (all, sim.lumping().into_iter().flat_map(|(_, lumping)| lumping.outside_frame).collect())
}

pub(crate) fn mean_sojourn<'a>(left: impl IntoIterator<Item = &'a Left>) -> f64 {
    left.into_iter().map(|left| left.sojourn).collect::<devs_core::stats::Tally>().mean()
}
