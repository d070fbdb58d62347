//! `lan family`: lists the thesis's designs, and runs and ranks them.

use std::io::Write;
use std::path::PathBuf;

use clap::value_parser;
use devs_core::experiment::{Experiment, Goal, Point};
use devs_core::report::Report;
use devs_core::{Error, ErrorKind, Result};
use lan::designs::{self, AnyLan};
use serde_json::{Map, Value, json};

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Options {
    /// Runs each design, and ranks them by the packets delivered
    #[arg(long)]
    run: bool,
    /// The number of stations
    #[arg(long, default_value_t = 20, value_parser = value_parser!(u32).range(1..=1_000_000))]
    stations: u32,
    /// Packets offered in each mean packet time
    #[arg(long, default_value_t = 0.6, value_parser = crate::positive)]
    load: f64,
    /// Packets offered to each design, in all replications together
    #[arg(long, default_value_t = 20_000, value_parser = value_parser!(u64).range(1..))]
    packets: u64,
    /// Gives all packets this length in place of 100 to 1,099
    #[arg(long, value_parser = crate::length())]
    length: Option<u32>,
    /// The seed of the random numbers
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The number of independent runs of each design
    #[arg(long, default_value_t = 10, value_parser = value_parser!(u64).range(1..=100_000))]
    replications: u64,
    /// Prints one JSON object in place of the text
    #[arg(long)]
    json: bool,
    /// Also writes the ranking as an HTML page
    #[arg(long, value_name = "FILE", requires = "run")]
    report: Option<PathBuf>,
}

impl Options {
    pub fn obey(self) -> Result<()> {
        let packets = self.packets.div_ceil(self.replications);
        let lengths = crate::lengths(self.length);
        let family = designs::in_full()?.within(&crate::conditions(
            self.stations as usize,
            self.load,
            lengths,
            packets,
        ));
        let designs = family.designs()?;
        let names: Vec<String> = designs.iter().map(|design| designs.name(&design)).collect();
        let tree = family.structure().to_string();
        if !self.run && !self.json {
            return print(format!("{tree}\n\n{} designs:\n{}", names.len(), names.join("\n")));
        }
        let mut variants: Vec<Value> = names.iter().map(|name| json!({ "name": name })).collect();
        if self.run {
            let experiment =
                Experiment::of_family::<AnyLan>(family)?.rank("delivered", Goal::Maximize);
            let experiment = experiment.seed(self.seed).replications(self.replications);
            self.report.iter().try_for_each(Report::check_writable)?;
            let results = experiment.run()?;
            if let Some(file) = &self.report {
                let report = Report::new("The family of local area networks").results(&results);
                report.heading("Entity structure").code(&tree).write(file)?;
            }
            for (variant, point) in variants.iter_mut().zip(results.points()) {
                variant["measures"] = measures(point)?.into();
            }
            if !self.json {
                return print(results.to_string());
            }
            for (place, rank) in (1..).zip(results.ranking("delivered", Goal::Maximize)) {
                variants[rank.point]["rank"] = json!(place);
            }
        }
        print(json!({ "variants": variants }).to_string())
    }
}

fn measures(point: &Point) -> Result<Map<String, Value>> {
    match point.failures().first() {
        Some(failure) => Err(Error::new(ErrorKind::Model, &failure.cause)),
        None => Ok(point
            .estimates()
            .map(|(name, estimate)| (name.to_owned(), json!(estimate)))
            .collect()),
    }
}

fn print(text: String) -> Result<()> {
    let printed = writeln!(std::io::stdout(), "{text}");
    printed.map_err(|error| Error::new(ErrorKind::Io, format_args!("cannot print: {error}")))
}
