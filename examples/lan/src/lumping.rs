//! How the stations are observed. `build.rs` uses it for the two models that are compiled in.

use devs_core::{Result, Settings, Simulator, Time};
use devs_lump_gen::{Lump, Method};

use crate::model::{Lengths, Stations, Traffic};

/// The number of stations of the compiled `phase` model.
pub const PHASE_STATIONS: usize = 3;

/// Observations run with a seed of their own, so that no comparison meets their random numbers.
const SEED: u64 = u64::MAX;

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

fn observe(lump: Lump, stations: usize, loads: &[f64], packets: u64) -> Result<Lump> {
    loads.iter().zip(0..).try_fold(lump.base("Stations").public(), |lump, (load, replication)| {
        let lan = Traffic::poisson(stations, *load, Lengths::THESIS, packets)?.base();
        let simulator =
            Simulator::with_settings(lan, Settings::new().seed(SEED).replication(replication))?;
        Ok(lump.observe::<Stations>(simulator, "stations", Time::INFINITY))
    })
}
