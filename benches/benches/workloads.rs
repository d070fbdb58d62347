//! criterion benchmarks of the engine. An element is a job, a firing or an internal transition.

use criterion::{BatchSize, Criterion, SamplingMode, Throughput, criterion_main};
use devs_benches::mm1::{Mm1, Server};
use devs_benches::ring::{Member, ring};
use devs_core::lump::Observer;
use devs_core::prelude::*;
use devstone::{DevStone, Kind, Shape};

const EVENTS: u64 = 200_000;

/// Times a run to `end`, without its set-up and its drop.
fn time_run<M: Model>(
    criterion: &mut Criterion,
    name: &str,
    elements: u64,
    end: Time,
    model: impl Fn() -> M,
) {
    let mut group = criterion.benchmark_group("run");
    group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Elements(elements));
    group.bench_function(name, |bencher| {
        let start = || Simulator::new(model()).unwrap();
        bencher.iter_batched_ref(start, |sim| sim.run_to(end).unwrap(), BatchSize::PerIteration);
    });
}

/// The cost of observing, to set beside `run/ring100` and `run/mm1`, which have no observer.
fn observing(criterion: &mut Criterion) {
    let folder = tempfile::tempdir().unwrap();
    let mut group = criterion.benchmark_group("observe");
    group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Elements(EVENTS));
    let end = EVENTS / 100;
    group.bench_function("ring100/one_member", |bencher| {
        let observer = || Observer::<Member>::new("[0]", folder.path().join("member.trace"));
        let start = || Simulator::new(ring(100)).unwrap().watch(observer()).unwrap();
        bencher.iter_batched_ref(start, |sim| sim.run_to(end).unwrap(), BatchSize::PerIteration);
    });
    group.bench_function("mm1/server", |bencher| {
        let observer = || Observer::<Server>::new("server", folder.path().join("server.trace"));
        let start = || Simulator::new(Mm1::new(EVENTS)).unwrap().watch(observer()).unwrap();
        bencher.iter_batched_ref(start, |sim| sim.run().unwrap(), BatchSize::PerIteration);
    });
}

fn workloads() {
    let criterion = &mut Criterion::default().sample_size(30).configure_from_args();
    time_run(criterion, "mm1", EVENTS, Time::INFINITY, || Mm1::new(EVENTS));
    for members in [100, 10_000] {
        let end = Time::new(EVENTS / members as u64).unwrap();
        time_run(criterion, &format!("ring{members}"), EVENTS, end, || ring(members));
    }
    observing(criterion);
    for (kind, size) in [(Kind::Li, 200), (Kind::Hi, 200), (Kind::Ho, 200), (Kind::HoMod, 30)] {
        let shape = Shape::new(kind, size, size).unwrap();
        let name = format!("{kind}{size}").to_lowercase();
        let model = || DevStone::new(shape).unwrap();
        time_run(criterion, &name, shape.predicted().internal, Time::INFINITY, model);
        criterion.bench_function(&format!("setup/{name}"), |bencher| {
            let start = |()| Simulator::new(model()).unwrap();
            bencher.iter_batched(|| (), start, BatchSize::PerIteration);
        });
    }
}

criterion_main!(workloads);
