//! The integration tests, in one binary so that they link once.

mod checks;
mod choice;
mod diagnostics;
mod exactness;
mod exploring;
mod fields;
mod gaps;
mod kept;
#[cfg(feature = "cli")]
mod logs;
mod maps;
mod memory;
mod observing;
mod orders;
mod parts;
mod phase;
mod population;
mod processes;
#[cfg(all(feature = "cli", unix))]
mod programs;
mod scopes;
mod settings;
mod signals;
mod sojourn;
mod stages;
mod states;
mod studies;
mod traces;
mod verdict;
mod world_view;
