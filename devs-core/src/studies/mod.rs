//! Experiments, their command line, and reports.

#[cfg(feature = "cli")]
pub mod cli;
#[cfg(feature = "experiment")]
pub mod experiment;
#[cfg(feature = "report")]
pub mod report;
