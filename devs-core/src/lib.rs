//! Statically typed DEVS discrete-event simulation, with models that can be simplified
//! automatically.
//!
//! A model is a plain Rust type. [`derive@Atomic`] gives it typed ports, and [`Behavior`] holds its
//! transitions, each of which answers with the [`Next`] internal event. [`derive@Coupled`] joins
//! models into a larger one, and the compiler checks the couplings. A [`Simulator`] runs any model.
//!
//! ```
//! use devs_core::frame::{Generator, Job, Transducer};
//! use devs_core::prelude::*;
//!
//! /// Works on one job for 1.5 units, and turns away those that come meanwhile.
//! #[derive(Atomic)]
//! #[devs(input(job: Job), output(done: Job))]
//! struct Clerk(Option<Job>);
//!
//! impl Behavior for Clerk {
//!     fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
//!         if self.0.is_some() {
//!             return Next::unchanged();
//!         }
//!         self.0 = input.job.first().copied();
//!         Next::after(1.5)
//!     }
//!
//!     fn output(&self, out: &mut Outputs<Self>) {
//!         out.done.extend(self.0);
//!     }
//!
//!     fn internal(&mut self, _: &mut Context) -> Next {
//!         self.0 = None;
//!         Next::never()
//!     }
//! }
//!
//! #[derive(Coupled)]
//! #[couple(door.job -> clerk.job, clerk.done -> exit.done)]
//! struct Office {
//!     door: Generator,
//!     clerk: Clerk,
//!     exit: Transducer,
//! }
//!
//! let office = Office { door: Generator::every(1)?, clerk: Clerk(None), exit: Transducer::new() };
//! let mut sim = Simulator::new(office)?;
//! sim.run_to(100)?;
//! // Every other job is served, and leaves at 2.5, 4.5, ..., 98.5.
//! assert_eq!(sim.measures().get("throughput"), Some(0.49));
//! # Ok::<(), devs_core::Error>(())
//! ```
//!
//! [`Time`] is exact, each atomic model has its own [`RandomStream`], and a mistake in a run is an
//! [`Error`] that names the component and the time. [`Settings`] hold the seed, and choose between
//! Parallel and Classic DEVS.
//!
//! | To | See |
//! |---|---|
//! | Feed, measure and stop a model | [`frame`], [`stats`], [`Measures`] |
//! | Build from queues, delays and routers | [`blocks`] |
//! | Have many components, or change them in a run | [`group`] |
//! | Swap one component for another | [`Like`], [`derive@Alternatives`] |
//! | Describe a family of designs, and prune it | `entity` (a feature) |
//! | Replace a slow component by a fitted one | `lump` and `validation` (the feature `lump`), the crate `devs-lump-gen` |
//! | Replicate and sweep a model, from a command line too | `experiment` (a feature), `parameters` |
//! | Look into a model or a run | `structure`, `EventLog` (the feature `inspect`) |
//! | Keep to the wall clock | [`Pacer`] |
//! | Save and resume a run | The feature `checkpoint` |
//! | Read a real system's log | `records` (a feature) |
//! | Show results in a browser | `report` (a feature) |
//! | State a model as "when this holds, do that" | `world_view` (the feature `world-views`) |
//!
//! No Cargo feature is on by default. The manual is in the repository's `docs` folder.

// The derives name this crate as `::devs_core`, also inside it.
extern crate self as devs_core;

pub mod blocks;
#[cfg(feature = "checkpoint")]
mod checkpoint;
#[cfg(feature = "cli")]
pub mod cli;
mod digest;
mod engine;
#[cfg(feature = "entity")]
pub mod entity;
mod error;
#[cfg(feature = "inspect")]
mod event_log;
#[cfg(feature = "experiment")]
pub mod experiment;
#[cfg(feature = "_files")]
#[cfg_attr(not(any(feature = "checkpoint", feature = "lump")), allow(dead_code))]
mod file;
pub mod frame;
pub mod group;
#[cfg(feature = "lump")]
pub mod lump;
#[cfg_attr(
    not(all(feature = "inspect", feature = "lump")),
    allow(dead_code, reason = "it serves the features")
)]
mod model;
#[cfg(any(feature = "entity", feature = "experiment"))]
pub mod parameters;
mod path;
mod port;
mod random;
#[cfg(feature = "records")]
pub mod records;
#[cfg(feature = "report")]
pub mod report;
#[cfg(feature = "serde")]
mod sound;
pub mod stats;
#[cfg(feature = "inspect")]
pub mod structure;
#[cfg_attr(not(feature = "experiment"), allow(dead_code, reason = "each feature uses a part"))]
mod text;
mod time;
#[cfg(any(feature = "cli", feature = "lump", feature = "report"))]
pub mod validation;
#[cfg(feature = "world-views")]
pub mod world_view;

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;

pub use devs_macros::{Alternatives, Atomic, Coupled, Wiring};
pub use engine::{Injector, Pacer, Settings, Simulator, Stop};
pub use error::{Error, ErrorKind, Result};
#[cfg(feature = "inspect")]
pub use event_log::{EventFormat, EventLog};
pub use model::node::Lumping;
pub use model::{
    Behavior, Context, Inputs, Like, MAX_DEPTH, Measures, Model, Next, Outputs, Watcher,
};
#[cfg(feature = "serde")]
pub use port::StorablePorts;
pub use port::{Bag, BagIter, Message, Ports};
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
    #[cfg(feature = "entity")]
    pub use crate::entity::Entity;
    pub use crate::group::{Broadcast, Cellular, Controlled, Hypercube, Network};
    #[cfg(any(feature = "entity", feature = "experiment"))]
    pub use crate::parameters::{Parameter, Parameters};
    pub use crate::rand::RngExt as _;
    pub use crate::{
        Alternatives, Atomic, Behavior, Context, Coupled, Inputs, Like, Measures, Message, Model,
        Next, Outputs, Settings, Simulator, Time, Wiring,
    };
}

/// Brings in a lumped model. It needs the feature `lump`.
#[cfg(not(feature = "lump"))]
#[macro_export]
macro_rules! include_lumped {
    ($name:ident) => {
        ::core::compile_error!(r#"add `features = ["lump"]` to `devs-core` under [dependencies]"#);
    };
}
