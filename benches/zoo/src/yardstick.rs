//! The cheapest lumped model, by which the cost of the others is given.

use devs_core::blocks::Delay;
use devs_core::frame::{Generator, Job, Transducer};
use devs_core::prelude::*;
use devs_core::validation::Validation;
use devs_core::{Like, Result};
use devs_lump_gen::{Lump, Method};

/// Enough for some tens of milliseconds.
const JOBS: f64 = 400_000.0;

type Part = Delay<Job, Time>;

#[derive(Coupled, Clone)]
#[couple(source.job -> part.job, part.done -> sink.done)]
struct Stream<P = Part> {
    source: Generator,
    part: P,
    sink: Transducer,
}

fn stream<P: Like<Part>>(part: P) -> Result<Stream<P>> {
    Ok(Stream { source: Generator::poisson(1.0)?, part, sink: Transducer::new() })
}

/// The seconds that a job takes now, from a generator through a model of `delay` to a transducer.
pub(crate) fn seconds_of_a_delay_job() -> Result<f64> {
    let base = Simulator::new(stream(Part::new(Time::new(10)?))?)?;
    let fitted = Lump::new("Yardstick")
        .method(Method::Delay)
        .explore(0)
        .observe::<Part>(base, "part", 1_000)
        .fit()?;
    let runs = Validation::until(JOBS)?.replications(1).run(&stream(fitted.model::<Part>()?)?)?;
    Ok(runs.seconds() / JOBS)
}
