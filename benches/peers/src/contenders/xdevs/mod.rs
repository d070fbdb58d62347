//! xdevs, without its parallel features, which would add CPU time to transitions this short.
//!
//! Its ports are `unsafe` to use. The condition is that an atomic model writes its own outputs only
//! in `lambda` and reads its own inputs only in `delta_ext`, and all models here keep to it.

/// The two accessors that `Atomic` asks for.
macro_rules! component_accessors {
    () => {
        fn get_component(&self) -> &Component {
            &self.component
        }

        fn get_component_mut(&mut self) -> &mut Component {
            &mut self.component
        }
    };
}

mod devstone;
mod mm1;
mod ring;

use xdevs::modeling::Coupled;
use xdevs::simulation::RootCoordinator;

use super::totals;
use crate::trial::Trial;
use crate::workload::Task;
use crate::{Result, streams};

pub fn run(task: Task) -> Result<Trial> {
    match task {
        Task::Mm1 { jobs } => {
            let streams = streams::of_mm1()?;
            trial(|| mm1::model(jobs, streams), f64::INFINITY)
        }
        Task::Ring { members, end } => {
            let streams = streams::of_ring(members)?;
            trial(|| ring::model(streams), (end + 1) as f64)
        }
        Task::DevStone(shape) => trial(|| devstone::model(shape), f64::INFINITY),
    }
}

/// Runs the events before `stop`.
fn trial(build: impl FnOnce() -> Coupled, stop: f64) -> Result<Trial> {
    let run = |root: &mut RootCoordinator<Coupled>| {
        root.simulate(stop);
        Ok(())
    };
    Trial::of(|| Ok(RootCoordinator::new(build())), run, totals::take)
}
