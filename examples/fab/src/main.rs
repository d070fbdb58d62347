//! Runs a wafer fab and its lumped version, and compares the two.

use std::ffi::OsString;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::{Parser, Subcommand};
use devs_core::Result;
use devs_core::cli::ComparisonFlags;
use fab::lumping::lump;
use fab::model::{Fab, FabData, Scenario, factory, made_up};
use fab::transfer::{self, validation};

/// Runs a wafer fab and its lumped version, and compares their throughput in lots a day and their
/// cycle times in days.
#[derive(Parser)]
#[command(allow_negative_numbers = true, args_conflicts_with_subcommands = true)]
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
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Sweeps the releases, the share of hot lots and the tools at the bottleneck, with a lumped fab
    #[command(disable_help_flag = true)]
    Study {
        /// A folder with a fab of the SMT2020 testbed; it must come first
        #[arg(long, value_name = "FOLDER")]
        data: Option<PathBuf>,
        /// Those of any experiment; `--help` lists them
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<OsString>,
    },
    /// Lumps the fab once, and validates it there, at other releases and on a ramp, beside the naive model
    Transfer {
        /// A folder with a fab of the SMT2020 testbed [default: a small made-up fab]
        #[arg(long, value_name = "FOLDER")]
        data: Option<PathBuf>,
        /// The share of the data's releases at which it is observed
        #[arg(long, value_name = "SHARE", default_value_t = 0.87, value_parser = within(0.001..=10.0))]
        release: f64,
        /// The seed of the comparisons
        #[arg(long, default_value_t = 1)]
        seed: u64,
        /// The number of independent runs of each model
        #[arg(long, default_value_t = 10, value_parser = clap::value_parser!(u64).range(2..=1_000))]
        replications: u64,
    },
}

fn within(range: RangeInclusive<f64>) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = text.parse().ok().filter(|number| range.contains(number));
        number.ok_or_else(|| format!("expected a number from {} to {}", range.start(), range.end()))
    }
}

devs_core::include_lumped!(LumpedFab);

/// A fab from files is observed for this many days, at the rate of releases that is asked for.
const OBSERVED_DAYS: f64 = 1_500.0;

fn main() -> Result<()> {
    let Options { data: folder, release, days, flags, command } = Options::parse();
    let read = |folder: &Option<PathBuf>| folder.as_ref().map_or_else(|| Ok(made_up()), fab::read);
    match command {
        Some(Command::Study { data, arguments }) => {
            return fab::study(read(&data)?)?.command(arguments);
        }
        Some(Command::Transfer { data, release, seed, replications }) => {
            let data = read(&data)?;
            let fitted = lump(&data, &[release], OBSERVED_DAYS)?.fit()?;
            flags.explain(fitted.report())?;
            let lumped = (release, fitted.model::<Fab>()?);
            return flags.explain(transfer::compare(&data, lumped, (seed, replications))?);
        }
        None => {}
    }
    let flags = flags.with_cost("step", "steps");
    let data = read(&folder)?.with(&Scenario { release, ..Scenario::default() })?;
    flags.explain(summary(&data))?;
    warn_of_overload(&data);

    let (base, validation) = (factory(&data, Fab::new(&data)), validation(&data, days)?);
    if flags.is_base_only() {
        flags.print_base(validation, &base)
    } else if folder.is_none() {
        flags.print(validation, &base, &factory(&data, LumpedFab::new()))
    } else {
        let fitted = lump(&data, &[1.0], OBSERVED_DAYS)?.fit()?;
        flags.explain(fitted.report())?;
        fitted
            .report()
            .warnings()
            .filter(|_| flags.is_json())
            .for_each(|warning| eprintln!("warning: {warning}"));
        flags.print(validation, &base, &factory(&data, fitted.model::<Fab>()?))
    }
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
