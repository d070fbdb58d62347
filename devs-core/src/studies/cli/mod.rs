//! The command line of a program that compares a base model with a lumped one. Needs the Cargo
//! feature `cli`.
//!
//! An experiment has a command line of its own, and `records::Reader` gives the flags for a log.

mod comparison;
#[cfg(feature = "report")]
mod report;

pub use comparison::ComparisonFlags;
