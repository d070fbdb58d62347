//! A sweep over the releases, the share of hot lots and the tools at the bottleneck.

use devs_core::Result;
use devs_core::experiment::Experiment;
use devs_core::lump::Lumpable;
use devs_core::prelude::*;
use devs_lump_gen::Study;

use crate::model::{Fab, FabData, Factory, Scenario, factory};

/// The days of each run, after its warm-up.
const DAYS: f64 = 120.0;

#[derive(Parameters)]
struct Design {
    /// The rate of releases, as a share of the data's
    #[devs(default = 0.9, above = 0.0)]
    release: f64,
    /// The share of all lots that are hot
    #[devs(default = 0.05, range = 0.0..=1.0)]
    hot_share: f64,
    /// The tools that are added to the bottleneck
    #[devs(range = 0..=1000)]
    extra_tools: u32,
}

type Plant = Factory<Lumpable<Fab>>;

fn plant(data: &FabData, &Design { release, hot_share, extra_tools }: &Design) -> Result<Plant> {
    let bottleneck_tools = Some(data.groups[data.bottleneck()].tools + extra_tools);
    let data = data.with(&Scenario { release, hot_share: Some(hot_share), bottleneck_tools })?;
    Ok(factory(&data, Fab::new(&data).into()))
}

/// The experiment, with 560 points.
///
/// # Errors
/// If the fab's warm-up is no time.
pub fn study(data: FabData) -> Result<Experiment> {
    let warm_up = data.warm_up();
    let experiment = Experiment::new(move |design| plant(&data, design))?
        .until(warm_up + DAYS)?
        .warm_up(warm_up)?
        .sweep("release", (80..=95).map(|percent| f64::from(percent) / 100.0))
        .sweep("hot_share", [0.05, 0.08, 0.11, 0.14, 0.17, 0.2, 0.23])
        .sweep("extra_tools", 0..=4);
    let study = Study::new("LumpedFab")
        .range("release", 0.8..=0.95)
        .range("hot_share", 0.05..=0.23)
        .range("extra_tools", 0..=4)
        .tolerance(0.05);
    Ok(experiment.lumped(|plant: &mut Plant| &mut plant.fab, study))
}
