//! A fire spreads over an endless forest, and is drawn as a picture.
//!
//! The forest starts as one plot. Every other comes into being when a spark first reaches it, so
//! the run costs what has burnt, whatever the size of the land.
//!
//! ```text
//!   plot   plot   plot
//!       \    |    /
//!   plot -- plot -- plot      flame -> map(direction) -> spark, to each of eight neighbours
//!       /    |    \
//!   plot   plot   plot
//! ```

mod fire;
mod life;
mod picture;

use std::error::Error;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use devs_core::prelude::*;

use fire::{Ground, Land};
use picture::Picture;

/// Spreads a fire over a growing cell space and draws it.
#[derive(Parser)]
#[command(allow_negative_numbers = true, args_conflicts_with_subcommands = true)]
struct Arguments {
    /// When to stop, up to 500. In calm, dry air the fire crosses one plot in a unit of time
    #[arg(long, default_value_t = 150.0, value_parser = between(0.0, 500.0))]
    until: f64,
    /// The share of plots that have trees, from 0 to 1
    #[arg(long, default_value_t = 0.55, value_parser = between(0.0, 1.0))]
    density: f64,
    /// The wind towards the east, from -0.9 to 0.9 of the fire's own speed
    #[arg(long, default_value_t = 0.5, value_parser = between(-0.9, 0.9))]
    wind: f64,
    /// Each plot is slower to catch fire by a random share up to this, at most 100
    #[arg(long, default_value_t = 1.0, value_parser = between(0.0, 100.0))]
    dampness: f64,
    /// Pixels along the side of a plot, from 1 to 8
    #[arg(long, default_value_t = 4, value_parser = clap::value_parser!(u8).range(1..=8))]
    scale: u8,
    /// The seed of the random numbers
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The PNG file to write
    #[arg(long, default_value = "fire.png")]
    output: PathBuf,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Plays the Game of Life on many cores instead
    Life(life::Arguments),
}

fn between(low: f64, high: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = text.parse().ok().filter(|number| (low..=high).contains(number));
        number.ok_or_else(|| format!("expected a number from {low} to {high}"))
    }
}

fn run(arguments: Arguments) -> Result<(), Box<dyn Error>> {
    let Arguments { until, density, wind, dampness, scale, seed, output, json, command } =
        arguments;
    if let Some(Command::Life(arguments)) = command {
        return Ok(writeln!(std::io::stdout(), "{}", life::run(arguments)?)?);
    }
    let forest = fire::forest(Land { density, wind, dampness })?;
    let mut sim = Simulator::with_settings(forest, Settings::new().seed(seed))?;
    sim.run_to(until)?;

    let (forest, spreading) = (sim.model(), sim.next_time().is_finite());
    let picture = Picture::of(forest, sim.now(), scale.into());
    let file = output.display().to_string();
    picture.save(&output).map_err(|error| format!("cannot write {file}: {}", error.kind()))?;

    let (cells, Picture { width, height, .. }) = (forest.len(), picture);
    let burnt = forest.iter().filter(|plot| matches!(plot.ground, Ground::Alight { .. })).count();
    let report = if json {
        let report = serde_json::json!({
            "time": until, "cells": cells, "burnt": burnt, "spreading": spreading,
            "output": file, "width": width, "height": height,
        });
        report.to_string()
    } else {
        let state = if spreading { "is still spreading" } else { "has gone out" };
        format!(
            "At time {until} the fire {state}. It has burnt {burnt} of the {cells} plots that it reached.\n\
             Wrote {file}, {width} by {height} pixels."
        )
    };
    Ok(writeln!(std::io::stdout(), "{report}")?)
}

fn main() -> ExitCode {
    match run(Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
