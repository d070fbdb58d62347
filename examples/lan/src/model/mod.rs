//! The local area network of Sevinc (1988): stations that share one channel by 1-persistent
//! carrier sense, without retries.
//!
//! ```text
//!                        +----------+ -- transmit, check ------> +---------+
//! generator -- packet -> | stations |                            | channel |
//!     |                  +----------+ <- available, collision -- +---------+
//!     v                       | delivered, collided
//! acceptor                    v
//!                         transducer
//! ```

mod channel;
mod frame;
mod station;

use devs_core::frame::{Acceptor, Generator};
use devs_core::prelude::*;

use channel::Channel;
pub use frame::{Addresses, Lengths, Packet, Transducer};
use station::stations;
pub use station::{CarrierSense, Stations};

/// The other stations sense a transmission this long after it starts, and until this long after
/// it ends.
pub const SENSING_DELAY: u32 = 5;

/// The pause between two packets of one station.
pub const PACKET_GAP: u32 = 3;

#[derive(Coupled, Clone)]
#[couple(
    generator.job -> [stations.packet, acceptor.job],
    stations.transmit -> channel.transmit,
    stations.check -> channel.check,
    channel.available -> stations.available,
    channel.collision -> stations.collision,
    stations.delivered -> transducer.delivered,
    stations.collided -> transducer.collided,
)]
pub struct Lan<S = Stations> {
    generator: Generator<Addresses>,
    stations: S,
    channel: Channel,
    transducer: Transducer,
    acceptor: Acceptor<Packet>,
}

/// What the network is asked to carry.
#[derive(Clone)]
pub struct Traffic {
    pub arrivals: Generator,
    pub stations: usize,
    pub lengths: Lengths,
    /// The run stops when this many packets have been offered.
    pub packets: u64,
}

impl Traffic {
    /// Poisson arrivals of `load` packets in each mean packet time.
    pub fn poisson(
        stations: usize,
        load: f64,
        lengths: Lengths,
        packets: u64,
    ) -> devs_core::Result<Self> {
        Ok(Self {
            arrivals: Generator::poisson(load / lengths.mean())?,
            stations,
            lengths,
            packets,
        })
    }

    /// The network as it is modelled in full.
    pub fn base(&self) -> Lan {
        self.through(stations(self.stations, self.lengths))
    }

    /// The network with something else in the stations' place.
    pub fn through<S>(&self, stations: S) -> Lan<S> {
        Lan {
            generator: self.arrivals.clone().making(Addresses { stations: self.stations }),
            stations,
            channel: Channel::default(),
            transducer: Transducer::new(self.lengths),
            acceptor: Acceptor::after(self.packets),
        }
    }
}
