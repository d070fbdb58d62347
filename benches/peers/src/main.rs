//! Times the engine beside other simulators and hand-written loops.
//!
//! All contenders of a workload do the same work with the same draws, and the run fails if their
//! counts differ. Each trial is a process of its own, and the repeats take turns, so that a change
//! in the machine's load reaches all contenders alike.

mod contenders;
mod report;
mod rows;
mod streams;
mod trial;
mod workload;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

use contenders::Contender;
use workload::Workload;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Times the engine beside other simulators and hand-written loops.
#[derive(Parser)]
struct Arguments {
    /// Run only these workloads
    #[arg(long, value_delimiter = ',')]
    workload: Vec<Workload>,
    /// Run only these contenders
    #[arg(long, value_delimiter = ',')]
    contender: Vec<Contender>,
    /// The number of trials of which each figure is the median
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..=1000))]
    repeats: u32,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Run one workload and one contender once, in this process: for a profiler
    #[arg(long)]
    trial: bool,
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

fn run(arguments: &Arguments) -> Result<()> {
    let entries = rows::entries(&arguments.workload, &arguments.contender)?;
    let text = if arguments.trial {
        let [entry] = entries[..] else {
            return Err("--trial needs one workload and one contender".into());
        };
        serde_json::to_string(&entry.run_here()?)?
    } else {
        let rows = rows::measure(&entries, arguments.repeats)?;
        if arguments.json { report::json(&rows) } else { report::tables(&rows) }
    };
    Ok(writeln!(io::stdout(), "{text}")?)
}
