//! The command line.

use std::path::{Path, PathBuf};

use clap::parser::ValueSource;
use clap::{Args, CommandFactory, Parser, Subcommand};
use devs_core::records::{Reader, Unit};
use devs_core::{Error, ErrorKind, Result};
use devs_lump_gen::{Lump, Method};

use crate::files::{self, Kind};
use crate::programs::{Compare, Explore, Run};

const READING: &str = "Reading a log (all is detected, unless it is ambiguous)";

/// Turns a trace, the log of a real system, or another simulator into a lumped DEVS model.
#[derive(Parser)]
#[command(name = "devs-lump", version)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
    /// Prints one JSON object in place of the text
    #[arg(long, global = true)]
    pub(crate) json: bool,
}

/// Whether the command line sets any argument of its subcommand but these.
pub(crate) fn has_more_than(allowed: &[&str]) -> bool {
    let command = Arguments::command();
    let matches = command.clone().get_matches();
    let Some((name, given)) = matches.subcommand() else { return false };
    let names = command
        .find_subcommand(name)
        .into_iter()
        .flat_map(clap::Command::get_arguments)
        .map(|it| it.get_id().as_str());
    names
        .filter(|id| !allowed.contains(id))
        .any(|id| given.value_source(id) == Some(ValueSource::CommandLine))
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Says what was understood of a file, and which rows were skipped and why
    Inspect(Inspect),
    /// Fits a model on the earlier part of a file, and says whether it holds on the later part
    Check(Check),
    /// Fits a model on whole files, and writes it as Rust source or as a `.lump` file
    Generate(Generate),
    /// Fits named distributions to a log's times or to a column, and ranks them
    Fit(Fit),
    /// Lumps another simulator, which it runs on a sample of arrivals and on many others
    Explore(Explore),
    /// Stands in for that simulator: reads arrivals, and writes departures
    Run(Run),
    /// Runs that simulator and its model on the same arrivals, and says whether they agree
    Compare(Compare),
}

#[derive(Args)]
pub(crate) struct Fit {
    /// A log. Its times in system are fitted, or its gaps if it has only arrivals
    pub(crate) file: PathBuf,
    /// Fits the gaps between arrivals
    #[arg(long, conflicts_with = "column")]
    pub(crate) gaps: bool,
    /// Fits the numbers in this column, as they stand
    #[arg(long, value_name = "COLUMN", conflicts_with = "model_unit")]
    pub(crate) column: Option<String>,
    /// The unit of the fitted times, for a log whose own unit is known [default: s]
    #[arg(long, value_name = "UNIT")]
    pub(crate) model_unit: Option<Unit>,
    /// Writes a function that gives the distribution, named as the file is
    #[arg(short, long, value_name = "OUT.rs")]
    pub(crate) output: Option<PathBuf>,
    /// The distribution to write [default: the best]
    #[arg(long, requires = "output", value_parser = ["exponential", "gamma", "log-normal", "weibull", "empirical"])]
    pub(crate) distribution: Option<String>,
    /// Also writes the results to this file, as a page with plots
    #[arg(long, value_name = "FILE")]
    pub(crate) report: Option<PathBuf>,
    #[command(flatten, next_help_heading = READING)]
    pub(crate) reader: Reader,
}

#[derive(Args)]
pub(crate) struct Inspect {
    /// A log, a trace or a `.lump` file
    pub(crate) file: PathBuf,
    #[command(flatten, next_help_heading = READING)]
    pub(crate) reader: Reader,
}

#[derive(Args)]
pub(crate) struct Check {
    /// A log or a trace
    pub(crate) file: PathBuf,
    /// The share to fit on: of a log's jobs, or of the time of a trace without jobs
    #[arg(long, value_name = "SHARE", default_value_t = 0.5)]
    pub(crate) split: f64,
    /// The number of the model's runs [default: from 3 to 200, by the size of the file]
    #[arg(long, value_name = "N")]
    pub(crate) replications: Option<u64>,
    /// Also writes the results to this file, as a page for a browser
    #[arg(long, value_name = "FILE")]
    pub(crate) report: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) fitting: Fitting,
}

#[derive(Args)]
pub(crate) struct Generate {
    /// Logs, or traces, that all feed one model. Or one `.lump` file, to write out as it was fitted
    #[arg(required = true, value_name = "FILE")]
    pub(crate) files: Vec<PathBuf>,
    /// The file to write: Rust source, or the model as data if the name ends in `.lump`
    #[arg(short, long, value_name = "OUT.rs")]
    pub(crate) output: PathBuf,
    /// The type whose ports the model has [default: a trace's own; a log needs none]
    #[arg(long, value_name = "TYPE")]
    pub(crate) base: Option<String>,
    #[command(flatten)]
    pub(crate) naming: Naming,
    #[command(flatten)]
    pub(crate) fitting: Fitting,
}

#[derive(Args)]
pub(crate) struct Naming {
    /// The name of the model's type [default: the output's name in camel case]
    #[arg(long)]
    name: Option<String>,
    /// Makes the type `pub`, not `pub(crate)`
    #[arg(long)]
    public: bool,
    /// The path of devs-core, where the dependency is renamed
    #[arg(long, value_name = "PATH", default_value = "::devs_core")]
    core_crate: String,
}

impl Naming {
    pub(crate) fn lump(self, output: &Path) -> Lump {
        let lump = Lump::new(self.name.unwrap_or_else(|| files::type_name(output)))
            .core_crate(self.core_crate);
        if self.public { lump.public() } else { lump }
    }
}

#[derive(Args)]
pub(crate) struct Fitting {
    /// `flow`, `delay`, `tree` or `shared` for jobs, `replay` or `resample` for a log's arrivals,
    /// `phase` or `population` for a trace [default: the best that applies]
    #[arg(long)]
    method: Option<Method>,
    /// The largest relative error of a model that holds
    #[arg(long, value_name = "SHARE", default_value_t = devs_core::__private::DEFAULT_TOLERANCE)]
    tolerance: f64,
    /// The time to leave out at the start, in the model's unit
    #[arg(long, value_name = "TIME", default_value_t = 0.0)]
    warmup: f64,
    /// What one unit of the model's time is, for a log whose own unit is known [default: s]
    #[arg(long, value_name = "UNIT")]
    model_unit: Option<Unit>,
    /// The local date and time at which a run starts [default: the log's first arrival]
    #[arg(long, value_name = "DATE")]
    start_date: Option<String>,
    /// Makes a model that is the same at all hours, even if the log has a daily or weekly cycle
    #[arg(long, conflicts_with = "start_date")]
    ignore_cycles: bool,
    /// A column, known as a job arrives, that its time and outcome may depend on; may be repeated
    #[arg(long = "feature", value_name = "COLUMN")]
    features: Vec<String>,
    /// The seed of the runs in a check. Fitting needs none
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[command(flatten, next_help_heading = READING)]
    reader: Reader,
}

impl Fitting {
    pub(crate) fn add_to(self, lump: Lump, files: &[PathBuf]) -> Result<Lump> {
        let Self {
            method,
            tolerance,
            warmup,
            model_unit,
            start_date,
            ignore_cycles,
            features,
            seed,
            reader,
        } = self;
        let mut lump = lump.tolerance(tolerance).warm_up(warmup)?.seed(seed).reader(reader);
        if let Some(method) = method {
            lump = lump.method(method);
        }
        if let Some(unit) = model_unit {
            lump = lump.model_unit(unit);
        }
        lump = start_date.into_iter().fold(lump, Lump::start_date);
        lump = features.into_iter().fold(lump, Lump::feature_column);
        if ignore_cycles {
            lump = lump.ignore_cycles();
        }
        files.iter().try_fold(lump, |lump, file| match Kind::of(file)? {
            Kind::Trace => Ok(lump.__any_trace(file)),
            Kind::Log => Ok(lump.log(file)),
            Kind::Model => Err(Error::new(
                ErrorKind::Format,
                format_args!("{}: this is a fitted model, not a trace or a log", file.display()),
            )),
        })
    }
}
