//! How the work of a design is measured.

use devs_core::prelude::*;
use devs_core::stats::Level;

use crate::model::{Lengths, Packet};

const COUNTED: [&str; 4] = ["delivered", "collided", "dropped", "checks"];

/// Counts packets, collided attempts and checks of the carrier for each mean packet time.
/// `sojourn_mean` is the time from a packet's arrival until it is delivered or dropped, in the same
/// unit. It comes from Little's law, which needs every packet to be accounted for. Lumped stations
/// lose or invent a few, so with them it is left out.
#[derive(Atomic, Clone)]
#[devs(input(offered: Packet, delivered: (), collided: (), dropped: (), check: ()))]
pub struct Transducer {
    packet_time: f64,
    counts: [usize; 4],
    inside: Level,
    is_exact: bool,
}

impl Transducer {
    pub fn new(lengths: Lengths, is_exact: bool) -> Self {
        Self { packet_time: lengths.mean(), counts: [0; 4], inside: Level::new(0.0), is_exact }
    }
}

impl Behavior for Transducer {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        let bags = [&input.delivered, &input.collided, &input.dropped, &input.check];
        self.counts.iter_mut().zip(bags).for_each(|(count, bag)| *count += bag.len());
        let change =
            input.offered.len() as f64 - (input.delivered.len() + input.dropped.len()) as f64;
        self.inside.set(cx.now(), self.inside.value() + change);
        Next::never()
    }

    fn measure(&self, measures: &mut Measures) {
        let packet_times = measures.span().as_f64() / self.packet_time;
        let rates @ [delivered, _, dropped, _] =
            self.counts.map(|count| count as f64 / packet_times);
        COUNTED.into_iter().zip(rates).for_each(|(name, rate)| measures.report(name, rate));
        if self.is_exact {
            measures
                .report("sojourn_mean", self.inside.mean(measures.now()) / (delivered + dropped));
        }
    }

    fn reset_measures(&mut self, now: Time) {
        self.counts = [0; 4];
        self.inside.reset(now);
    }
}
