//! Generated lumped models of every method, compiled where every warning is an error.

#![forbid(unsafe_code)]
#![deny(warnings, missing_docs, unreachable_pub, missing_debug_implementations)]

pub mod from_logs;
pub mod from_program;
#[cfg(test)]
mod lumping;
pub mod models;
#[cfg(test)]
mod study;
#[cfg(test)]
mod study_tests;
#[cfg(test)]
mod tests;

use devs_core::include_lumped;
use models::{Answer, Babbler, Boiler, Desk, Dock, Kiln, Lamps, Question, Server, Vault};

include_lumped!(PhaseServer);
include_lumped!(FlowServer);
include_lumped!(DelayServer);
include_lumped!(StoredServer);
include_lumped!(PopulationLamps);
include_lumped!(SteadyBabbler);
include_lumped!(ErraticBabbler);
include_lumped!(PhaseVault);
include_lumped!(FlowVault);
include_lumped!(DelayVault);
include_lumped!(TreeVault);
include_lumped!(SharedServer);
include_lumped!(TreeDesk);
include_lumped!(SharedDesk);
include_lumped!(TreeKiln);
include_lumped!(RankedDock);
include_lumped!(RecurrentBoiler);
