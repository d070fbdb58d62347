//! The four models of Nance, Overstreet and Page (1999), *Redundancy in model specifications for
//! discrete event simulation*, with their action clusters in the paper's order.

mod harbor;
mod machine_repair;
mod mvs;
mod single_server;

use devs_core::Context;
use devs_core::rand_distr::{Distribution, Exp1};
pub use harbor::Harbor;
pub use machine_repair::MachineRepair;
pub use mvs::Mvs;
pub use single_server::SingleServer;

/// A call of `cx.sample` is not inlined here, which costs the single server a tenth of its speed.
#[inline(always)]
fn exponential(mean: f64, cx: &mut Context) -> f64 {
    mean * Distribution::<f64>::sample(&Exp1, cx.rng())
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Status {
    #[default]
    Idle,
    Travelling,
    Busy,
}
