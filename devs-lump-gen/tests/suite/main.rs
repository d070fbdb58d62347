//! The integration tests, in one binary so that they link once.

mod checks;
mod choice;
mod exactness;
mod gaps;
#[cfg(feature = "cli")]
mod logs;
mod maps;
mod observing;
mod parts;
mod passage;
mod phase;
mod population;
mod settings;
mod states;
mod traces;
mod verdict;
mod world_view;
