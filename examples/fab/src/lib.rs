//! A semiconductor wafer fab: the [`model`], and a [reader](read) of the SMT2020 testbed.

pub mod lumping;
pub mod model;
mod reader;
mod study;
pub mod transfer;

pub use reader::read;
pub use study::study;
