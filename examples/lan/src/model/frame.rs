//! What is offered to the network, and how its work is measured.

use devs_core::frame::Factory;
use devs_core::prelude::*;

#[derive(Clone, Copy, Debug)]
pub struct Packet {
    /// The station that is to send it.
    pub station: usize,
}

/// How long packets last: every whole number in a range is equally likely.
#[derive(Clone, Copy, Debug)]
pub struct Lengths {
    pub shortest: u32,
    pub longest: u32,
}

impl Lengths {
    pub const THESIS: Self = Self { shortest: 100, longest: 1099 };

    pub fn mean(self) -> f64 {
        f64::from(self.shortest).midpoint(f64::from(self.longest))
    }

    pub fn draw(self, cx: &mut Context) -> u32 {
        cx.rng().random_range(self.shortest..=self.longest)
    }
}

/// Gives each packet to a station at random.
#[derive(Clone)]
pub struct Addresses {
    pub stations: usize,
}

impl Factory for Addresses {
    type Job = Packet;

    fn make(&mut self, _: u64, cx: &mut Context) -> Packet {
        Packet { station: cx.rng().random_range(0..self.stations) }
    }
}

/// Counts packets for each mean packet time.
#[derive(Atomic, Clone)]
#[devs(input(delivered: (), collided: ()))]
pub struct Transducer {
    packet_time: f64,
    delivered: usize,
    collided: usize,
}

impl Transducer {
    pub fn new(lengths: Lengths) -> Self {
        Self { packet_time: lengths.mean(), delivered: 0, collided: 0 }
    }
}

impl Behavior for Transducer {
    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        self.delivered += input.delivered.len();
        self.collided += input.collided.len();
        Next::never()
    }

    fn measure(&self, measures: &mut Measures) {
        let packet_times = measures.span().as_f64() / self.packet_time;
        measures.report("delivered", self.delivered as f64 / packet_times);
        measures.report("collided", self.collided as f64 / packet_times);
    }

    fn reset_measures(&mut self, _: Time) {
        (self.delivered, self.collided) = (0, 0);
    }
}
