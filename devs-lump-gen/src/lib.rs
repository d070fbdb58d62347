//! Turns observations of a `devs-core` model into the Rust source of a *lumped* model: a simpler
//! one with the same ports.
//!
//! [`Lump`] is the way in. In `build.rs` it ends with [`Lump::build`], and the crate takes the
//! result in with `devs_core::include_lumped!`, which needs that crate's feature `lump`. Where the
//! data are known only at run time, [`Lump::fit`] gives a model that runs at once:
//!
//! ```
//! use devs_core::blocks::Queue;
//! use devs_core::frame::{Generator, Job, Transducer};
//! use devs_core::prelude::*;
//! use devs_core::validation::Validation;
//! use devs_lump_gen::Lump;
//!
//! type Desk = Queue<Job, Time>;
//!
//! #[derive(Coupled, Clone)]
//! #[couple(door.job -> desk.job, desk.done -> exit.done)]
//! struct Office<D = Desk> {
//!     door: Generator,
//!     desk: D,
//!     exit: Transducer,
//! }
//!
//! let (door, desk) = (Generator::poisson(0.5)?, Desk::new(Time::new(1)?));
//! let base = Office { door: door.clone(), desk, exit: Transducer::new() };
//! let observed = Simulator::new(base.clone())?;
//! let fitted = Lump::new("LumpedDesk").observe::<Desk>(observed, "desk", 2_000).fit()?;
//! println!("{}", fitted.report());
//!
//! let lumped = Office { door, desk: fitted.model::<Desk>()?, exit: Transducer::new() };
//! Validation::until(10_000)?.compare(&base, &lumped)?.assert_valid();
//! # Ok::<(), devs_core::Error>(())
//! ```
//!
//! With the feature `study`, a `Study` lumps a component of an experiment over ranges of its
//! parameters. With the feature `records`, `Lump::log` fits a model to the log of a real system, and
//! `Distributions` fits named distributions to its times. With the feature `programs`, `Lump::program`
//! lumps another simulator. The default
//! feature `cli` is the command `devs-lump`, which a build script does not need: depend on this
//! crate with `default-features = false`.

// A model is made in a line of stages, each of which uses only those before it.
mod evidence;

mod explore;

mod survey;

mod methods;

mod judge;

mod choose;

mod emit;

// What runs the line, and what the stages share.
mod cargo;
mod check;
mod code;
mod diagnostics;
#[cfg(feature = "records")]
mod distributions;
mod fingerprint;
mod fitted;
mod literals;
mod lump;
mod names;
mod noise;
mod options;
mod parallel;
mod pipeline;
mod report;
mod speedup;
#[cfg(feature = "programs")]
mod stand_in;
#[cfg(feature = "study")]
mod study;
#[cfg(feature = "records")]
mod survival;
mod thresholds;
mod wording;

pub use check::Check;
#[cfg(feature = "programs")]
pub use check::program::ProgramCheck;
pub use code::Code;
pub use devs_core::lump::Method;
#[cfg(feature = "records")]
pub use devs_core::records;
pub use diagnostics::{Refusal, RefusalKind, Warning, WarningKind, refusal_of};
#[cfg(feature = "records")]
pub use distributions::{Distribution, Distributions};
#[cfg(feature = "programs")]
pub use evidence::program::{Arrivals, Program};
pub use evidence::roles::Role;
#[doc(hidden)]
pub use evidence::sojourns as __sojourns;
pub use fitted::Fitted;
pub use lump::Lump;
pub use options::Holds;
pub use report::FitReport;
#[cfg(feature = "programs")]
pub use stand_in::RunSummary;
#[cfg(feature = "study")]
pub use study::Study;
