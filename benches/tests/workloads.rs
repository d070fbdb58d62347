//! The workloads do the work that they claim, and allocate nothing once warm.

use std::cell::Cell;
use std::rc::Rc;

use allocation_counter::measure;
use devs_benches::classes::{Counter, office};
use devs_benches::mm1::Mm1;
use devs_benches::processes::{Totals, with_customers, with_store};
use devs_benches::ring::ring;
use devs_core::RandomStream;
use devs_core::prelude::*;
use devs_core::process::{Outcome, Processes, Resource, hold, spawn};
use devs_lump_gen::{Lump, Method};
use devstone::{DevStone, Kind, Shape};

/// Runs to `warm` and then to `end`, and gives the model and the allocations of the second part.
fn allocations_once_warm<M: Model>(model: M, warm: u32, end: u32) -> (M, u64) {
    let mut started = None;
    let cold =
        measure(|| started.insert(Simulator::new(model).unwrap()).run_to(warm).map(drop).unwrap());
    assert!(cold.count_total > 0, "the allocator does not count");
    let mut sim = started.unwrap();
    let allocations = measure(|| sim.run_to(end).map(drop).unwrap()).count_total;
    (sim.finish().unwrap(), allocations)
}

#[test]
fn mm1_has_the_time_in_system_of_theory_and_does_not_allocate() {
    let (model, allocations) = allocations_once_warm(Mm1::new(u64::MAX), 500_000, 1_000_000);
    // The server's own queue doubles if it passes its record length, which grows as a logarithm.
    assert!(allocations <= 1, "{allocations} allocations");
    // 1 / (mu - lambda) is 10, and the mean of 900,000 jobs has a standard error of 0.2.
    let mean = model.time_in_system().as_f64() / model.jobs_done() as f64;
    assert!((mean - 10.0).abs() < 4.0 * 0.2, "mean time in system {mean}");
}

#[test]
fn a_ring_fires_at_its_rate_and_does_not_allocate() {
    for members in [100, 10_000] {
        let end = 200_000 / members;
        let (model, allocations) = allocations_once_warm(ring(members as usize), end / 2, end);
        assert_eq!(allocations, 0, "ring of {members}");
        // A Poisson count of mean 200,000 has a standard deviation of 447.
        let received: u64 = model.iter().map(|member| member.received).sum();
        assert!(received.abs_diff(200_000) < 4 * 447, "{received} messages among {members}");
    }
}

#[test]
fn devstone_does_not_allocate_after_its_first_round() {
    for kind in Kind::ALL {
        let shape = Shape::new(kind, 12, 12).unwrap();
        let (model, allocations) =
            allocations_once_warm(DevStone::repeated(shape, 3).unwrap(), 0, 2);
        assert_eq!(allocations, 0, "{shape}");
        assert_eq!(model.counts().events, 3 * shape.predicted().events, "{shape}");
    }
}

/// Past a million events in one instant, the engine looks once for a cycle of zero delays.
#[test]
fn a_long_cascade_allocates_only_to_look_for_a_cycle() {
    let shape = Shape::new(Kind::Hi, 200, 60).unwrap();
    let (model, allocations) = allocations_once_warm(DevStone::repeated(shape, 2).unwrap(), 0, 1);
    assert!(model.counts().internal > 2_000_000);
    assert!(allocations < 32, "{allocations} allocations");
}

#[test]
fn lumped_models_with_trees_do_not_allocate() {
    for method in [Method::Tree, Method::Shared] {
        let base = Simulator::new(office(4, Counter::new(4)).unwrap()).unwrap();
        let lump = Lump::new("Lumped").method(method).explore(20_000);
        let fitted = lump.observe::<Counter>(base, "counter", 1_000).fit().unwrap();
        let lumped = office(4, fitted.model::<Counter>().unwrap()).unwrap();
        // A list doubles when the number inside passes its record. There are 80,000 jobs.
        let (_, allocations) = allocations_once_warm(lumped, 20_000, 30_000);
        assert!(allocations <= 4, "{method}: {allocations} allocations");
    }
}

#[test]
fn processes_do_not_allocate() {
    #[derive(Atomic, Default)]
    struct Tap(Vec<RandomStream>);
    impl Behavior for Tap {
        fn start(&mut self, cx: &mut Context) -> Next {
            self.0 = vec![cx.rng().clone()];
            Next::never()
        }
    }
    let streams = [1, 2].map(|seed| {
        Simulator::with_settings(Tap::default(), Settings::new().seed(seed))
            .unwrap()
            .finish()
            .unwrap()
            .0
            .remove(0)
    });
    let totals = [with_store, with_customers].map(|model| {
        let totals = Totals::default();
        // 90,000 jobs come. Only a new record of jobs inside allocates.
        let (_, allocations) = allocations_once_warm(
            model(u64::MAX, streams.clone(), totals.clone()),
            200_000,
            300_000,
        );
        assert!(allocations < 40, "{allocations} allocations");
        totals.get()
    });
    assert!(totals[0] == totals[1] && totals[0].0 > 260_000, "{totals:?}");
}

#[test]
fn a_million_waiting_processes_take_at_most_200_bytes_each_beyond_their_futures() {
    async fn sleeper(desk: Resource, number: u32) -> Outcome {
        if number.is_multiple_of(2) { hold(number).await } else { desk.request().await.map(drop) }
    }
    let future = Rc::new(Cell::new(0));
    let size = future.clone();
    let first = move || {
        let desk = Resource::new("desk", 0);
        size.set(size_of_val(&Some(sleeper(desk, 0))));
        (2..1_000_002).for_each(|number| _ = spawn(sleeper(desk, number)));
        hold(1)
    };
    let mut sim = Simulator::new(Processes::new(first)).unwrap();
    let bytes = measure(|| sim.run_to(0).map(drop).unwrap()).bytes_current as usize;
    let each = bytes / 1_000_000 - future.get();
    println!("{each} bytes each");
    assert!(each <= 200, "{each} bytes each");
}
