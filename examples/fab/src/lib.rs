//! A semiconductor wafer fab: the [`model`], and a [reader](read) of the SMT2020 testbed.

pub mod model;
mod reader;

pub use reader::read;
