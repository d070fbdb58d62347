//! The integration tests, in one binary so that they link once.

mod behavior;
mod parts;
#[cfg(feature = "records")]
mod records;
mod time;
