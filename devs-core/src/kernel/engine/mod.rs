//! The root coordinator: it moves the clock and drives the outermost model.

pub(crate) mod cloning;
mod pacing;
mod settings;
mod simulator;
mod zero_delay;

pub use pacing::{Injector, Pacer};
pub use settings::Settings;
pub use simulator::{Simulator, Stop};
