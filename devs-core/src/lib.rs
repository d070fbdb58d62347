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

// The layers, from the bottom up. Each imports only from those before it, as a test checks.
mod support;

mod kernel;

mod inspection;

mod modelling;

mod lumping;

mod studies;

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;

pub use devs_macros::{Alternatives, Atomic, Coupled, Wiring};
#[cfg(feature = "inspect")]
pub use inspection::event_log::{EventFormat, EventLog};
#[cfg(feature = "inspect")]
pub use inspection::structure;
pub use kernel::engine::{Injector, Pacer, Settings, Simulator, Stop};
pub use kernel::model::lumping::Lumping;
pub use kernel::model::{
    Behavior, Context, Inputs, Like, MAX_DEPTH, Measures, Model, Next, Outputs, Watcher,
};
#[cfg(feature = "serde")]
pub use kernel::port::StorablePorts;
pub use kernel::port::{Bag, BagIter, Message, Ports};
#[cfg(feature = "lump")]
pub use lumping::lump;
#[cfg(feature = "records")]
pub use lumping::records;
#[cfg(any(feature = "cli", feature = "lump", feature = "report"))]
pub use lumping::validation;
pub use modelling::blocks;
#[cfg(feature = "entity")]
pub use modelling::entity;
pub use modelling::frame;
pub use modelling::group;
#[cfg(feature = "world-views")]
pub use modelling::world_view;
#[cfg(feature = "cli")]
pub use studies::cli;
#[cfg(feature = "experiment")]
pub use studies::experiment;
#[cfg(feature = "report")]
pub use studies::report;
pub use support::error::{Error, ErrorKind, Result};
#[cfg(any(feature = "entity", feature = "experiment"))]
pub use support::parameters;
pub use support::random::RandomStream;
pub use support::stats;
pub use support::time::{IntoTime, Time, TimeError};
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
