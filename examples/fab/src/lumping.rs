//! How a fab is lumped: by `build.rs` for the made-up one, and at run time for one from files.

use devs_core::{Result, Settings, Simulator};
use devs_lump_gen::Lump;

use crate::model::{Fab, FabData, Scenario, factory};

/// The fab is observed at these shares of its releases.
const RELEASES: [f64; 3] = [0.8, 0.9, 0.97];

/// Observes `days` at each of three rates of release, with seeds that no comparison uses.
///
/// # Errors
/// If the fab cannot be run.
pub fn lump(data: &FabData, days: f64) -> Result<Lump> {
    let mut lump = Lump::new("LumpedFab").warm_up(data.warm_up())?;
    for (release, replication) in RELEASES.into_iter().zip(0..) {
        let data = data.with(&Scenario { release, ..Scenario::default() })?;
        let settings = Settings::new().seed(u64::MAX).replication(replication);
        let simulator = Simulator::with_settings(factory(&data, Fab::new(&data)), settings)?;
        lump = lump.observe::<Fab>(simulator, "fab", data.warm_up() + days);
    }
    Ok(lump)
}
