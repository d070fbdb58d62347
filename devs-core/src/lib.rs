//! Statically typed DEVS simulation.

// The derives name this crate as `::devs_core`, also inside it.
extern crate self as devs_core;

mod digest;
mod engine;
mod error;
#[cfg(feature = "files")]
mod file;
pub mod frame;
pub mod group;
mod model;
mod path;
mod port;
mod random;
#[cfg(feature = "records")]
pub mod records;
pub mod stats;
mod time;

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;

pub use devs_macros::{Alternatives, Atomic, Coupled, Wiring};
pub use engine::{Injector, Pacer, Settings, Simulator, Stop};
pub use error::{Error, ErrorKind, Result};
pub use model::{
    Behavior, Context, Inputs, Like, MAX_DEPTH, Measures, Model, Next, Outputs, Watcher,
};
pub use port::{Bag, BagIter, Message, Ports, StorablePorts};
pub use random::RandomStream;
pub use time::{IntoTime, Time, TimeError};
pub use {rand, rand_distr};

/// What nearly every model needs: `use devs_core::prelude::*;`.
pub mod prelude {
    pub use crate::group::{Broadcast, Cellular, Controlled, Hypercube, Network};
    pub use crate::{
        Alternatives, Atomic, Behavior, Context, Coupled, Inputs, Like, Measures, Message, Model,
        Next, Outputs, Settings, Simulator, Time, Wiring,
    };
}
