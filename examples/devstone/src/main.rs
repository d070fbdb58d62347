//! Runs one DEVStone model and prints its counts and times. The library shows the couplings.

use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;
use devs_core::Simulator;
use devstone::{Counts, DevStone, Kind, Shape};

/// Runs a DEVStone benchmark model.
#[derive(Parser)]
#[command(allow_negative_numbers = true)]
struct Arguments {
    /// LI, HI, HO or HOmod
    #[arg(default_value = "HO")]
    kind: Kind,
    /// One more than the atomic models in a level's longest row
    #[arg(default_value_t = 100)]
    width: usize,
    /// The number of nested levels
    #[arg(default_value_t = 100)]
    depth: usize,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

fn main() -> ExitCode {
    match run(&Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: &Arguments) -> Result<(), Box<dyn std::error::Error>> {
    let shape = Shape::new(arguments.kind, arguments.width, arguments.depth)?;
    let began = Instant::now();
    let mut sim = Simulator::new(DevStone::new(shape)?)?;
    let setup_seconds = began.elapsed().as_secs_f64();
    let began = Instant::now();
    sim.run()?;
    let run_seconds = began.elapsed().as_secs_f64();

    let Counts { atomics, internal, external, events } = sim.model().counts();
    let report = if arguments.json {
        serde_json::json!({
            "atomics": atomics, "internal": internal, "external": external, "events": events,
            "setup_seconds": setup_seconds, "run_seconds": run_seconds,
        })
        .to_string()
    } else {
        format!(
            "DEVStone {shape}\n\
             atomic models         {atomics}\n\
             internal transitions  {internal}\n\
             external transitions  {external}\n\
             events                {events}\n\
             set-up                {setup_seconds:.6} s\n\
             run                   {run_seconds:.6} s"
        )
    };
    Ok(writeln!(io::stdout(), "{report}")?)
}
