//! Runs the network with its stations in full and lumped, and compares the two.

mod family_command;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::builder::RangedI64ValueParser;
use clap::{Parser, Subcommand, ValueEnum, value_parser};
use devs_core::cli::ComparisonFlags;
use devs_core::entity::{Entity, Pruning};
use devs_core::experiment::{Experiment, Goal};
use devs_core::frame::Generator;
use devs_core::records::Reader;
use devs_core::validation::Validation;
use devs_core::{Error, ErrorKind, Like, Result};
use lan::addressed::AddressedLan;
use lan::designs::{self, AnyLan, DETAIL};
use lan::model::{Lengths, SENSING_DELAY, Stations, Traffic};
use lan::{PhaseStations, PopulationStations, lumping, tolerances};

/// Runs a CSMA network with its stations in full and lumped, and compares the two.
#[derive(Parser)]
#[command(allow_negative_numbers = true, args_conflicts_with_subcommands = true)]
struct Options {
    #[command(subcommand)]
    command: Option<Command>,
    /// Runs this design from `lan family`, and compares it with its lumped model if it has one
    #[arg(long, value_name = "NAME", conflicts_with = "method")]
    design: Option<String>,
    /// How the stations are lumped [default: population]
    #[arg(long)]
    method: Option<Method>,
    /// The base to compare with [default: broadcast, and a last line on the addressed one]
    #[arg(long, conflicts_with = "design")]
    base: Option<Base>,
    /// The number of stations [default: 1000; 3 for phase; 50 for a design]
    #[arg(long, value_parser = value_parser!(u32).range(1..=1_000_000))]
    stations: Option<u32>,
    /// Packets offered in each mean packet time
    #[arg(long, default_value_t = 0.6, value_parser = positive)]
    load: f64,
    /// Packets offered in all replications together
    #[arg(long, default_value_t = 200_000, value_parser = value_parser!(u64).range(1..))]
    packets: u64,
    /// Gives all packets this length in place of 100 to 1,099; runs the base model only
    #[arg(long, conflicts_with = "lumped_only", value_parser = length())]
    length: Option<u32>,
    /// Offers packets at the times in this log, scaled to the load, once in each replication
    #[arg(long, value_name = "FILE")]
    arrivals: Option<PathBuf>,
    #[command(flatten)]
    flags: ComparisonFlags,
    #[command(flatten, next_help_heading = "Reading the log")]
    reader: Reader,
}

#[derive(Subcommand)]
enum Command {
    /// Lists the thesis's 11 designs, and with --run ranks them
    Family(family_command::Options),
    /// Prunes, sweeps and runs the family with the runner's own command line
    #[command(disable_help_flag = true)]
    Experiment {
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<OsString>,
    },
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Method {
    Phase,
    Population,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Base {
    /// The thesis's design, in which the channel tells every station everything
    Broadcast,
    /// The channel tells only the stations concerned
    Addressed,
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|load: &f64| load.is_normal() && *load > 0.0)
        .ok_or("expected a number above zero")
}

fn length() -> RangedI64ValueParser<u32> {
    value_parser!(u32).range(2 * i64::from(SENSING_DELAY) + 1..)
}

fn lengths(fixed: Option<u32>) -> Lengths {
    fixed.map_or(Lengths::THESIS, |length| Lengths { shortest: length, longest: length })
}

fn main() -> Result<()> {
    let mut options = Options::parse();
    match options.command.take() {
        Some(Command::Family(options)) => options.obey(),
        Some(Command::Experiment { arguments }) => {
            let experiment = Experiment::of_family::<AnyLan>(designs::all()?)?;
            experiment.rank("delivered", Goal::Maximize).command(arguments)
        }
        None => run(options),
    }
}

fn run(options: Options) -> Result<()> {
    let method = options.method.unwrap_or(Method::Population);
    let usual_stations = match method {
        _ if options.design.is_some() => 50,
        Method::Phase => lumping::PHASE_STATIONS,
        Method::Population => 1000,
    };
    let stations = options.stations.map_or(usual_stations, |stations| stations as usize);
    let lengths = lengths(options.length);
    let mut traffic =
        Traffic::poisson(stations, options.load, lengths, options.flags.share(options.packets))?;
    if let Some(file) = &options.arrivals {
        replay(file, &options, &mut traffic)?;
    }
    if let Some(name) = &options.design {
        return run_design(name, &options, &traffic);
    }
    let is_base_only = options.length.is_some() || options.flags.is_base_only();
    match method {
        _ if is_base_only && options.base == Some(Base::Addressed) => {
            options.flags.print_base(Validation::until_stopped(), &AddressedLan::new(&traffic))
        }
        _ if is_base_only => options.flags.print_base(Validation::until_stopped(), &traffic.base()),
        Method::Population => {
            compare(&options, tolerances::population(), &traffic, PopulationStations::new(stations))
        }
        Method::Phase if stations == lumping::PHASE_STATIONS => {
            compare(&options, tolerances::phase(), &traffic, PhaseStations::new())
        }
        // A phase model holds for one number of stations, so any other is observed now.
        Method::Phase => {
            let lumped = lumping::phase(stations)?.fit()?.model::<Stations>()?;
            compare(&options, tolerances::phase(), &traffic, lumped)
        }
    }
}

fn compare(
    Options { base, flags, .. }: &Options,
    validation: Validation,
    traffic: &Traffic,
    stations: impl Like<Stations> + Clone,
) -> Result<()> {
    let (addressed, lumped) = (AddressedLan::new(traffic), traffic.through(stations));
    if *base == Some(Base::Addressed) {
        return flags.print(validation, &addressed, &lumped);
    }
    flags.print(validation.clone(), &traffic.base(), &lumped)?;
    if base.is_some() || flags.is_json() || flags.is_lumped_only() {
        return Ok(());
    }
    let fair = flags.apply(validation).compare(&addressed, &lumped)?;
    let speed = fair.speedup().map(|speedup| format!(", and {speedup:.1} times as fast"));
    flags.explain(format_args!(
        "\nThat base sends all that the channel says to every station, as the thesis does.\n\
         Against one that addresses only the stations concerned (--base addressed): {}{}",
        fair.verdict(),
        speed.unwrap_or_default()
    ))
}

fn run_design(name: &str, options: &Options, traffic: &Traffic) -> Result<()> {
    let validation = tolerances::csma_cd();
    let conditions = conditions(traffic.stations, options.load, traffic.lengths, traffic.packets);
    let designs = designs::in_full()?.within(&conditions).designs()?;
    let design = designs.named(name)?;
    let model = |pruning| {
        AnyLan::from_pruning(pruning).map(|lan| lan.with_arrivals(traffic.arrivals.clone()))
    };
    if designs.name(&design) == lumping::LUMPED_DESIGN && options.length.is_none() {
        let (base, lumped) = (model(&design)?, model(&conditions.set(DETAIL, "lumped"))?);
        options.flags.print(validation, &base, &lumped)
    } else if options.flags.is_lumped_only() {
        let cause = format!("this design has no lumped model; {} has", lumping::LUMPED_DESIGN);
        Err(Error::new(ErrorKind::Setting, cause))
    } else {
        options.flags.print_base(validation, &model(&design)?)
    }
}

/// What the flags say of every design.
fn conditions(stations: usize, load: f64, lengths: Lengths, packets: u64) -> Pruning {
    let traffic =
        Pruning::new().set("stations.count", stations).set("load", load).set("packets", packets);
    traffic.set("shortest", lengths.shortest).set("longest", lengths.longest)
}

/// Takes the arrivals from a log, with its time stretched so that they offer the load.
fn replay(file: &Path, options: &Options, traffic: &mut Traffic) -> Result<()> {
    let log = options.reader.clone().arrivals_only().read(file)?;
    log.summary().warnings().for_each(|warning| eprintln!("warning: {warning}"));
    let times: Vec<f64> = log.arrivals().map(|time| time.as_f64()).collect();
    let Some(span) = times.last().filter(|span| **span > 0.0) else {
        let cause =
            format!("{}: a load needs arrivals at two different times at least", file.display());
        return Err(Error::new(ErrorKind::Setting, cause));
    };
    let stretch = times.len() as f64 * traffic.lengths.mean() / options.load / span;
    traffic.arrivals = Generator::recorded(times.iter().map(|time| time * stretch))?;
    traffic.packets = traffic.packets.min(times.len() as u64);
    Ok(())
}
