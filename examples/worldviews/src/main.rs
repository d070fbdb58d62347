//! Runs the four models of the library, and counts the tests that each level of analysis saves.

mod outcome;

use std::error::Error;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, ValueEnum, value_parser};
use devs_core::prelude::*;
use devs_core::report::Report;
use devs_core::world_view::{Analysis, ScanSettings, WorldView};
use outcome::Outcome;
use worldviews::{Harbor, MachineRepair, Mvs, SingleServer};

/// Runs the Condition Specifications of Nance, Overstreet and Page (1999).
#[derive(Parser)]
#[command(allow_negative_numbers = true)]
struct Arguments {
    /// The model [default: all four]
    model: Option<Name>,
    /// Which conditions are tested after an action [default: all three levels; with --json, full]
    #[arg(long)]
    analysis: Option<Level>,
    /// Jobs, repairs or ships, over all replications
    #[arg(long, default_value_t = 1_000_000, value_parser = value_parser!(u64).range(1..))]
    jobs: u64,
    /// Independent runs that share the jobs
    #[arg(long, default_value_t = 10, value_parser = value_parser!(u64).range(1..))]
    replications: u64,
    /// The time of each trip of the repairer
    #[arg(long, default_value = "2", value_parser = time)]
    travel: Time,
    /// The seed of the random streams
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Also test every pruned edge, and fail if its condition holds
    #[arg(long)]
    check: bool,
    /// Write the counts and the incidence graphs to this HTML file
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long, requires = "model")]
    json: bool,
    /// Print the incidence graph for Graphviz instead
    #[arg(long, requires = "model", conflicts_with_all = ["json", "report"])]
    dot: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Name {
    SingleServer,
    MachineRepair,
    Harbor,
    Mvs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Level {
    None,
    Dataflow,
    Full,
}

fn time(text: &str) -> Result<Time, Box<dyn Error + Send + Sync>> {
    let time = Time::new(text.parse::<f64>()?)?;
    if time.is_finite() { Ok(time) } else { Err("a trip must end".into()) }
}

fn spelling(value: impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

fn main() -> ExitCode {
    let printed = run(&Arguments::parse()).and_then(|text| Ok(write!(io::stdout(), "{text}")?));
    printed
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn run(arguments: &Arguments) -> Result<String, Box<dyn Error>> {
    let names = arguments.model.map_or(Name::value_variants().to_vec(), |name| vec![name]);
    let levels = match arguments.analysis {
        None if !arguments.json => Level::value_variants().to_vec(),
        chosen => vec![chosen.unwrap_or(Level::Full)],
    };
    arguments.report.iter().try_for_each(Report::check_writable)?;
    let (mut pages, mut report) = (Vec::new(), Report::new("World views"));
    for name in names {
        let graph = match name {
            Name::SingleServer => SingleServer::graph(),
            Name::MachineRepair => MachineRepair::graph(),
            Name::Harbor => Harbor::graph(),
            Name::Mvs => Mvs::graph(),
        };
        if arguments.dot {
            return Ok(graph.dot());
        }
        let outcomes = levels.iter().map(|&level| simulate(name, level, arguments));
        let outcomes = outcomes.collect::<Result<Vec<_>, _>>()?;
        pages.push(match arguments.json {
            true => format!("{}\n", outcomes[0].json()),
            false => outcome::text(&outcomes),
        });
        if arguments.report.is_some() {
            report = outcome::section(report, &outcomes).incidence_graph(&graph);
        }
    }
    arguments.report.iter().try_for_each(|file| report.write(file))?;
    Ok(pages.join("\n"))
}

fn simulate(name: Name, level: Level, arguments: &Arguments) -> devs_core::Result<Outcome> {
    let analysis = match level {
        Level::None => Analysis::None,
        Level::Dataflow => Analysis::DataFlow,
        Level::Full => Analysis::Full,
    };
    let scan = ScanSettings::new().analysis(analysis).digest();
    let scan = if arguments.check { scan.checked() } else { scan };
    let Arguments { jobs, replications, seed, travel, .. } = *arguments;
    let plan = outcome::Plan {
        model: spelling(name),
        level: spelling(level),
        analysis,
        jobs,
        replications,
        seed,
    };
    match name {
        Name::SingleServer => plan.run(|jobs| SingleServer::new(jobs, scan)),
        Name::MachineRepair => plan.run(|jobs| MachineRepair::new(jobs, travel, scan)),
        Name::Harbor => plan.run(|jobs| Harbor::new(jobs, scan)),
        Name::Mvs => plan.run(|jobs| Mvs::new(jobs, scan)),
    }
}
