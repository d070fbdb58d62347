//! The random draws that the models share.

use devs_core::prelude::*;
use devs_core::rand_distr::{Exp1, OpenClosed01, StandardNormal};

/// The squared coefficient of variation of [`steady`].
pub(crate) const STEADY_VARIATION: f64 = 0.25;

pub(crate) fn exponential(mean: f64, cx: &mut Context) -> f64 {
    mean * cx.sample::<f64>(Exp1)
}

/// An Erlang time of four phases, for work that varies less than an exponential time does.
pub(crate) fn steady(mean: f64, cx: &mut Context) -> f64 {
    let product: f64 = (0..4).map(|_| cx.sample::<f64>(OpenClosed01)).product();
    mean * STEADY_VARIATION * product.ln().abs()
}

/// A log-normal size, rounded up and cut off at `most`.
pub(crate) fn size(median: f64, sigma: f64, most: u32, cx: &mut Context) -> u32 {
    ((median * (sigma * cx.sample::<f64>(StandardNormal)).exp()).ceil() as u32).min(most)
}

/// One of the choices, by shares that add up to 1.
pub(crate) fn one_of<T: Copy, const N: usize>(
    choices: [T; N],
    shares: [f64; N],
    cx: &mut Context,
) -> T {
    let mut rest: f64 = cx.rng().random();
    let index = shares.iter().position(|share| {
        rest -= share;
        rest < 0.0
    });
    choices[index.unwrap_or(N - 1)]
}

/// The instant that is `delay` after `start`.
pub(crate) fn later(start: Time, delay: f64) -> Time {
    start + Time::new(delay).expect("the models' delays are in range")
}
