//! Wi-Fi cells whose packets all go on over one backbone.
//!
//! ```text
//! stations -> air --+
//! stations -> air --+--> backbone -> gateway
//!       ...       --+
//! ```

use devs_core::blocks::{ByJob, Queue};
use devs_core::frame::{Generator, Maker, Transducer};
use devs_core::group::Network;
use devs_core::prelude::*;
use devs_core::{Error, ErrorKind, Result};

use crate::{WifiCell, WifiCellJob as Packet};

/// That of the sample.
pub(crate) const PACKETS_PER_SECOND: f64 = 1_500.0;

#[derive(Coupled, Clone)]
#[devs(output(uplink: Packet))]
#[couple(stations.job -> air.job, air.done -> self.uplink)]
struct Cell {
    stations: Generator<Maker<Packet>>,
    air: WifiCell,
}

#[derive(Coupled, Clone)]
#[couple(cells.uplink -> backbone.job, backbone.done -> gateway.done)]
pub(crate) struct Campus {
    cells: Network<Cell>,
    backbone: Queue<Packet, ByJob<Packet>>,
    gateway: Transducer<Packet>,
}

/// The packets of the 20 stations of one cell, in the mix of the sample.
pub(crate) fn stations(rate: f64) -> Result<Generator<Maker<Packet>>> {
    Ok(Generator::poisson(rate)?.making(Maker::new(|id, cx| {
        let bytes = match cx.rng().random_range(0..10) {
            0..3 => 200,
            3..6 => 1_000,
            _ => 1_500,
        };
        Packet { id, arrival: cx.now(), station: cx.rng().random_range(0..20), bytes }
    })))
}

pub(crate) fn campus(cells: usize, rate: f64, gigabits: f64) -> Result<Campus> {
    if !(gigabits > 0.0 && gigabits.is_finite()) {
        return Err(Error::new(ErrorKind::Setting, "--backbone must be a speed above zero"));
    }
    let cell = Cell { stations: stations(rate)?, air: WifiCell::new() };
    let sending =
        ByJob::new(move |packet: &Packet, _| 8.0 * packet.bytes as f64 / (gigabits * 1e9));
    Ok(Campus {
        cells: Network::new(vec![cell; cells], [(0, 0); 0])?,
        backbone: Queue::new(sending),
        gateway: Transducer::new(),
    })
}
