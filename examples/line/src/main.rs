//! Runs a line of 100 servers and its lumped version, and compares the two.

mod model;

use clap::{Parser, value_parser};
use devs_core::validation::{Flags, Validation};
use model::{Line, factory, line, warm_up};

devs_core::include_lumped!(LumpedLine);

/// Runs a line of 100 exponential servers of rate 1 and its lumped version, and compares the two.
#[derive(Parser)]
#[command(allow_negative_numbers = true)]
struct Options {
    /// The rate of arrivals, which is also each server's utilisation
    #[arg(long, default_value_t = 0.7, value_parser = below_capacity)]
    load: f64,
    /// Jobs in all replications together, on average and not counting the warm-up
    #[arg(long, default_value_t = 500_000, value_parser = value_parser!(u64).range(1..))]
    jobs: u64,
    #[command(flatten)]
    flags: Flags,
}

fn below_capacity(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|load| (0.001..=0.99).contains(load))
        .ok_or("expected a number from 0.001 to 0.99")
}

fn main() -> devs_core::Result<()> {
    let Options { load, jobs, flags } = Options::parse();
    let validation = Validation::until(warm_up(load) + flags.share(jobs) as f64 / load)?
        .tolerance("throughput", 0.01)
        .tolerance("sojourn_mean", 0.03)
        .tolerance("sojourn_p95", 0.05);
    flags.print(validation, &factory(load, line())?, &factory(load, LumpedLine::new())?)
}
