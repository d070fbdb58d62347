//! The models. Each makes public the figures that an outside answer needs.

pub mod call_centre;
pub mod call_graph;
pub mod closed;
pub mod epidemic;
pub mod job_shop;
pub mod line;
pub mod oven;
pub mod packets;
pub mod servers;

use crate::Specimen;

/// Every model.
pub fn all() -> [Specimen; 9] {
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
    ]
}
