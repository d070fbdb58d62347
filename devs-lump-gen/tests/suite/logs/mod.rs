//! Models from the logs of real systems.

mod calendars;
mod checks;
pub(crate) mod command;
mod distributions;
mod generators;
mod jobs;
#[allow(unreachable_pub, reason = "the examples share the file")]
#[path = "../../../../tests/support/program.rs"]
mod program;
mod real;

use std::fmt::Write;
use std::path::PathBuf;

use devs_core::frame::{Generator, Transducer};
use devs_core::prelude::*;
use devs_core::rand::RngExt;
use devs_core::rand_distr::Exp1;
use devs_lump_gen::{Fitted, Lump};
use tempfile::TempDir;

use crate::parts::*;

/// A log on disk.
struct Saved {
    folder: TempDir,
    file: PathBuf,
}

impl Saved {
    fn new(header: &str, rows: impl IntoIterator<Item = String>) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let (file, mut text) = (folder.path().join("desk.csv"), format!("{header}\n"));
        rows.into_iter().for_each(|row| writeln!(text, "{row}").unwrap());
        std::fs::write(&file, text).unwrap();
        Self { folder, file }
    }

    fn of_jobs(jobs: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self::new(
            "arrival,departure",
            jobs.into_iter().map(|(arrival, departure)| format!("{arrival:.6},{departure:.6}")),
        )
    }

    fn of_arrivals(times: impl IntoIterator<Item = f64>) -> Self {
        Self::new("arrival", times.into_iter().map(|time| format!("{time:.6}")))
    }

    fn lump(&self) -> Lump {
        Lump::new("Desk").log(&self.file)
    }
}

fn exponentials(seed: u64) -> impl Iterator<Item = f64> {
    let mut random = random(seed);
    std::iter::repeat_with(move || random.sample(Exp1))
}

fn after_gaps(gaps: impl Iterator<Item = f64>) -> impl Iterator<Item = f64> {
    gaps.scan(0.0, |now, gap| {
        *now += gap;
        Some(*now)
    })
}

fn poisson(rate: f64, jobs: usize) -> impl Iterator<Item = f64> {
    after_gaps(exponentials(1).take(jobs).map(move |gap| gap / rate))
}

/// The arrivals and departures at one server of rate 1, by Lindley's recursion.
fn single_server(rate: f64, jobs: usize) -> impl Iterator<Item = (f64, f64)> {
    poisson(rate, jobs).zip(exponentials(2)).scan(0.0_f64, |free, (arrival, work)| {
        *free = free.max(arrival) + work;
        Some((arrival, *free))
    })
}

/// What a transducer behind the model makes of these arrivals.
fn driven(fitted: &Fitted, arrivals: impl IntoIterator<Item = Time>, seed: u64) -> [f64; 2] {
    #[derive(Coupled)]
    #[couple(door.job -> desk.job, desk.done -> exit.done)]
    struct Office<D = Station> {
        door: Generator,
        desk: D,
        exit: Transducer,
    }
    let (door, desk) = (Generator::recorded(arrivals).unwrap(), fitted.model::<Station>().unwrap());
    let mut simulator = seeded(Office { door, desk, exit: Transducer::new() }, seed);
    simulator.run().unwrap();
    ["sojourn_mean", "sojourn_p95"].map(|measure| simulator.measures().get(measure).unwrap())
}

/// When a lone job that comes at time 0 leaves.
fn lone_job(fitted: &Fitted) -> f64 {
    driven(fitted, [Time::ZERO], 0)[0]
}
