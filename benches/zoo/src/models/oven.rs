//! Parts are washed one by one and hardened in loads. A load leaves as one `Vec`, and its parts
//! reach the polisher together, which is why they wait there. Times are in minutes.
//!
//! ```text
//! parts -> [ wash -> oven ] => unload -> polish -> meter
//! ```

use std::collections::VecDeque;

use devs_core::Result;
use devs_core::blocks::{ByJob, Queue, Split};
use devs_core::frame::{Generator, Maker};
use devs_core::prelude::*;
use devs_core::rand_distr::Uniform;
use serde::{Deserialize, Serialize};

use crate::condition::{NEAR, OBSERVED};
use crate::kind::Kind;
use crate::meter::{Mean, Measured, Meter};
use crate::{Condition, Specimen, draw};

/// The shares of gears and shafts.
pub const MIX: [f64; 2] = [0.7, 0.3];
/// The mean times to wash a gear and a shaft, which are Erlang with four phases.
pub const WASH: [f64; 2] = [1.2, 2.2];
/// The oven waits for at least so many parts.
pub const SMALLEST_LOAD: usize = 4;
/// The most that it holds.
pub const LARGEST_LOAD: usize = 12;
/// The time of a load in the oven.
pub const BAKE: f64 = 30.0;
/// The ends of the uniform time to polish a part.
pub const POLISH: (f64, f64) = (1.0, 2.4);

/// The parts a minute that the slowest stage can take.
pub fn capacity() -> f64 {
    let wash = MIX[0] * WASH[0] + MIX[1] * WASH[1];
    1.0 / wash.max(BAKE / LARGEST_LOAD as f64).max(f64::midpoint(POLISH.0, POLISH.1))
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Shape {
    Gear,
    Shaft,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Part {
    id: u64,
    created: Time,
    shape: Shape,
    grams: f32,
}

impl Measured for Part {
    const CLASSES: &[&str] = &["gear", "shaft"];

    fn class(&self) -> usize {
        self.shape as usize
    }

    fn created(&self) -> Time {
        self.created
    }
}

/// Unlike a `Batch` before a `Queue`, it takes all that fit at the moment when it comes free.
#[derive(Atomic, Clone, Default)]
#[devs(input(part: Part), output(load: Vec<Part>))]
struct Oven {
    /// Those that bake, and then those that wait.
    parts: VecDeque<Part>,
    baking: usize,
}

impl Oven {
    fn fill(&mut self) -> Next {
        if self.parts.len() < SMALLEST_LOAD {
            return Next::never();
        }
        self.baking = self.parts.len().min(LARGEST_LOAD);
        Next::after(BAKE)
    }
}

impl Behavior for Oven {
    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        self.parts.extend(&input.part);
        if self.baking == 0 { self.fill() } else { Next::unchanged() }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.load.send(self.parts.range(..self.baking).copied().collect());
    }

    fn internal(&mut self, _: &mut Context) -> Next {
        self.parts.drain(..std::mem::take(&mut self.baking));
        self.fill()
    }
}

#[derive(Coupled, Clone)]
#[devs(input(part: Part), output(load: Vec<Part>))]
#[couple(self.part -> wash.job, wash.done -> oven.part, oven.load -> self.load)]
struct Hardening {
    wash: Queue<Part, ByJob<Part>>,
    oven: Oven,
}

#[derive(Coupled, Clone)]
#[couple(
    parts.job -> hardening.part,
    hardening.load -> unload.batch,
    hardening.load -> map(|load| load.len() as f64) -> load_size.value,
    unload.job -> polish.job,
    polish.done -> meter.done,
)]
struct Works<S = Hardening> {
    parts: Generator<Maker<Part>>,
    hardening: S,
    load_size: Mean,
    unload: Split<Part>,
    polish: Queue<Part, Uniform<f64>>,
    meter: Meter<Part>,
}

/// As a share of the capacity.
#[derive(Clone, Copy)]
struct Demand(f64);

impl Kind for Demand {
    type Part = Hardening;

    const NAME: &str = "oven";
    const PATH: &str = "hardening";
    const WARM_UP: f64 = 3_000.0;

    fn conditions() -> Vec<(Condition, Self)> {
        vec![
            Self(0.7).condition("load-70", OBSERVED, 50_000),
            Self(0.35).condition("load-35", NEAR, 50_000),
            Self(0.9).condition("load-90", NEAR, 200_000),
        ]
    }

    fn job_rate(self) -> f64 {
        self.0 * capacity()
    }

    fn part(self) -> Result<Hardening> {
        let wash = ByJob::new(|part: &Part, cx| draw::steady(WASH[part.shape as usize], cx));
        Ok(Hardening { wash: Queue::new(wash), oven: Oven::default() })
    }

    fn whole<S: Like<Hardening> + Clone>(self, hardening: S) -> Result<impl Model + Clone> {
        let parts = Maker::new(|id, cx| Part {
            id,
            created: cx.now(),
            shape: draw::one_of([Shape::Gear, Shape::Shaft], MIX, cx),
            grams: cx.rng().random_range(200.0..900.0),
        });
        Ok(Works {
            parts: Generator::poisson(self.job_rate())?.making(parts),
            hardening,
            load_size: Mean::named("load_size_mean"),
            unload: Split::new(),
            polish: Queue::new(Uniform::new(POLISH.0, POLISH.1)?),
            meter: Meter::default(),
        })
    }
}

/// The model, observed at 70% of its capacity.
pub fn specimen() -> Specimen {
    Specimen::of::<Demand>()
}
