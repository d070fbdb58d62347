//! The root coordinator: it moves the clock and drives the outermost model.

pub(crate) mod cloning;
mod modify;
mod pacing;
mod settings;
mod simulator;
pub(crate) mod zero_delay;

pub use pacing::{Injector, Pacer};
pub use settings::Settings;
pub use simulator::{Simulator, Stop};
