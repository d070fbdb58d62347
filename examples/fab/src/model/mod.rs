//! ```text
//! releases -> fab -> transducer
//! ```
//!
//! The unit of time is the day. The rules are in the example's README.
//!
//! Left out of the SMT2020 testbed are the lots inside at the start (`WIP.txt`), the dedication of
//! a tool to a lot's later step, and the limits on waiting. The fab starts empty, so a run needs
//! [`FabData::warm_up`].
//!
//! Nothing here refers to the rest of the crate, so that a build script can take in this module
//! with `#[path]`.

mod agenda;
mod course;
mod data;
mod distribution;
mod fab;
mod frame;
mod load;
mod made_up;
mod plan;
mod queue;
mod scenario;
mod tool;

pub use course::QUARTER;
pub use data::{
    Basis, Calendar, Cause, Dispatch, FabData, LotType, Order, Rework, Route, Setup, Step,
    ToolGroup, Transport, WaferMaintenance,
};
pub use distribution::{Distribution, HOUR, MINUTE};
pub use fab::Fab;
pub use frame::{Factory, Followed, Lot, Ramp, factory, followed};
pub use made_up::made_up;
pub use scenario::Scenario;
