//! The integration tests, in one binary so that they link once.

mod behavior;
mod blocks;
#[cfg(feature = "checkpoint")]
mod checkpoint;
#[cfg(feature = "checkpoint")]
mod checkpoint_files;
mod continuous;
mod depth;
mod derives;
mod diagram;
#[cfg(feature = "entity")]
mod entity;
mod event_log;
#[cfg(feature = "experiment")]
mod experiment;
mod frame;
mod groups;
mod isomorphism;
mod layers;
mod modify;
mod pacing;
mod parameters;
mod parts;
mod profile;
#[cfg(feature = "records")]
mod records;
mod reference;
#[cfg(all(feature = "lump", feature = "report"))]
mod report;
mod series;
mod stats;
mod structure;
mod threads;
mod time;
mod validation;
mod warm_up;
#[cfg(feature = "world-views")]
mod world_views;
