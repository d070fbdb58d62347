//! The yardstick for lumping: kinds of model that people simulate, written without regard to
//! the generator. Each is lumped from one observation, and validated there and at conditions that
//! were not observed.
//!
//! ```no_run
//! let quick = zoo::Options { scale: 0.2, ..zoo::Options::default() };
//! for row in zoo::models::closed::specimen().assess(&quick).rows {
//!     println!("{}: {:?}", row.condition.name, row.verdict());
//! }
//! ```

mod assessment;
mod condition;
mod draw;
mod kind;
mod meter;
pub mod models;
mod roster;
mod specimen;
mod yardstick;

pub use assessment::{Assessment, Row};
pub use condition::{Condition, Options};
pub use specimen::Specimen;
