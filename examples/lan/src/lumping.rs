//! How the stations are observed. `build.rs` uses it for the models that are compiled in.

use devs_core::entity::{Entity, EntityStructure};
use devs_core::{Result, Settings, Simulator, Time};
use devs_lump_gen::{Lump, Method};

use crate::family;
use crate::model::{Lengths, Stations, Traffic};

/// The number of stations of the compiled `phase` model.
pub const PHASE_STATIONS: usize = 3;

/// The design of the thesis's second experiment.
pub const LUMPED_DESIGN: &str = "csma-cd/1-persistent/listen-and-compare";

/// Observations run with a seed of their own, so that no comparison meets their random numbers.
const SEED: u64 = u64::MAX;

/// Linting needs the lumped types, but no good fit.
const SHORTENING: u64 = if cfg!(clippy) { 20 } else { 1 };

/// The thesis's method: all stations together are one automaton, which holds for this many only.
pub fn phase(stations: usize) -> Result<Lump> {
    let packets = (200_000 / stations as u64).clamp(1_000, 40_000);
    observe(
        Lump::new("PhaseStations").method(Method::Phase).probe_depth(2),
        stations,
        &[0.3, 0.6, 1.0],
        packets,
    )
}

/// One automaton for a station, learnt from ten of them. The heaviest load shows the long queues
/// that a few stations have at an ordinary one.
pub fn population() -> Result<Lump> {
    observe(
        Lump::new("PopulationStations").method(Method::Population),
        10,
        &[0.6, 0.25, 1.1, 3.0],
        40_000,
    )
}

/// One automaton for a station of [`LUMPED_DESIGN`]. No observed load saturates the medium: a backlog
/// past what the state map keeps would then last so long that the lumped stations invent packets.
// Inline, so that only those who call it have to compile the observer.
#[inline]
pub fn csma_cd() -> Result<Lump> {
    let lump = Lump::new("CsmaCdStations").method(Method::Population);
    observe_csma_cd(lump, &[(10, 0.6, 8_000), (3, 0.6, 8_000), (20, 0.8, 4_000)])
}

/// The thesis's method, for this many stations of [`LUMPED_DESIGN`].
#[inline]
pub fn csma_cd_phase(stations: usize) -> Result<Lump> {
    let packets = (100_000 / stations as u64).clamp(1_000, 40_000);
    let lump = Lump::new("PhaseStations").method(Method::Phase).probe_depth(2);
    observe_csma_cd(lump, &[(stations, 0.6, packets)])
}

/// Each observation has a number of stations, a load and a number of packets.
#[inline]
fn observe_csma_cd(lump: Lump, observations: &[(usize, f64, u64)]) -> Result<Lump> {
    let design = EntityStructure::of::<family::Lan>()?.family().designs()?.named(LUMPED_DESIGN)?;
    let mut lump = lump.base("Stations").public();
    for (&(stations, load, packets), replication) in observations.iter().zip(0..) {
        let pruning = design
            .clone()
            .set("stations.count", stations)
            .set("load", load)
            .set("packets", packets / SHORTENING);
        let settings = Settings::new().seed(SEED).replication(replication);
        let simulator = Simulator::with_settings(<family::Lan>::from_pruning(&pruning)?, settings)?;
        lump = lump.observe::<family::Stations>(simulator, "stations", Time::INFINITY);
    }
    Ok(lump)
}

fn observe(lump: Lump, stations: usize, loads: &[f64], packets: u64) -> Result<Lump> {
    loads.iter().zip(0..).try_fold(lump.base("Stations").public(), |lump, (load, replication)| {
        let lan = Traffic::poisson(stations, *load, Lengths::THESIS, packets / SHORTENING)?.base();
        let simulator =
            Simulator::with_settings(lan, Settings::new().seed(SEED).replication(replication))?;
        Ok(lump.observe::<Stations>(simulator, "stations", Time::INFINITY))
    })
}
