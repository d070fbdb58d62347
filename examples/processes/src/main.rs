//! Runs one of three models that are written as processes. Each has a twin for SimPy in `simpy/`.

mod clinic;
mod fuel;
mod machine_shop;

use std::path::PathBuf;

use clap::{Parser, ValueEnum};
use devs_core::process::Processes;
use devs_core::report::Report;
use devs_core::timeline::Timeline;
use devs_core::validation::Validation;
use devs_core::{Result, Settings, Simulator};

/// In minutes: a day, and four weeks more.
const WARM_UP: u32 = 24 * 60;
const UNTIL: u32 = 29 * WARM_UP;

/// Runs a model of processes for four weeks, and prints its measures. Times are in minutes.
#[derive(Parser)]
struct Options {
    /// The model
    #[arg(value_enum, default_value_t = Choice::Clinic)]
    model: Choice,
    /// The seed of the random numbers
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The number of independent runs
    #[arg(long, default_value_t = 10, value_parser = clap::value_parser!(u64).range(1..=100_000))]
    replications: u64,
    /// Prints one JSON object in place of the table
    #[arg(long)]
    json: bool,
    /// Also writes the measures and a timeline to this file, as a page for a browser
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Also writes the timeline of the second day to this file, as a trace for Perfetto
    #[arg(long, value_name = "FILE")]
    timeline: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Choice {
    Clinic,
    MachineShop,
    Fuel,
}

fn main() -> Result<()> {
    let Options { model: choice, seed, replications, json, report, timeline: trace } =
        Options::parse();
    let model = match choice {
        Choice::Clinic => Processes::new(clinic::clinic),
        Choice::MachineShop => Processes::new(machine_shop::shop),
        Choice::Fuel => Processes::new(fuel::station),
    };
    let runs = Validation::until(UNTIL)?
        .warm_up(WARM_UP)?
        .seed(seed)
        .replications(replications)
        .run(&model)?;

    let mut first_run = Simulator::with_settings(model, Settings::new().seed(seed))?;
    first_run.run_to(WARM_UP)?;
    let timeline = Timeline::of(first_run, 2 * WARM_UP)?;
    trace.map_or(Ok(()), |file| timeline.write_trace(file))?;
    report.map_or(Ok(()), |file| {
        Report::new(format_args!("{choice:?}")).runs(&runs).timeline(&timeline).write(file)
    })?;

    if json {
        println!("{}", serde_json::json!(runs))
    } else {
        println!("{runs}")
    }
    Ok(())
}
