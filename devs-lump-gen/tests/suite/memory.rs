//! What a base remembers or relates, and the frame that watches what a model does not read.

use devs_core::frame::{Generator, Maker};
use devs_core::lump::AlarmKind;
use devs_core::prelude::*;
use devs_core::rand_distr::Exp1;
use devs_lump_gen::{Lump, Method};

use crate::orders::*;
use crate::parts::{assert_near, assert_says, seeded};

type Make = fn(u64, &mut Context) -> Order;

#[test]
fn a_cache_has_the_right_hits_for_other_numbers_of_keys() {
    // It keeps the 50 customers that came last.
    let caching = Sorter::new(|order, clocks, cx| {
        let last = std::mem::replace(&mut clocks[order.customer as usize], cx.now().as_f64());
        let is_hit = last > 0.0 && clocks.iter().filter(|time| **time > last).count() <= 50;
        Some((cx.now().as_f64() + if is_hit { 0.1 } else { 1.1 }, true))
    });
    let fitted = lump_of(caching, 1.0).fit().unwrap();
    assert_says(fitted.report(), &["the time depends on how recently `customer` was used"]);
    let of_100: Make = |id, cx| Order { customer: cx.rng().random_range(0..100), ..order(id, cx) };
    let of_60: Make = |id, cx| Order { customer: cx.rng().random_range(0..60), ..order(id, cx) };
    for (make, customers) in [(order as Make, 200.0), (of_100, 100.0), (of_60, 60.0)] {
        let (left, _) = run(depot(1.0, make, fitted.model::<Sorter>().unwrap()), 40_000.0);
        assert_near(mean_sojourn(left.iter()), 1.1 - 50.0 / customers, 0.04);
    }
}

#[test]
fn two_fields_in_one_block_are_found() {
    let routed: Make = |id, cx| Order { visits: cx.rng().random_range(0..200), ..order(id, cx) };
    let network = Sorter::delaying(
        |order| if order.customer / 25 == order.visits / 25 { 1.0 } else { 3.0 },
        |_| true,
    );
    let fitted = Lump::new("Twin")
        .explore(20_000)
        .observe::<Sorter>(seeded(depot(1.0, routed, network), 0), "sorter", 5_000)
        .fit()
        .unwrap();
    assert_says(fitted.report(), &["whether `customer` and `visits` are in one block of 25"]);
    let local: Make = |id, cx| {
        let order = order(id, cx);
        Order { visits: order.customer / 25 * 25, ..order }
    };
    assert_near(
        mean_sojourn(run(depot(1.0, local, fitted.model::<Sorter>().unwrap()), 2_000.0).0.iter()),
        1.0,
        0.001,
    );
}

#[test]
fn even_a_delay_reports_other_fields_runs_and_spacing() {
    #[derive(Coupled)]
    #[couple(source.job -> sorter.order)]
    struct Yard<S = Sorter> {
        source: Generator<Maker<Order>>,
        sorter: S,
    }
    let fitted = lump_of(Sorter::delaying(|_| 1.0, |_| true), 1.0).fit().unwrap();
    assert!(matches!(fitted.report().method(), Method::Delay | Method::Flow));
    let alarms = |source: Generator, make: Make, seed| {
        let yard = Yard {
            source: source.making(Maker::new(make)),
            sorter: fitted.model::<Sorter>().unwrap(),
        };
        let mut simulator = seeded(yard, seed);
        simulator.run_to(20_000).unwrap();
        simulator.lumping()[0].1.alarms.iter().map(|alarm| alarm.kind).collect::<Vec<_>>()
    };
    let poisson = || Generator::poisson(1.0).unwrap();
    (1..20).for_each(|seed| assert_eq!(alarms(poisson(), order, seed), [], "{seed}"));
    let larger: Make = |id, cx| Order { size: cx.rng().random_range(0.0..3.0), ..order(id, cx) };
    assert_eq!(alarms(poisson(), larger, 1), [AlarmKind::FieldDistribution]);
    assert_eq!(
        alarms(poisson(), |id, cx| Order { visits: 1, ..order(id, cx) }, 1),
        [AlarmKind::FieldDistribution]
    );
    let in_runs: Make = |id, cx| Order {
        colour: [Colour::Red, Colour::Green][id as usize / 7 % 2],
        ..order(id, cx)
    };
    assert_eq!(alarms(poisson(), in_runs, 1), [AlarmKind::Pattern]);
    assert_eq!(alarms(Generator::every(1).unwrap(), order, 1), [AlarmKind::Pattern]);
}

#[test]
fn each_shard_is_a_queue_of_its_own_at_any_rate() {
    let shards = Sorter::new(|order, clocks, cx| {
        let free = &mut clocks[order.customer as usize % 4];
        *free = free.max(cx.now().as_f64()) + cx.sample::<f64>(Exp1);
        Some((*free, true))
    });
    let fitted = lump_of(shards, 2.0).method(Method::Tree).fit().unwrap();
    assert_says(fitted.report(), &["agree with them in `customer` modulo 4"]);
    assert_says(fitted.source().unwrap(), &["QueueKey"]);
    // Each is an M/M/1 queue, also if only two get orders.
    let even: Make =
        |id, cx| Order { customer: 2 * cx.rng().random_range(0..100), ..order(id, cx) };
    for (rate, make, load) in [(1.0, order as Make, 0.25), (2.6, order, 0.65), (1.0, even, 0.5)] {
        let (left, _) = run(depot(rate, make, fitted.model::<Sorter>().unwrap()), 60_000.0);
        assert_near(mean_sojourn(left.iter()), 1.0 / (1.0 - load), 0.07);
    }
}

#[test]
fn a_cache_that_forgets_after_a_time_has_the_right_hits_at_any_rate() {
    let expiring = Sorter::new(|order, clocks, cx| {
        let now = cx.now().as_f64();
        let last = std::mem::replace(&mut clocks[order.customer as usize], now);
        Some((now + if last > 0.0 && now - last < 60.0 { 0.1 } else { 1.1 }, true))
    });
    let fitted = lump_of(expiring, 2.0).fit().unwrap();
    assert_says(fitted.report(), &["the time depends on how long ago `customer` was used"]);
    assert!(!fitted.report().to_string().contains("jobs are slower if"), "{}", fitted.report());
    let of_60: Make = |id, cx| Order { customer: cx.rng().random_range(0..60), ..order(id, cx) };
    for (rate, make, customers) in
        [(2.0, order as Make, 200.0), (4.0, order, 200.0), (1.0, of_60, 60.0)]
    {
        let (left, _) = run(depot(rate, make, fitted.model::<Sorter>().unwrap()), 20_000.0);
        assert_near(mean_sojourn(left.iter()), 0.1 + (-60.0 * rate / customers).exp(), 0.04);
    }
}
