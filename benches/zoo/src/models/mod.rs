//! The models. Each makes public the figures that an outside answer needs.

pub mod call_centre;
pub mod call_graph;
pub mod closed;
pub mod emergency;
pub mod epidemic;
pub mod fabric;
pub mod job_shop;
pub mod kiln;
pub mod line;
pub mod llm;
pub mod outbreak;
pub mod oven;
pub mod packets;
pub mod priority_shop;
pub mod servers;
pub mod ssd;
pub mod thermostats;
pub mod warehouse;

use crate::Specimen;

/// Every model.
pub fn all() -> [Specimen; 18] {
    [
        call_centre::specimen(),
        closed::specimen(),
        job_shop::specimen(),
        packets::specimen(),
        call_graph::specimen(),
        line::specimen(),
        oven::specimen(),
        epidemic::specimen(),
        servers::specimen(),
        llm::specimen(),
        ssd::specimen(),
        emergency::specimen(),
        warehouse::specimen(),
        fabric::specimen(),
        outbreak::specimen(),
        thermostats::specimen(),
        kiln::specimen(),
        priority_shop::specimen(),
    ]
}
