//! Runs the network with its stations in full and lumped, and compares the two.

use std::path::{Path, PathBuf};

use clap::{Parser, ValueEnum, value_parser};
use devs_core::frame::Generator;
use devs_core::records::Reader;
use devs_core::validation::{Flags, Validation};
use devs_core::{Error, ErrorKind, Like, Result};
use lan::model::{Lengths, SENSING_DELAY, Stations, Traffic};
use lan::{PhaseStations, PopulationStations, lumping};

/// Runs a CSMA network with its stations in full and lumped, and compares the two.
#[derive(Parser)]
#[command(allow_negative_numbers = true)]
struct Options {
    /// How the stations are lumped [default: population]
    #[arg(long)]
    method: Option<Method>,
    /// The number of stations [default: 1000, or 3 for phase]
    #[arg(long, value_parser = value_parser!(u32).range(1..=1_000_000))]
    stations: Option<u32>,
    /// Packets offered in each mean packet time
    #[arg(long, default_value_t = 0.6, value_parser = positive)]
    load: f64,
    /// Packets offered in all replications together
    #[arg(long, default_value_t = 200_000, value_parser = value_parser!(u64).range(1..))]
    packets: u64,
    /// Gives all packets this length in place of 100 to 1,099; runs the base model only
    #[arg(long, conflicts_with = "lumped_only", value_parser = value_parser!(u32).range(2 * i64::from(SENSING_DELAY) + 1..))]
    length: Option<u32>,
    /// Offers packets at the times in this log, scaled to the load, once in each replication
    #[arg(long, value_name = "FILE")]
    arrivals: Option<PathBuf>,
    #[command(flatten)]
    flags: Flags,
    #[command(flatten, next_help_heading = "Reading the log")]
    reader: Reader,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Method {
    Phase,
    Population,
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|load: &f64| load.is_normal() && *load > 0.0)
        .ok_or("expected a number above zero")
}

fn main() -> Result<()> {
    let options = Options::parse();
    let method = options.method.unwrap_or(Method::Population);
    let usual_stations = if method == Method::Phase { lumping::PHASE_STATIONS } else { 1000 };
    let stations = options.stations.map_or(usual_stations, |stations| stations as usize);
    let lengths = options
        .length
        .map_or(Lengths::THESIS, |length| Lengths { shortest: length, longest: length });
    let mut traffic =
        Traffic::poisson(stations, options.load, lengths, options.flags.share(options.packets))?;
    if let Some(file) = &options.arrivals {
        replay(file, &options, &mut traffic)?;
    }
    let validation = Validation::until_stopped();
    match method {
        _ if options.length.is_some() || options.flags.is_base_only() => {
            options.flags.print_base(validation, &traffic.base())
        }
        Method::Population => {
            let validation = validation.tolerance("delivered", 0.02).tolerance("collided", 0.04);
            compare(&options, validation, &traffic, PopulationStations::new(stations))
        }
        Method::Phase if stations == lumping::PHASE_STATIONS => compare(
            &options,
            validation.tolerance("delivered", 0.05),
            &traffic,
            PhaseStations::new(),
        ),
        // A phase model holds for one number of stations, so any other is observed now.
        Method::Phase => {
            let lumped = lumping::phase(stations)?.fit()?.model::<Stations>()?;
            compare(&options, validation.tolerance("delivered", 0.05), &traffic, lumped)
        }
    }
}

fn compare(
    options: &Options,
    validation: Validation,
    traffic: &Traffic,
    lumped: impl Like<Stations> + Clone,
) -> Result<()> {
    options.flags.print(validation, &traffic.base(), &traffic.through(lumped))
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
