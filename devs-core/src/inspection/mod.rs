//! Looking into any model, and saving its run.

#[cfg(feature = "checkpoint")]
pub(crate) mod checkpoint;
#[cfg(feature = "inspect")]
pub(crate) mod event_log;
#[cfg(feature = "inspect")]
pub mod profile;
#[cfg(feature = "inspect")]
pub mod structure;
#[cfg(feature = "inspect")]
pub mod timeline;
