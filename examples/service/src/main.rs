//! Runs a two-stage service and its lumped version, and compares the two.

mod model;

use std::ops::Range;
use std::path::{Path, PathBuf};

use clap::Parser;
use devs_core::cli::ComparisonFlags;
use devs_core::frame::Generator;
use devs_core::records::{Log, Reader};
use devs_core::validation::Validation;
use devs_core::{Error, ErrorKind, Result, Simulator, Time};
use devs_lump_gen::{Lump, Method};
use model::{Requests, Service, cluster, generated_traffic};

devs_core::include_lumped!(LumpedService);

const TOKEN_COLUMNS: [&str; 2] = ["ContextTokens", "GeneratedTokens"];

/// Runs a two-stage language-model service and its lumped version, and compares the two.
#[derive(Parser)]
struct Options {
    /// A log of requests with the columns ContextTokens and GeneratedTokens. The lumped model is
    /// fitted on its first half and judged on the second. Without it, requests are generated
    #[arg(long, value_name = "FILE")]
    arrivals: Option<PathBuf>,
    #[command(flatten)]
    flags: ComparisonFlags,
    #[command(flatten, next_help_heading = "Reading the log")]
    reader: Reader,
}

fn main() -> Result<()> {
    let Options { arrivals, flags, reader } = Options::parse();
    let validation = Validation::until_stopped()
        .tolerance("throughput", 0.05)
        .tolerance("sojourn_mean", 0.1)
        .tolerance("sojourn_p95", 0.1);
    let Some(file) = arrivals else {
        let traffic = generated_traffic()?.limit(50_000);
        return flags.print(
            validation,
            &cluster(&traffic, Service::default()),
            &cluster(&traffic, LumpedService::new()),
        );
    };
    let log = TOKEN_COLUMNS.into_iter().fold(reader, Reader::number_column).read(&file)?;
    log.summary().warnings().for_each(|warning| eprintln!("warning: {warning}"));
    let (half, all) = (log.jobs().len() / 2, log.jobs().len());
    let (earlier, later) =
        (recorded_traffic(&file, &log, 0..half)?, recorded_traffic(&file, &log, half..all)?);
    let observed = Simulator::new(cluster(&earlier, Service::default()))?;
    let fitted = Lump::new("LumpedService")
        .method(Method::Delay)
        .observe::<Service>(observed, "service", Time::INFINITY)
        .fit()?;
    flags.explain(fitted.report())?;
    flags.print(
        validation,
        &cluster(&later, Service::default()),
        &cluster(&later, fitted.model::<Service>()?),
    )
}

/// These requests of the log, with the first at time zero.
fn recorded_traffic(file: &Path, log: &Log, requests: Range<usize>) -> Result<Generator<Requests>> {
    let count = |column: &str, request: usize| {
        let value = log.numbers(column).map_or(f64::NAN, |values| values[request]);
        (0.0..=f64::from(u32::MAX)).contains(&value).then_some(value as u32).ok_or_else(|| {
            let cause = format!(
                "{}: request {} in order of arrival has {value} as its {column}",
                file.display(),
                request + 1
            );
            Error::new(ErrorKind::Format, cause)
        })
    };
    let tokens = requests
        .clone()
        .map(|request| Ok([count(TOKEN_COLUMNS[0], request)?, count(TOKEN_COLUMNS[1], request)?]));
    let jobs = &log.jobs()[requests];
    Ok(Generator::recorded(jobs.iter().map(|job| job.arrival() - jobs[0].arrival()))?
        .making(Requests(tokens.collect::<Result<_>>()?)))
}
