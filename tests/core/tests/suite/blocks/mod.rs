//! The building blocks, against cases worked by hand and the formulas of queueing theory.

mod buffer;
mod calendars;
mod formulas;
mod queue;
mod reference;
mod router;
mod small;
mod source;
pub(crate) mod stored;
mod ties;

use devs_core::blocks::{ByJob, Queue};
use devs_core::prelude::*;
use devs_core::{Bag, Ports};

/// A job of a case worked by hand.
#[derive(Clone, Copy, Debug)]
struct Task {
    name: char,
    arrival: u32,
    work: u32,
    priority: i64,
    patience: Option<u32>,
}

/// Tasks named `a`, `b` and so on, from their arrivals, work and priorities.
fn tasks(list: &[(u32, u32, i64)]) -> Vec<Task> {
    let task =
        |(&(arrival, work, priority), name)| Task { name, arrival, work, priority, patience: None };
    list.iter().zip('a'..).map(task).collect()
}

fn work() -> ByJob<Task, u32> {
    ByJob::new(|task: &Task, _| task.work)
}

type FullQueue = Queue<Task, ByJob<Task, u32>, ByJob<Task, i64>, ByJob<Task>>;

fn with_priority_and_patience() -> FullQueue {
    Queue::new(work())
        .priority(ByJob::new(|task: &Task, _| task.priority))
        .patience(ByJob::new(|task: &Task, _| task.patience.map_or(f64::INFINITY, f64::from)))
}

/// A run in which the tasks will arrive at the input that `port` picks.
fn feed<M: Model>(
    model: M,
    tasks: &[Task],
    port: fn(&mut Inputs<M>) -> &mut Bag<Task>,
) -> Simulator<M> {
    let mut sim = Simulator::new(model).unwrap();
    for task in tasks {
        sim.inject(task.arrival, |input| port(input).send(*task)).unwrap();
    }
    sim
}

/// The bags sent until time 1,000, as in `3 ab, 5 lost c`. The first output goes unnamed.
fn sent<M: Model, const N: usize>(
    sim: &mut Simulator<M>,
    ports: fn(&Outputs<M>) -> [&Bag<Task>; N],
) -> String {
    let mut bags = Vec::new();
    let note = |now, out: &Outputs<M>| {
        for (index, bag) in ports(out).into_iter().enumerate().filter(|(_, bag)| !bag.is_empty()) {
            let names: String = bag.iter().map(|task| task.name).collect();
            bags.push(match index {
                0 => format!("{now} {names}"),
                _ => format!("{now} {} {names}", Outputs::<M>::NAMES[index]),
            });
        }
    };
    sim.run_receiving(1_000, note).unwrap();
    bags.join(", ")
}

#[track_caller]
fn assert_measures<M: Model>(sim: &Simulator<M>, tolerance: f64, expected: &[(&str, f64)]) {
    let measures = sim.measures();
    for (name, expected) in expected {
        let value = measures.get(name).unwrap_or_else(|| panic!("no `{name}` in {measures:?}"));
        let is_close = (value - expected).abs() <= tolerance * expected.abs();
        assert!(is_close, "`{name}` is {value}, not {expected}");
    }
}

const EXACT: f64 = 1e-12;
