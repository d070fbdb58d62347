//! The thesis's family of networks (chapter 3 and appendix 6), as an entity structure.
//!
//! ```text
//!                        +----------+ -- start, stop, check ----> +--------+
//! generator -- packet -> | stations |                             | medium |
//!   |     |              +----------+ <- available, collision --- +--------+
//!   |     |                   | delivered, collided, dropped, check
//!   v     +-------------> transducer
//! acceptor
//! ```

mod detection;
mod medium;
mod sender;
mod sensing;
mod station;
mod transducer;

use devs_core::frame::{Acceptor, Generator};
use devs_core::prelude::*;

use crate::model::{Addresses, Lengths, Packet, SENSING_DELAY};
use medium::Medium;
pub use station::Stations;
use transducer::Transducer;

#[derive(Entity, Coupled, Clone)]
#[devs(require(shortest <= longest))]
#[couple(
    generator.job -> [stations.packet, acceptor.job, transducer.offered],
    stations.start -> medium.start,
    stations.stop -> medium.stop,
    stations.check -> [medium.check, transducer.check],
    medium.available -> stations.available,
    medium.collision -> stations.collision,
    stations.delivered -> transducer.delivered,
    stations.collided -> transducer.collided,
    stations.dropped -> transducer.dropped,
)]
pub struct Lan<S = Stations> {
    /// Packets offered in each mean packet time
    #[devs(default = 0.6, above = 0.0)]
    load: f64,
    /// The run stops when this many packets have been offered
    #[devs(default = 2_000, range = 1..)]
    packets: u64,
    /// The least length of a packet
    #[devs(default = Lengths::THESIS.shortest, above = 2 * SENSING_DELAY)]
    shortest: u32,
    /// The greatest length of a packet
    #[devs(default = Lengths::THESIS.longest)]
    longest: u32,
    #[devs(inherit = stations.count)]
    count: usize,
    #[devs(inherit = stations.detail, default = "full")]
    detail: String,
    #[devs(init = Generator::poisson(load / Lengths { shortest, longest }.mean())?
        .making(Addresses { stations: count }))]
    generator: Generator<Addresses>,
    #[devs(set(count, default = 20, range = ..=1_000_000))]
    stations: S,
    #[devs(init = Medium::default())]
    medium: Medium,
    #[devs(init = Transducer::new(Lengths { shortest, longest }, detail == "full"))]
    transducer: Transducer,
    #[devs(init = Acceptor::after(packets))]
    acceptor: Acceptor<Packet>,
}

impl<S> Lan<S> {
    /// Offers packets at these times, whatever the load.
    pub fn with_arrivals(self, arrivals: Generator) -> Self {
        Self { generator: arrivals.making(Addresses { stations: self.count }), ..self }
    }

    /// The network with something else in the stations' place.
    pub fn through<T>(self, stations: T) -> Lan<T> {
        let Self { load, packets, shortest, longest, count, detail, .. } = self;
        let Self { generator, medium, transducer, acceptor, .. } = self;
        Lan {
            load,
            packets,
            shortest,
            longest,
            count,
            detail,
            generator,
            stations,
            medium,
            transducer,
            acceptor,
        }
    }
}
