//! How many replicas of a language model meet a target for the first token? One replica is lumped, copies of
//! that model give the answer, and the base checks it.

mod server;
mod service;
mod sizes;

use std::path::{Path, PathBuf};

use clap::Parser;
use devs_core::stats::Estimate;
use devs_core::validation::Validation;
use devs_core::{Error, ErrorKind, Result, Settings, Simulator};
use devs_lump_gen::Lump;
use server::Server;
use service::service;
use sizes::Sizes;

/// Those of today's service.
const REPLICAS: usize = 32;
const MOST_REPLICAS: usize = 4 * REPLICAS;
const MEASURE: &str = "first_token_p95";
/// From the Microsoft Azure Public Dataset (CC BY 4.0; Patel et al., *Splitwise*, ISCA 2024).
const AZURE_FILE: &str = "../shared/data/AzureLLMInferenceTrace_code.csv";
const WARM_UP: f64 = 30.0;

/// Finds the fewest replicas of a language model that meet a target for the first token.
#[derive(Parser)]
struct Options {
    /// A CSV file with the columns ContextTokens and GeneratedTokens [default: the Azure trace if it is in
    /// ../shared/data, and else made-up sizes]
    #[arg(long, value_name = "FILE")]
    sizes: Option<PathBuf>,
    /// The requests in a second, for all replicas together
    #[arg(long, default_value_t = 110, value_parser = clap::value_parser!(u32).range(1..=1_000))]
    rate: u32,
    /// The milliseconds within which 95% of the requests must get their first token
    #[arg(long, value_name = "MS", default_value_t = 1_200)]
    target: u32,
    /// The requests of each run, and of the observation
    #[arg(long, default_value_t = 100_000, value_parser = clap::value_parser!(u32).range(1_000..=10_000_000))]
    requests: u32,
}

fn main() -> Result<()> {
    let Options { sizes, rate, target, requests } = Options::parse();
    let (rate, target, requests) = (f64::from(rate), f64::from(target) / 1e3, f64::from(requests));
    let file = sizes.or_else(|| Path::new(AZURE_FILE).exists().then(|| AZURE_FILE.into()));
    let sizes = file.as_deref().map_or(Ok(Sizes::MadeUp), Sizes::read)?;
    println!(
        "Request sizes: {}\n",
        file.map_or("made up".to_owned(), |file| file.display().to_string())
    );

    // One replica, with its share of today's requests.
    let (server, share) = (Server::default(), rate / REPLICAS as f64);
    let observed = Simulator::with_settings(
        service(&server, 1, share, &sizes)?,
        Settings::new().seed(u64::MAX),
    )?;
    let fitted = Lump::new("LumpedServer")
        .observe::<Server>(observed, "replicas[0].server", requests / share)
        .fit()?;
    println!("{}\n", fitted.report());
    let lumped = fitted.model::<Server>()?;

    let validation =
        Validation::until(WARM_UP + requests / rate)?.warm_up(WARM_UP)?.tolerance(MEASURE, 0.1);
    let meets = |replicas: usize| {
        let runs = validation.run(&service(&lumped, replicas, rate, &sizes)?)?;
        let time = runs.estimate(MEASURE).expect("the meter reports it");
        let is_outside = runs.lumping().is_some_and(|lumping| !lumping.outside_frame.is_empty());
        println!(
            "{replicas:3} lumped replicas: {time} s{}",
            if is_outside { ", outside the frame" } else { "" }
        );
        Ok::<_, Error>(time.mean <= target)
    };
    // From today's number, step to where the answer changes.
    let (mut fewest, is_met_today) = (REPLICAS, meets(REPLICAS)?);
    if is_met_today {
        while fewest > 1 && meets(fewest - 1)? {
            fewest -= 1;
        }
    } else {
        fewest += 1;
        while !meets(fewest)? {
            if fewest == MOST_REPLICAS {
                return Err(Error::new(
                    ErrorKind::Limit,
                    format!("even {fewest} replicas miss the target"),
                ));
            }
            fewest += 1;
        }
    }

    let on_base = |replicas: usize| {
        let comparison = validation.compare(
            &service(&server, replicas, rate, &sizes)?,
            &service(&lumped, replicas, rate, &sizes)?,
        )?;
        println!("\nWith {replicas} replicas:\n{comparison}");
        Ok::<_, Error>(side_of(
            comparison.base().estimate(MEASURE).expect("the meter reports it"),
            target,
        ))
    };
    println!("\nThe lumped model says {fewest} replicas.");
    for replicas in [fewest, fewest - 1].into_iter().filter(|replicas| *replicas > 0) {
        println!("On the base, {replicas} replicas {}.", on_base(replicas)?);
    }
    Ok(())
}

fn side_of(time: Estimate, target: f64) -> &'static str {
    match time.half_width {
        Some(width) if time.mean + width <= target => "meet the target",
        Some(width) if time.mean - width > target => "miss the target",
        _ => "are too near the target to tell",
    }
}
