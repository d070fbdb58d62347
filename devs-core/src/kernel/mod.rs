//! The DEVS kernel: ports, models, and the simulator that runs them.

pub(crate) mod engine;
#[cfg_attr(
    not(all(feature = "inspect", feature = "lump")),
    allow(dead_code, reason = "it serves the features")
)]
pub(crate) mod model;
pub(crate) mod port;
