//! Lumped models: the observations and logs that they come from, and their validation.

#[cfg(feature = "lump")]
pub mod lump;
#[cfg(feature = "records")]
pub mod records;
#[cfg(any(feature = "cli", feature = "lump", feature = "report"))]
pub mod validation;
