//! The very draws that the engine gives its models, for the other contenders.
//!
//! A stream depends on a model's path alone, so a stand-in at the same path is handed the same one.

use devs_core::RandomStream;
use devs_core::prelude::*;

use crate::Result;

#[derive(Atomic, Clone, Default)]
struct Tap(Option<RandomStream>);

impl Behavior for Tap {
    fn start(&mut self, cx: &mut Context) -> Next {
        self.0 = Some(cx.rng().clone());
        Next::never()
    }
}

impl Tap {
    fn stream(&self) -> RandomStream {
        self.0.clone().expect("the model has started")
    }
}

#[derive(Coupled, Default)]
struct Mm1Taps {
    source: Tap,
    server: Tap,
}

/// The streams of the source and of the server.
pub fn of_mm1() -> Result<[RandomStream; 2]> {
    let Mm1Taps { source, server } = Simulator::new(Mm1Taps::default())?.finish()?;
    Ok([source.stream(), server.stream()])
}

/// The stream of each member.
pub fn of_ring(members: usize) -> Result<Vec<RandomStream>> {
    let taps: Broadcast<Tap> = Broadcast::new(vec![Tap::default(); members]);
    Ok(Simulator::new(taps)?.model().iter().map(Tap::stream).collect())
}

/// Adding this to a smaller number leaves the nearest integer in the mantissa.
const ROUNDER: f64 = (1u64 << 52) as f64;

/// A positive draw in ticks, rounded as the engine rounds it but without its checks.
#[inline]
pub fn ticks(units: f64) -> u64 {
    ((units * Time::TICKS_PER_UNIT as f64 + ROUNDER).to_bits() - ROUNDER.to_bits()).max(1)
}

/// The same for a peer whose time is an `f64`. It adds whole ticks exactly up to 2^53, which no
/// workload reaches.
#[cfg(any(feature = "xdevs", feature = "xdevs-no-std"))]
#[inline]
pub fn float_ticks(units: f64) -> f64 {
    ((units * Time::TICKS_PER_UNIT as f64 + ROUNDER) - ROUNDER).max(1.0)
}
