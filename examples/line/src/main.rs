//! Runs a line of 100 servers and its lumped version, and compares the two.

mod model;

use clap::{Parser, value_parser};
use devs_core::cli::ComparisonFlags;
use devs_core::validation::Validation;
use model::{Line, SERVERS, factory, line};

devs_core::include_lumped!(LumpedLine);

/// Runs a line of 100 exponential servers of rate 1 and its lumped version, and compares the two.
#[derive(Parser)]
#[command(allow_negative_numbers = true)]
struct Options {
    /// The rate of arrivals, which is also each server's utilisation
    #[arg(long, default_value_t = 0.7, value_parser = below_capacity)]
    load: f64,
    /// Jobs in all replications together, on average and not counting the warm-up [default:
    /// 500,000, and up to 2,000,000 at high loads]
    #[arg(long, value_parser = value_parser!(u64).range(1..))]
    jobs: Option<u64>,
    #[command(flatten)]
    flags: ComparisonFlags,
}

fn below_capacity(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|load| (0.001..=0.99).contains(load))
        .ok_or("expected a number from 0.001 to 0.99")
}

/// The variance of a run's mean grows as the square of `1 / (1 - load)`, and so must its length.
fn enough_jobs(load: f64) -> u64 {
    (70_000.0 / (1.0 - load).powi(2)).clamp(500_000.0, 2_000_000.0) as u64
}

fn main() -> devs_core::Result<()> {
    let Options { load, jobs, flags } = Options::parse();
    let jobs = jobs.unwrap_or_else(|| enough_jobs(load));
    // Ten times a job's mean time in system, for the line to fill.
    let warm_up = 10.0 * SERVERS as f64 / (1.0 - load);
    let validation = Validation::until(warm_up + flags.share(jobs) as f64 / load)?
        .warm_up(warm_up)?
        .tolerance("throughput", 0.01)
        .tolerance("sojourn_mean", 0.03)
        .tolerance("sojourn_p95", 0.05);
    flags.print(validation, &factory(load, line())?, &factory(load, LumpedLine::new())?)
}
