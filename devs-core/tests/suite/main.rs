//! The integration tests, in one binary so that they link once.

mod behavior;
mod derives;
mod groups;
mod parts;
mod reference;
mod time;
