//! The local area network of Sevinc's thesis, with its stations in full and lumped.

pub mod addressed;
pub mod designs;
pub mod family;
pub mod lumping;
pub mod model;
pub mod tolerances;

use model::Stations;

devs_core::include_lumped!(PhaseStations);
devs_core::include_lumped!(PopulationStations);
