//! Statically typed DEVS simulation.

// The derives name this crate as `::devs_core`, also inside it.
extern crate self as devs_core;

#[cfg(feature = "checkpoint")]
mod checkpoint;
mod digest;
mod engine;
mod error;
mod event_log;
#[cfg(feature = "files")]
mod file;
pub mod frame;
pub mod group;
#[cfg(feature = "lump")]
pub mod lump;
mod model;
mod path;
mod port;
mod random;
#[cfg(feature = "records")]
pub mod records;
pub mod stats;
pub mod structure;
mod time;
pub mod validation;

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;

pub use devs_macros::{Alternatives, Atomic, Coupled, Wiring};
pub use engine::{Injector, Pacer, Settings, Simulator, Stop};
pub use error::{Error, ErrorKind, Result};
pub use event_log::{EventLog, LogFormat};
pub use model::node::Lumping;
pub use model::{
    Behavior, Context, Inputs, Like, MAX_DEPTH, Measures, Model, Next, Outputs, Watcher,
};
pub use port::{Bag, BagIter, Message, Ports, StorablePorts};
pub use random::RandomStream;
pub use time::{IntoTime, Time, TimeError};
pub use {rand, rand_distr};

/// For modules under `#![no_implicit_prelude]` only: `use ::devs_core::diagnostic;`.
///
/// That attribute hides the compiler's `diagnostic` attributes, with which the derives word their
/// errors. This module stands in for them. The same mistakes are caught, in plainer words.
pub mod diagnostic {
    #[doc(hidden)]
    pub use devs_macros::{ignored as do_not_recommend, ignored as on_unimplemented};
}

/// What nearly every model needs: `use devs_core::prelude::*;`.
pub mod prelude {
    pub use crate::group::{Broadcast, Cellular, Controlled, Hypercube, Network};
    pub use crate::{
        Alternatives, Atomic, Behavior, Context, Coupled, Inputs, Like, Measures, Message, Model,
        Next, Outputs, Settings, Simulator, Time, Wiring,
    };
}
