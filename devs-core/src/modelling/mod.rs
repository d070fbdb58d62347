//! Ways to write models, beyond the atomic and the coupled one.

pub mod blocks;
#[cfg(feature = "continuous")]
pub mod continuous;
#[cfg(feature = "entity")]
pub mod entity;
pub mod frame;
pub mod group;
#[cfg(any(feature = "continuous", feature = "processes"))]
pub(crate) mod interface;
#[cfg(feature = "processes")]
pub mod process;
#[cfg(feature = "world-views")]
pub mod world_view;
