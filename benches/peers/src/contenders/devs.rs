//! Our engine, on the models of `devs-benches` and `devstone`.

use devs_benches::mm1::Mm1;
use devs_benches::processes::Totals;
use devs_benches::ring::{Ring, ring};
use devs_core::RandomStream;
use devs_core::prelude::*;
use devs_core::process::Processes;
use devstone::DevStone;

use crate::Result;
use crate::trial::Trial;
use crate::workload::{Counts, Task, devstone_counts, ring_counts};

pub fn run(task: Task) -> Result<Trial> {
    match task {
        Task::Mm1 { jobs } => trial(
            || Ok(Mm1::new(jobs)),
            Time::INFINITY,
            |model| [model.jobs_done(), model.time_in_system().ticks(), 0, 0],
        ),
        Task::Ring { members, end } => trial(
            || Ok(ring(members)),
            Time::from_ticks(end),
            |ring: &Ring| ring_counts(ring.iter().map(|member| member.received)),
        ),
        Task::DevStone(shape) => {
            trial(|| DevStone::new(shape), Time::INFINITY, |model| devstone_counts(model.counts()))
        }
    }
}

pub fn processes(
    model: fn(u64, [RandomStream; 2], Totals) -> Processes,
    jobs: u64,
) -> Result<Trial> {
    let (streams, totals) = (crate::streams::of_mm1()?, Totals::default());
    let count = |_: &Processes| [totals.get().0, totals.get().1.ticks(), 0, 0];
    trial(|| Ok(model(jobs, streams, totals.clone())), Time::INFINITY, count)
}

fn trial<M: Model>(
    build: impl FnOnce() -> devs_core::Result<M>,
    end: Time,
    count: impl FnOnce(&M) -> Counts,
) -> Result<Trial> {
    Trial::of(
        || Ok(Simulator::new(build()?)?),
        |sim| Ok(sim.run_to(end).map(drop)?),
        |sim| count(sim.model()),
    )
}
