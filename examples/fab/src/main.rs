//! Runs a wafer fab, and prints its throughput and cycle times.

use std::io::Write;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::Parser;
use devs_core::cli::ComparisonFlags;
use devs_core::validation::{Runs, Validation};
use devs_core::{Error, ErrorKind, Result};
use fab::model::{Fab, FabData, Scenario, factory, made_up};

/// Runs a wafer fab, and prints its throughput in lots a day and its cycle times in days.
#[derive(Parser)]
#[command(allow_negative_numbers = true)]
struct Options {
    /// A folder with a fab of the SMT2020 testbed [default: a small made-up fab]
    #[arg(long, value_name = "FOLDER")]
    data: Option<PathBuf>,
    /// The rate of releases, as a share of the data's
    #[arg(long, value_name = "SHARE", default_value_t = 1.0, value_parser = within(0.001..=10.0))]
    release: f64,
    /// The days of each run, after its warm-up
    #[arg(long, default_value_t = 365.0, value_parser = within(0.001..=1e6))]
    days: f64,
    #[command(flatten)]
    flags: ComparisonFlags,
}

fn within(range: RangeInclusive<f64>) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = text.parse().ok().filter(|number| range.contains(number));
        number.ok_or_else(|| format!("expected a number from {} to {}", range.start(), range.end()))
    }
}

fn main() -> Result<()> {
    let Options { data, release, days, flags } = Options::parse();
    if flags.is_lumped_only() {
        return Err(Error::new(ErrorKind::Setting, "--lumped-only: there is no lumped fab"));
    }
    let data = data.map_or_else(|| Ok(made_up()), fab::read)?;
    let data = data.with(&Scenario { release, ..Scenario::default() })?;
    flags.explain(summary(&data))?;
    warn_of_overload(&data);

    let warm_up = data.warm_up();
    let validation = flags.apply(Validation::until(warm_up + days)?.warm_up(warm_up)?);
    print(&validation.run(&factory(&data, Fab::new(&data)))?, flags.is_json())
}

fn summary(data: &FabData) -> String {
    let bottleneck = data.bottleneck();
    format!(
        "{} products, {} tool groups, {:.1} lots a day; {} days of warm-up\n\
         The bottleneck is {}, with {} tools that are {:.0}% loaded",
        data.routes.len(),
        data.groups.len(),
        data.lots_per_day(),
        data.warm_up(),
        data.groups[bottleneck].name,
        data.groups[bottleneck].tools,
        100.0 * data.utilisations()[bottleneck],
    )
}

fn warn_of_overload(data: &FabData) {
    let bottleneck = data.bottleneck();
    if data.utilisations()[bottleneck] >= 1.0 {
        let name = &data.groups[bottleneck].name;
        eprintln!("warning: {name} cannot keep up, so cycle times grow with the length of the run");
    }
}

fn print(runs: &Runs, as_json: bool) -> Result<()> {
    let steps: f64 = runs.values("steps").unwrap_or_default().iter().sum();
    let ns_per_step = 1e9 * runs.seconds() / steps;
    let text = if as_json {
        let mut report = serde_json::json!({ "base": runs });
        report["base"]["ns_per_step"] = ns_per_step.into();
        report.to_string()
    } else {
        format!("{runs}\n{ns_per_step:.0} ns for each step of a lot")
    };
    writeln!(std::io::stdout(), "{text}").map_err(|error| Error::new(ErrorKind::Io, error))
}
