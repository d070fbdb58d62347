//! How a fab is lumped: by `build.rs` for the made-up one, and at run time for one from files.

use devs_core::{Result, Settings, Simulator};
use devs_lump_gen::Lump;

use crate::model::{Fab, FabData, Scenario, factory};

/// Observes `days` at each of these shares of the releases, with seeds that no comparison uses.
///
/// # Errors
/// If the fab cannot be run.
pub fn lump(data: &FabData, releases: &[f64], days: f64) -> Result<Lump> {
    let mut lump = Lump::new("LumpedFab").warm_up(data.warm_up())?;
    for (release, replication) in releases.iter().copied().zip(0..) {
        let data = data.with(&Scenario { release, ..Scenario::default() })?;
        let settings = Settings::new().seed(u64::MAX).replication(replication);
        let simulator = Simulator::with_settings(factory(&data, Fab::new(&data)), settings)?;
        lump = lump.observe::<Fab>(simulator, "fab", data.warm_up() + days);
    }
    Ok(lump)
}
