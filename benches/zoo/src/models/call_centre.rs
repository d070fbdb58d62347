//! A call centre with a daily cycle. Late in the morning of a usual day more calls come than the
//! agents can take, and callers hang up. Times are in minutes.
//!
//! ```text
//! callers -> [ menu -> agents ] -> answered
//!                        '--------> abandoned
//! ```

use devs_core::Result;
use devs_core::blocks::{ByJob, Delay, Queue};
use devs_core::frame::{Generator, Maker};
use devs_core::prelude::*;
use devs_core::rand_distr::{Exp, Uniform};
use devs_core::validation::{Runs, Validation};
use serde::{Deserialize, Serialize};

use crate::condition::{NEAR, OBSERVED};
use crate::kind::Kind;
use crate::meter::{Mean, Measured, Meter};
use crate::{Condition, Specimen, draw};

/// The number of agents.
pub const AGENTS: usize = 50;
/// The mean of the exponential time of a call about billing, and of one for support.
pub const TALK: [f64; 2] = [3.0, 6.0];
/// The mean of the exponential time that a caller waits before hanging up.
pub const PATIENCE: f64 = 3.0;

const TOPIC_SHARES: [f64; 2] = [0.6, 0.4];

/// The calls in each hour of a usual day, as a share of the capacity.
const USUAL_DAY: [f64; 24] = [
    0.1, 0.05, 0.05, 0.05, 0.05, 0.1, 0.2, 0.45, 0.75, 1.0, 1.2, 1.15, //
    0.85, 0.8, 0.95, 0.9, 0.8, 0.7, 0.55, 0.45, 0.35, 0.25, 0.2, 0.15,
];

/// The calls a minute that the agents can take.
pub fn capacity() -> f64 {
    AGENTS as f64 / (TOPIC_SHARES[0] * TALK[0] + TOPIC_SHARES[1] * TALK[1])
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Topic {
    Billing,
    Support,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Call {
    id: u64,
    created: Time,
    topic: Topic,
    area_code: u16,
}

impl Measured for Call {
    const CLASSES: &[&str] = &["billing", "support"];

    fn class(&self) -> usize {
        self.topic as usize
    }

    fn created(&self) -> Time {
        self.created
    }
}

#[derive(Coupled, Clone)]
#[devs(input(call: Call), output(answered: Call, abandoned: Call))]
#[couple(
    self.call -> menu.job,
    menu.done -> agents.job,
    agents.done -> self.answered,
    agents.reneged -> self.abandoned,
)]
struct Centre {
    menu: Delay<Call, Uniform<f64>>,
    agents: Queue<Call, ByJob<Call>>,
}

#[derive(Coupled, Clone)]
#[couple(
    callers.job -> centre.call,
    centre.answered -> answered.done,
    centre.answered -> map(|_| 0.0) -> abandoned.value,
    centre.abandoned -> map(|_| 1.0) -> abandoned.value,
)]
struct Hotline<S = Centre> {
    callers: Generator<Maker<Call>>,
    centre: S,
    answered: Meter<Call>,
    abandoned: Mean,
}

#[derive(Clone, Copy)]
struct Day {
    hourly_rates: [f64; 24],
    topic_shares: [f64; 2],
}

impl Day {
    fn usual_times(factor: f64) -> Self {
        let hourly_rates = USUAL_DAY.map(|load| factor * load * capacity());
        Self { hourly_rates, topic_shares: TOPIC_SHARES }
    }
}

impl Kind for Day {
    type Part = Centre;

    const NAME: &str = "call-centre";
    const PATH: &str = "centre";
    // The centre is all but empty at night.
    const WARM_UP: f64 = 120.0;
    const NEGLIGIBLE: &[(&str, f64)] = &[("abandoned_share", 0.002)];

    fn conditions() -> Vec<(Condition, Self)> {
        vec![
            Self::usual_times(1.0).condition("usual", OBSERVED, 180_000),
            Self::usual_times(0.75).condition("quiet", NEAR, 140_000),
            Self::usual_times(1.25).condition("busy", NEAR, 120_000),
        ]
    }

    fn job_rate(self) -> f64 {
        self.hourly_rates.iter().sum::<f64>() / 24.0
    }

    fn part(self) -> Result<Centre> {
        let talk = ByJob::new(|call: &Call, cx| draw::exponential(TALK[call.topic as usize], cx));
        Ok(Centre {
            menu: Delay::new(Uniform::new(0.2, 0.8)?),
            agents: Queue::new(talk).servers(AGENTS).patience(Exp::new(1.0 / PATIENCE)?),
        })
    }

    fn whole<S: Like<Centre> + Clone>(self, centre: S) -> Result<impl Model + Clone> {
        let calls = Maker::new(move |id, cx| Call {
            id,
            created: cx.now(),
            topic: draw::one_of([Topic::Billing, Topic::Support], self.topic_shares, cx),
            area_code: cx.rng().random_range(200..1000),
        });
        Ok(Hotline {
            callers: Generator::varying(self.hourly_rates.map(|rate| (60, rate)))?.making(calls),
            centre,
            answered: Meter::default(),
            abandoned: Mean::named("abandoned_share"),
        })
    }
}

/// The model, observed on usual days.
pub fn specimen() -> Specimen {
    Specimen::of::<Day>()
}

/// Runs the base with calls about billing alone, at a steady rate, which is Erlang's model A.
///
/// # Errors
/// If the rate is out of range.
pub fn run_steady_billing(rate: f64, validation: &Validation) -> Result<Runs> {
    Day { hourly_rates: [rate; 24], topic_shares: [1.0, 0.0] }.run_base(validation)
}
