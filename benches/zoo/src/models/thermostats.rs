//! The air conditioners of a town. Each cools its house while it is on, and switches at the edges of a band
//! around its set point. A utility shifts all set points to shape the load, which is read every five
//! minutes. A shift brings the units into step, so the load swings for hours. Times are in minutes.
//!
//! ```text
//! utility -> [ houses ] -> utility, gauge
//! ```

use devs_core::Result;
use devs_core::prelude::*;
use serde::{Deserialize, Serialize};

use crate::condition::{NEAR, OBSERVED};
use crate::kind::Kind;
use crate::meter::Gauge;
use crate::roster::Roster;
use crate::{Condition, Specimen};

/// The number of houses.
pub const HOUSES: usize = 5_000;
/// The degrees by which it is warmer outside than the usual set point.
pub const HEAT: f64 = 11.0;
/// The degrees by which a unit that never stops would cool its house.
pub const COOLING: f64 = 26.0;
/// The electric kilowatts of a unit.
pub const POWER: f64 = 4.0;

/// The least and the greatest time constant of a house.
const INERTIA: (f64, f64) = (150.0, 330.0);
const HALF_BAND: f64 = 0.5;
/// The most degrees by which doors and cooking move a house in a minute.
const DISTURBANCE: f64 = 0.04;
const MINUTES_PER_READING: usize = 5;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Reading {
    at: Time,
    kilowatts: f64,
}

#[derive(Clone, Copy)]
struct House {
    /// Above the usual set point.
    degrees: f64,
    inertia: f64,
    is_on: bool,
}

#[derive(Atomic, Clone)]
#[devs(input(shift: f64), output(load: Reading))]
struct Houses {
    shift: f64,
    houses: Vec<House>,
    next: Reading,
}

impl Behavior for Houses {
    fn start(&mut self, cx: &mut Context) -> Next {
        self.internal(cx)
    }

    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        self.shift = input.shift.iter().last().copied().unwrap_or(self.shift);
        Next::unchanged()
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.load.send(self.next);
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        let mut running = 0_u32;
        for House { degrees, inertia, is_on } in &mut self.houses {
            for _ in 0..MINUTES_PER_READING {
                let balance = if *is_on { HEAT - COOLING } else { HEAT };
                *degrees += (balance - *degrees) / *inertia
                    + DISTURBANCE * (2.0 * cx.rng().random::<f64>() - 1.0);
                *is_on = *degrees - self.shift > if *is_on { -HALF_BAND } else { HALF_BAND };
                running += u32::from(*is_on);
            }
        }
        let at = crate::draw::later(cx.now(), MINUTES_PER_READING as f64);
        self.next =
            Reading { at, kilowatts: POWER * f64::from(running) / MINUTES_PER_READING as f64 };
        Next::at(at)
    }
}

/// Raises the set points by a little while the load is above a cap, and lowers them again below it.
#[derive(Atomic, Clone)]
#[devs(input(load: Reading), output(shift: f64))]
struct Capper {
    cap: Option<f64>,
    shift: f64,
}

impl Behavior for Capper {
    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        let Some((cap, load)) = self.cap.zip(input.load.iter().last()) else {
            return Next::never();
        };
        self.shift = (self.shift + (0.3 * (load.kilowatts / cap - 1.0))).clamp(-1.0, 1.5);
        Next::now()
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.shift.send(self.shift);
    }
}

#[derive(Coupled, Clone)]
#[couple(
    [plan.level, capper.shift] -> houses.shift,
    houses.load -> capper.load,
    houses.load -> map(|load| load.kilowatts) -> gauge.value,
)]
struct Grid<S = Houses> {
    plan: Roster<f64>,
    capper: Capper,
    houses: S,
    gauge: Gauge,
}

/// A plan of shifts, or else a cap.
#[derive(Clone, Copy)]
struct Programme(&'static [(f64, f64)], Option<f64>);

impl Kind for Programme {
    type Part = Houses;

    const NAME: &str = "thermostats";
    const PATH: &str = "houses";
    const WARM_UP: f64 = 0.0;
    const OBSERVED_JOBS: f64 = 600.0;
    const REPLICATIONS: u64 = 40;

    fn conditions() -> Vec<(Condition, Self)> {
        let precooling = &[(601.0, 0.0), (120.0, -1.0), (180.0, 1.5), (90.0, 0.5), (449.0, 0.0)];
        vec![
            Self(precooling, None).condition("precooling", OBSERVED, 600),
            Self(&[(301.0, 0.0), (59.0, 1.0)], None).condition("short-events", NEAR, 600),
            Self(&[(61.0, 0.0), (60.0, 0.3), (60.0, 0.6), (59.0, 0.3)], None).condition(
                "staircase",
                NEAR,
                600,
            ),
            Self(&[], Some(8_000.0)).condition("capped", NEAR, 600),
        ]
    }

    fn job_rate(self) -> f64 {
        1.0 / MINUTES_PER_READING as f64
    }

    fn part(self) -> Result<Houses> {
        // Multiples of irrational numbers spread the houses evenly, and alike in every run.
        let house = |number: usize| {
            let [degrees, inertia, state] =
                [2.0, 3.0, 5.0].map(|root: f64| (number as f64 * root.sqrt()).fract());
            House {
                degrees: HALF_BAND * (2.0 * degrees - 1.0),
                inertia: INERTIA.0 + inertia * (INERTIA.1 - INERTIA.0),
                is_on: state < HEAT / COOLING,
            }
        };
        let next = Reading { at: Time::ZERO, kilowatts: 0.0 };
        Ok(Houses { shift: 0.0, houses: (0..HOUSES).map(house).collect(), next })
    }

    fn whole<S: Like<Houses> + Clone>(self, houses: S) -> Result<impl Model + Clone> {
        let capper = Capper { cap: self.1, shift: 0.0 };
        Ok(Grid { plan: Roster::new(self.0), capper, houses, gauge: Gauge::default() })
    }
}

/// The model, observed with precooling before a daily event.
pub fn specimen() -> Specimen {
    Specimen::of::<Programme>()
}
