//! Turns observations of a `devs-core` model into the Rust source of a *lumped* model: a simpler
//! one with the same ports.
//!
//! [`Lump`] is the way in. In `build.rs` it ends with [`Lump::build`], and the crate takes the
//! result in with `devs_core::include_lumped!`, which needs that crate's feature `lump`. Where the
//! data are known only at run time, [`Lump::fit`] gives a model that runs at once:
//!
//! ```
//! use devs_core::frame::Generator;
//! use devs_core::prelude::*;
//! use devs_lump_gen::Lump;
//!
//! let source = Simulator::new(Generator::every(2)?)?;
//! let fitted = Lump::new("LumpedSource").observe::<Generator>(source, "", 1000).fit()?;
//! assert!(fitted.source()?.contains("struct LumpedSource"));
//!
//! let mut lumped = Simulator::new(fitted.model::<Generator>()?)?;
//! assert_eq!(lumped.step()?, Some(Time::new(2)?));
//! assert_eq!(lumped.outputs().job.len(), 1);
//! # Ok::<(), devs_core::Error>(())
//! ```
//!
//! With the feature `records`, `Lump::log` fits a model to the log of a real system. The default
//! feature `cli` is the command `devs-lump`, which a build script does not need: depend on this
//! crate with `default-features = false`.

// A model is made in a line of stages, each of which uses only those before it.
mod observe;

mod fit;

mod judge;

mod choose;

mod emit;

// What runs the line, and what the stages share.
mod cargo;
mod cart;
mod check;
mod code;
mod fitted;
mod lump;
mod names;
mod options;
mod report;
mod wording;

pub use check::Check;
pub use code::Code;
pub use devs_core::lump::Method;
#[cfg(feature = "records")]
pub use devs_core::records;
pub use fitted::Fitted;
pub use lump::Lump;
#[doc(hidden)]
pub use observe::sojourns as __sojourns;
pub use options::Holds;
pub use report::FitReport;
