//! The integration tests, in one binary so that they link once.

mod behavior;
mod parts;
mod time;
