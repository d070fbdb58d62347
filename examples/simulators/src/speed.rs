//! What a job costs in each model.

use std::collections::BTreeMap;
use std::time::Instant;

use devs_core::Result;
use devs_core::frame::{Generator, Maker, Transducer};
use devs_core::prelude::*;

use crate::{Clinic, ClinicClass, ClinicJob, Corridor, CorridorJob, CorridorRoute};
use crate::{WifiCell, WifiCellJob, campus};

/// Runs a model between a generator and a transducer, and gives the nanoseconds for each job.
macro_rules! time {
    ($model:ty, $job:ty, $source:expr, $jobs:expr, $seed:expr) => {{
        #[derive(Coupled)]
        #[couple(source.job -> model.job, model.done -> exit.done)]
        struct Timed {
            source: Generator<Maker<$job>>,
            model: $model,
            exit: Transducer<$job>,
        }
        let timed =
            Timed { source: $source.limit($jobs), model: <$model>::new(), exit: Transducer::new() };
        let (mut simulator, began) =
            (Simulator::with_settings(timed, Settings::new().seed($seed))?, Instant::now());
        simulator.run()?;
        began.elapsed().as_secs_f64() * 1e9 / $jobs as f64
    }};
}

pub(crate) fn nanoseconds_per_job(jobs: u64, seed: u64) -> Result<BTreeMap<&'static str, f64>> {
    let vehicles = Generator::poisson(0.33)?.making(Maker::new(|id, cx| {
        let route = match cx.rng().random_range(0..100) {
            0..35 => CorridorRoute::East,
            35..70 => CorridorRoute::West,
            70..90 => CorridorRoute::Across,
            _ => CorridorRoute::Joining,
        };
        CorridorJob { id, arrival: cx.now(), route }
    }));
    let patients = Generator::poisson(0.28)?.making(Maker::new(|id, cx| {
        let class = match cx.rng().random_range(0..100) {
            0..15 => ClinicClass::Urgent,
            15..65 => ClinicClass::Standard,
            _ => ClinicClass::Minor,
        };
        ClinicJob { id, arrival: cx.now(), class }
    }));
    let packets = campus::stations(campus::PACKETS_PER_SECOND)?;
    Ok(BTreeMap::from([
        ("wifi_cell", time!(WifiCell, WifiCellJob, packets, jobs, seed)),
        ("corridor", time!(Corridor, CorridorJob, vehicles, jobs, seed)),
        ("clinic", time!(Clinic, ClinicJob, patients, jobs, seed)),
    ]))
}
