//! Repeats the experiments of figures 21 (CSMA) and 22 (CSMA/CD) of Sevinc (1988): run time and
//! accuracy against the number of stations. It also measures the effect of the number of intervals of
//! elapsed time.

mod measure;
mod plot;
mod table;

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::{Parser, value_parser};
use devs_core::{Error, ErrorKind, Result};

use measure::Experiment;

/// Plots run time and accuracy of the lumped networks, and prints the same as Markdown tables.
#[derive(Parser)]
#[command(allow_negative_numbers = true)]
struct Options {
    /// Packets offered to each model, in all replications together
    #[arg(long, default_value_t = 200_000, value_parser = value_parser!(u64).range(100..))]
    packets: u64,
    /// The numbers of stations
    #[arg(long, value_delimiter = ',', default_value = "2,3,5,10,30,100,300,1000", value_parser = value_parser!(u32).range(1..=10_000))]
    stations: Vec<u32>,
    /// The seed of the random numbers
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Where the plot goes
    #[arg(long, value_name = "FILE", default_value = "docs/thesis.svg")]
    output: PathBuf,
}

fn main() -> Result<()> {
    let Options { packets, stations, seed, output } = Options::parse();
    let cannot_write = |cause: String| {
        Error::new(ErrorKind::Io, format_args!("cannot write {}: {cause}", output.display()))
    };
    let folder = output.parent().filter(|folder| *folder != Path::new("")).unwrap_or(".".as_ref());
    if output.is_dir() || !folder.is_dir() {
        return Err(cannot_write("it must be a file in a folder that exists".to_owned()));
    }
    let sizes: BTreeSet<usize> = stations.into_iter().map(|size| size as usize).collect();
    let results = Experiment::new(packets, seed).run(&sizes)?;
    let svg = plot::svg(&results).map_err(|error| cannot_write(error.to_string()))?;
    replace(folder, &output, &svg).map_err(|error| cannot_write(error.kind().to_string()))?;
    write!(io::stdout(), "{}", table::markdown(&results))
        .map_err(|error| Error::new(ErrorKind::Io, format_args!("cannot print: {error}")))
}

/// Leaves either the old file or the whole new one.
fn replace(folder: &Path, target: &Path, text: &str) -> io::Result<()> {
    let scratch = tempfile::tempdir_in(folder)?;
    let draft = scratch.path().join("draft");
    let mut file = std::fs::File::create(&draft)?;
    file.write_all(text.as_bytes())?;
    file.sync_all()?;
    std::fs::rename(draft, target)
}
