//! A furnace whose temperature is continuous, serving a queue of parts.
//!
//! ```text
//! parts --job--> furnace --done--> exit
//! ```

mod furnace;

use std::path::PathBuf;

use clap::Parser;
use devs_core::Result;
use devs_core::continuous::Continuous;
use devs_core::frame::{Generator, Transducer};
use devs_core::prelude::*;
use devs_core::report::{Plot, Report, Series};
use devs_core::validation::Validation;
use furnace::{Furnace, furnace};

const DAY: u32 = 24 * 60;

/// Runs a furnace for two weeks, and prints its measures. Times are in minutes, and fuel in MJ.
#[derive(Parser)]
struct Options {
    /// The parts that come in an hour
    #[arg(long, default_value_t = 1.5)]
    rate: f64,
    /// The seed of the random numbers
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The number of independent runs
    #[arg(long, default_value_t = 10, value_parser = clap::value_parser!(u64).range(1..=100_000))]
    replications: u64,
    /// Prints one JSON object in place of the table
    #[arg(long)]
    json: bool,
    /// Also writes the measures and a plot of the temperatures to this file, as a page for a browser
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
}

#[derive(Coupled, Clone)]
#[couple(parts.job -> furnace.job, furnace.done -> exit.done)]
struct Shop {
    parts: Generator,
    furnace: Continuous<Furnace>,
    exit: Transducer,
}

/// The first five hours of the first run.
fn temperatures(shop: Shop, seed: u64) -> Result<Plot> {
    let (mut sim, mut chamber, mut part) =
        (Simulator::with_settings(shop, Settings::new().seed(seed))?, Vec::new(), Vec::new());
    for minute in (0..=600).map(|half| f64::from(half) / 2.0) {
        sim.run_to(minute)?;
        let state = sim.model().furnace.state_at(minute)?;
        chamber.push((minute, state[0]));
        part.push((minute, state[1]));
    }
    let plot = Plot::new("Temperatures").x_label("minutes").y_label("°C");
    Ok(plot.series(Series::new("chamber", chamber)).series(Series::new("part", part)))
}

fn main() -> Result<()> {
    let Options { rate, seed, replications, json, report } = Options::parse();
    let shop = Shop {
        parts: Generator::poisson(rate / 60.0)?,
        furnace: furnace(),
        exit: Transducer::new(),
    };
    let runs = Validation::until(15 * DAY)?
        .warm_up(DAY)?
        .seed(seed)
        .replications(replications)
        .run(&shop)?;
    if let Some(file) = report {
        Report::new("A furnace").runs(&runs).plot(temperatures(shop, seed)?).write(file)?;
    }
    if json {
        println!("{}", serde_json::json!(runs));
    } else {
        println!("{runs}");
    }
    Ok(())
}
