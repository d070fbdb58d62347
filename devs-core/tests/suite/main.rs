//! The integration tests, in one binary so that they link once.

mod behavior;
mod derives;
mod groups;
mod reference;
#[cfg(feature = "checkpoint")]
mod checkpoint;
#[cfg(feature = "checkpoint")]
mod checkpoint_files;
mod diagram;
mod event_log;
mod isomorphism;
mod pacing;
mod parts;
mod structure;
mod time;
