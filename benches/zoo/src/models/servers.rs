//! A pool of workers behind a dispatcher. The conditions keep the arrivals and change the number of
//! workers, which is inside the part: its ports show nothing of the change. Times are in seconds.
//!
//! ```text
//! tasks -> [ dispatcher -> workers ] -> meter
//! ```

use devs_core::Result;
use devs_core::blocks::{ByJob, Queue};
use devs_core::experiment::Experiment;
use devs_core::frame::{Generator, Maker};
use devs_core::lump::Lumpable;
use devs_core::prelude::*;
use devs_core::rand_distr::Exp;
use devs_lump_gen::Study;
use serde::{Deserialize, Serialize};

use crate::condition::{FAR, OBSERVED};
use crate::kind::Kind;
use crate::meter::{Measured, Meter};
use crate::{Condition, Specimen, draw};

/// The tasks a second.
pub const RATE: f64 = 6.0;
/// The mean of the exponential time to dispatch a task.
pub const DISPATCH: f64 = 0.05;
/// The mean of a task's exponential work. One with more is long.
pub const WORK: f64 = 1.0;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Task {
    id: u64,
    created: Time,
    work: f64,
    owner: u16,
}

impl Measured for Task {
    const CLASSES: &[&str] = &["short", "long"];

    fn class(&self) -> usize {
        usize::from(self.work > WORK)
    }

    fn created(&self) -> Time {
        self.created
    }
}

#[derive(Coupled, Clone)]
#[devs(input(task: Task), output(done: Task))]
#[couple(self.task -> dispatcher.job, dispatcher.done -> workers.job, workers.done -> self.done)]
struct Pool {
    dispatcher: Queue<Task>,
    workers: Queue<Task, ByJob<Task>>,
}

#[derive(Coupled, Clone)]
#[couple(tasks.job -> pool.task, pool.done -> meter.done)]
struct Farm<S = Pool> {
    tasks: Generator<Maker<Task>>,
    pool: S,
    meter: Meter<Task>,
}

fn farm<S>(rate: f64, pool: S) -> Result<Farm<S>> {
    let tasks = Maker::new(|id, cx| Task {
        id,
        created: cx.now(),
        work: draw::exponential(WORK, cx),
        owner: cx.rng().random_range(0..25),
    });
    Ok(Farm { tasks: Generator::poisson(rate)?.making(tasks), pool, meter: Meter::default() })
}

#[derive(Clone, Copy)]
struct Workers(usize);

impl Kind for Workers {
    type Part = Pool;

    const NAME: &str = "servers";
    const PATH: &str = "pool";
    const WARM_UP: f64 = 200.0;

    fn conditions() -> Vec<(Condition, Self)> {
        vec![
            Self(8).condition("8-servers", OBSERVED, 200_000),
            Self(7).condition("7-servers", FAR, 400_000),
            Self(10).condition("10-servers", FAR, 100_000),
            Self(16).condition("16-servers", FAR, 50_000),
        ]
    }

    fn job_rate(self) -> f64 {
        RATE
    }

    fn part(self) -> Result<Pool> {
        Ok(Pool {
            dispatcher: Queue::new(Exp::new(1.0 / DISPATCH)?),
            workers: Queue::new(ByJob::new(|task: &Task, _| task.work)).servers(self.0),
        })
    }

    fn whole<S: Like<Pool> + Clone>(self, pool: S) -> Result<impl Model + Clone> {
        farm(RATE, pool)
    }
}

/// The model, observed with eight workers.
pub fn specimen() -> Specimen {
    Specimen::of::<Workers>()
}

#[derive(Parameters)]
struct Design {
    /// The workers in the pool
    #[devs(default = 8, range = 1..=1000)]
    servers: usize,
    /// The tasks a second
    #[devs(default = RATE, above = 0.0)]
    rate: f64,
}

/// A sweep of 110 points over the workers and the arrivals, with the pool lumped for both.
///
/// # Errors
/// None, as its settings are fixed.
pub fn study() -> Result<Experiment> {
    let build =
        |design: &Design| farm(design.rate, Lumpable::from(Workers(design.servers).part()?));
    let study =
        Study::new("LumpedPool").range("servers", 7..=16).range("rate", 4.0..=RATE).budget(1_000);
    Ok(Experiment::new(build)?
        .until(Workers::WARM_UP + 5_000.0)?
        .warm_up(Workers::WARM_UP)?
        .sweep("servers", 7..=16)
        .sweep("rate", (20..=30).map(|fifths| f64::from(fifths) / 5.0))
        .lumped(|farm: &mut Farm<Lumpable<Pool>>| &mut farm.pool, study))
}
