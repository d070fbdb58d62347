//! What exploring buys, against the formulas of queues, and how a run reports leaving its frame.

use devs_core::blocks::{ByJob, Queue};
use devs_core::prelude::*;
use devs_core::rand_distr::Exp1;
use devs_lump_gen::{Lump, Method};

use crate::orders::*;
use crate::parts::{assert_near, assert_says, seeded};

/// Pollaczek and Khinchine, for sizes that are uniform from 0 to 2.
fn sojourn_of_one_server(rate: f64) -> f64 {
    1.0 + rate * (4.0 / 3.0) / (2.0 * (1.0 - rate))
}

#[test]
fn one_observation_serves_other_loads_and_the_capacity_is_kept() {
    let fitted = lump_of(Sorter::queueing(), 0.5).explore(100_000).fit().unwrap();
    let at = |rate| run(depot(rate, order, fitted.model::<Sorter>().unwrap()), 200_000.0);
    for rate in [0.25, 0.5, 0.8] {
        let (left, outside) = at(rate);
        assert_near(mean_sojourn(&left), sojourn_of_one_server(rate), 0.04);
        assert_eq!(outside, Vec::<String>::new(), "at {rate}");
    }
    let (left, outside) = at(1.5);
    assert_near(left.len() as f64, 200_000.0, 0.01);
    assert_says(outside.concat(), &["the rate of jobs was 1.", "jobs inside on average"]);
}

#[test]
fn shared_capacity_gives_the_waits_of_priorities_at_another_mix() {
    #[derive(Coupled, Clone)]
    #[devs(like = Sorter, unfed(self.right))]
    #[couple(self.order -> desk.job, desk.done -> self.left)]
    struct Desk {
        desk: Queue<Order, ByJob<Order>, ByJob<Order, i64>>,
    }
    let work = ByJob::new(|_: &Order, cx| cx.sample::<f64>(Exp1));
    let desk = Desk {
        desk: Queue::new(work)
            .priority(ByJob::new(|order: &Order, _| i64::from(order.colour == Colour::Red)))
            .preemptive(),
    };
    let lump = Lump::new("Twin").method(Method::Shared).explore(200_000);
    let fitted =
        lump.observe::<Desk>(seeded(depot(0.6, order, desk), 0), "sorter", 20_000).fit().unwrap();
    let mostly_red = |id, cx: &mut Context| Order {
        colour: if cx.rng().random_bool(0.75) { Colour::Red } else { Colour::Green },
        ..order(id, cx)
    };
    let (left, _) = run(depot(0.6, mostly_red, fitted.model::<Desk>().unwrap()), 400_000.0);
    let mut means = [Colour::Red, Colour::Green]
        .map(|colour| mean_sojourn(left.iter().filter(|left| left.order.colour == colour)));
    // With pre-emption the first class sees M/M/1 alone, and the second 1 / ((1 - ρ₁)(1 - ρ)).
    let first = if means[0] < means[1] { 0.45 } else { 0.15 };
    means.sort_by(f64::total_cmp);
    assert_near(means[0], 1.0 / (1.0 - first), 0.06);
    assert_near(means[1], 1.0 / ((1.0 - first) * 0.4), 0.06);
}

#[test]
fn a_new_mix_new_values_and_larger_sizes_are_reported() {
    let by_colour = Sorter::delaying(|order| order.size + f64::from(order.colour as u8), |_| true);
    let fitted = lump_of(by_colour, 1.0).explore(0).fit().unwrap();
    assert_says(fitted.report(), &["nothing was explored"]);
    let outside =
        |make| run(depot(1.0, make, fitted.model::<Sorter>().unwrap()), 20_000.0).1.concat();
    assert_eq!(outside(order), "");
    assert_says(
        outside(|id, cx| Order { colour: Colour::Green, ..order(id, cx) }),
        &["the rate of jobs with `colour` = Red was 0"],
    );
    assert_says(
        outside(|id, cx| Order { colour: Colour::Blue, ..order(id, cx) }),
        &["100% of the jobs, `colour` had a value unlike"],
    );
    assert_says(
        outside(|id, cx| Order { size: 1.5, ..order(id, cx) }),
        &["the mean of `size` was 1.5"],
    );
    assert_says(
        outside(|id, cx| Order { size: 9.0, ..order(id, cx) }),
        &["`size` had a value unlike"],
    );
}

#[test]
fn no_seed_raises_an_alarm_at_the_observed_load() {
    let fitted = lump_of(Sorter::queueing(), 0.8).explore(0).method(Method::Tree).fit().unwrap();
    for (seed, end) in (0..40).zip([300, 30_000].into_iter().cycle()) {
        let mut sim = seeded(depot(0.8, order, fitted.model::<Sorter>().unwrap()), seed);
        sim.run_to(end).unwrap();
        let [(_, lumping)] = &sim.lumping()[..] else { panic!("there is one lumped model") };
        // A short observation may not have seen the longest queue of a later run.
        assert!(
            lumping.outside_frame.iter().all(|warning| warning.contains("made more jobs inside")),
            "{lumping:?}"
        );
    }
}

#[test]
fn the_band_is_narrower_where_the_model_is_more_sensitive() {
    let is_alarmed = |observed: f64| {
        let base = seeded(depot(observed, order, Sorter::queueing()), 0);
        let fitted = Lump::new("Twin")
            .explore(0)
            .observe::<Sorter>(base, "sorter", 100_000.0 / observed)
            .fit()
            .unwrap();
        let (_, outside) = run(
            depot(1.06 * observed, order, fitted.model::<Sorter>().unwrap()),
            200_000.0 / observed,
        );
        outside.concat().contains("the rate of jobs")
    };
    assert_eq!([0.3, 0.9].map(is_alarmed), [false, true]);
}

#[test]
fn a_base_that_acts_on_time_stamps_is_explored_with_fresh_ones() {
    // With a stale stamp an order would leave at once, or in the far future.
    let by_stamp = Sorter::new(|order, _, _| Some((order.created.as_f64() + 4.0, true)));
    let fitted = lump_of(by_stamp, 1.0).method(Method::Tree).fit().unwrap();
    let (left, _) = run(depot(1.5, order, fitted.model::<Sorter>().unwrap()), 2_000.0);
    assert!(
        left.len() > 2_500 && left.iter().all(|left| (left.sojourn - 4.0).abs() < 1e-6),
        "{}",
        fitted.report()
    );
}

#[test]
fn a_base_that_panics_under_load_is_still_lumped_and_the_report_says_so() {
    let fragile = Sorter::new(|order, clocks, cx| {
        clocks[0] = clocks[0].max(cx.now().as_f64()) + order.size;
        assert!(clocks[0] < cx.now().as_f64() + 20.0, "the buffer overflows");
        Some((clocks[0], true))
    });
    let fitted = lump_of(fragile, 0.3).fit().unwrap();
    assert_says(fitted.report(), &["runs of the base alone failed", "it panicked"]);
    let (left, _) = run(depot(0.3, order, fitted.model::<Sorter>().unwrap()), 100_000.0);
    assert_near(mean_sojourn(&left), sojourn_of_one_server(0.3), 0.03);
}

#[test]
fn the_source_is_the_same_each_time() {
    let source = || lump_of(Sorter::queueing(), 0.5).fit().unwrap().source().unwrap();
    assert!(source() == source());
}

/// A stored trace goes by its counts of transitions, so no timing decides this.
#[test]
fn a_base_with_no_transitions_but_those_at_its_ports_is_warned_of() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("sorter.trace");
    let observer = devs_core::lump::Observer::<Sorter>::new("sorter", &file);
    let mut sim = seeded(depot(0.5, order, Sorter::queueing()), 0).watch(observer).unwrap();
    sim.run_to(2_000).unwrap();
    sim.finish().unwrap();
    let fitted = Lump::new("Twin").trace::<Sorter>(file).fit().unwrap();
    assert!(fitted.report().predicted_speedup().unwrap() <= 1.0);
    assert_says(fitted.report().warnings().collect::<String>(), &["little or nothing to gain"]);
}

#[test]
fn a_model_with_trees_can_be_lumped_again() {
    let once = lump_of(Sorter::queueing(), 0.5).fit().unwrap().model::<Sorter>().unwrap();
    let lump = Lump::new("Again").explore(50_000);
    let again = lump
        .observe::<devs_core::lump::Lumped<Sorter>>(
            seeded(depot(0.5, order, once), 2),
            "sorter",
            20_000,
        )
        .fit()
        .unwrap();
    let (left, _) = run(depot(0.5, order, again.model::<Sorter>().unwrap()), 100_000.0);
    assert_near(mean_sojourn(&left), sojourn_of_one_server(0.5), 0.04);
}
