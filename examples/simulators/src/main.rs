//! Models that were lumped from ns-3, SUMO and SimPy, used from Rust. None of the three is needed here.

mod campus;
mod speed;

use std::time::Instant;

use clap::{Parser, Subcommand};
use devs_core::validation::Validation;

devs_core::include_lumped!(WifiCell);
devs_core::include_lumped!(Corridor);
devs_core::include_lumped!(Clinic);

/// Runs a campus of Wi-Fi cells behind a backbone. Each cell is a model that was lumped from ns-3.
#[derive(Parser)]
struct Options {
    #[command(subcommand)]
    command: Option<Command>,
    /// The number of cells
    #[arg(long, default_value_t = 1_000, value_parser = clap::value_parser!(u32).range(1..=100_000))]
    cells: u32,
    /// The packets that the stations of one cell send in a second
    #[arg(long, default_value_t = campus::PACKETS_PER_SECOND)]
    rate: f64,
    /// The speed of the backbone, in Gbit/s
    #[arg(long, default_value_t = 12.0)]
    backbone: f64,
    /// The simulated seconds of each of the three runs
    #[arg(long, default_value_t = 1.0)]
    seconds: f64,
    /// The seed of the random numbers
    #[arg(long, global = true, default_value_t = 1)]
    seed: u64,
    /// Prints one JSON object in place of the text
    #[arg(long, global = true)]
    json: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Times a job in each of the three models, with its generator, at the rate of its sample
    Speed {
        /// The number of jobs for each
        #[arg(long, default_value_t = 3_000_000)]
        jobs: u64,
    },
}

fn main() -> devs_core::Result<()> {
    let Options { command, cells, rate, backbone, seconds, seed, json } = Options::parse();
    if let Some(Command::Speed { jobs }) = command {
        let times = speed::nanoseconds_per_job(jobs, seed)?;
        if json {
            println!("{}", serde_json::json!({ "ns_per_job": times }));
        } else {
            times.iter().for_each(|(model, time)| println!("{model:10}{time:6.0} ns a job"));
        }
        return Ok(());
    }
    let began = Instant::now();
    let campus = campus::campus(cells as usize, rate, backbone)?;
    let runs = Validation::until(seconds)?.replications(3).seed(seed).run(&campus)?;
    let (elapsed, alarms) =
        (began.elapsed().as_secs_f64(), runs.lumping().map(|it| &it.outside_frame));
    if json {
        let mut facts = serde_json::json!(runs);
        (facts["seconds"], facts["outside_frame"]) = (elapsed.into(), serde_json::json!(alarms));
        println!("{facts}");
    } else {
        println!("{cells} cells behind {backbone} Gbit/s, with times in seconds:\n\n{runs}");
    }
    Ok(())
}
