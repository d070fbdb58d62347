//! An epidemic among agents, day by day. The infectious meet their household, and others at random. A
//! policy sets the share of the latter meetings that is avoided, by the daily count of cases. Times are
//! in days.
//!
//! ```text
//! policy -> [ people ] -> policy, gauge
//! ```

use devs_core::Result;
use devs_core::prelude::*;

use crate::condition::{NEAR, OBSERVED};
use crate::kind::Kind;
use crate::meter::Gauge;
use crate::roster::Roster;
use crate::{Condition, Specimen, draw};

/// The size of the town.
pub const PEOPLE: usize = 100_000;
/// The size of a household.
pub const HOUSEHOLD: usize = 4;
/// The meetings outside the household in a day, without distancing.
pub const MEETINGS: usize = 12;
/// The chance that one of those infects, and that a day at home does.
pub const CONTAGION: [f64; 2] = [0.028, 0.05];
/// The mean days until one is infectious, of being so, and of immunity.
pub const COURSE: [f64; 3] = [3.0, 5.0, 120.0];
/// The people whom travellers expose each day.
pub const IMPORTS: usize = 15;

#[derive(Clone, Copy)]
struct Infection {
    person: usize,
    infectious_from: f64,
    until: f64,
}

#[derive(Atomic, Clone)]
#[devs(input(distancing: f64), output(cases: u32))]
struct Town {
    distancing: f64,
    /// The day from which each person can be infected.
    susceptible_from: Vec<f64>,
    infections: Vec<Infection>,
    /// Those that the coming report counts.
    cases: u32,
}

impl Town {
    fn expose(&mut self, person: usize, cx: &mut Context) {
        let today = cx.now().as_f64();
        if self.susceptible_from[person] <= today {
            let infectious_from = today + draw::steady(COURSE[0], cx);
            let until = infectious_from + draw::steady(COURSE[1], cx);
            self.susceptible_from[person] = until + draw::steady(COURSE[2], cx);
            self.infections.push(Infection { person, infectious_from, until });
            self.cases += 1;
        }
    }
}

impl Behavior for Town {
    fn start(&mut self, _: &mut Context) -> Next {
        Next::after(1)
    }

    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        self.distancing = input.distancing.iter().last().copied().unwrap_or(self.distancing);
        Next::unchanged()
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.cases.send(self.cases);
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        let (today, outside) = (cx.now().as_f64(), CONTAGION[0] * (1.0 - self.distancing));
        self.cases = 0;
        self.infections.retain(|infection| infection.until > today);
        for index in 0..self.infections.len() {
            let Infection { person, infectious_from, .. } = self.infections[index];
            for meeting in (0..HOUSEHOLD + MEETINGS).filter(|_| infectious_from <= today) {
                if meeting < HOUSEHOLD && cx.rng().random_bool(CONTAGION[1]) {
                    self.expose(person / HOUSEHOLD * HOUSEHOLD + meeting, cx);
                } else if meeting >= HOUSEHOLD && cx.rng().random_bool(outside) {
                    self.expose(cx.rng().random_range(0..PEOPLE), cx);
                }
            }
        }
        (0..IMPORTS).for_each(|_| self.expose(cx.rng().random_range(0..PEOPLE), cx));
        Next::after(1)
    }
}

/// From so many cases a day on, this distancing.
type Tiers = &'static [(f64, f64)];

/// Sets the distancing each week, by the mean of the week's cases.
#[derive(Atomic, Clone)]
#[devs(input(cases: u32), output(distancing: f64))]
struct Council {
    tiers: Tiers,
    this_week: u32,
}

impl Behavior for Council {
    fn start(&mut self, _: &mut Context) -> Next {
        if self.tiers.is_empty() { Next::never() } else { Next::after(0.5) }
    }

    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        self.this_week += input.cases.iter().sum::<u32>();
        Next::unchanged()
    }

    fn output(&self, out: &mut Outputs<Self>) {
        let tier = self.tiers.iter().rfind(|(from, _)| f64::from(self.this_week) >= 7.0 * from);
        out.distancing.extend(tier.map(|(_, distancing)| *distancing));
    }

    fn internal(&mut self, _: &mut Context) -> Next {
        self.this_week = 0;
        Next::after(7)
    }
}

#[derive(Coupled, Clone)]
#[couple(
    [council.distancing, plan.level] -> town.distancing,
    town.cases -> council.cases,
    town.cases -> map(|cases| f64::from(*cases)) -> gauge.value,
)]
struct Region<S = Town> {
    council: Council,
    plan: Roster<f64>,
    town: S,
    gauge: Gauge,
}

/// Tiers that follow the cases, or else a fixed plan.
#[derive(Clone, Copy)]
struct Policy(Tiers, &'static [(f64, f64)]);

impl Kind for Policy {
    type Part = Town;

    const NAME: &str = "outbreak";
    const PATH: &str = "town";
    const WARM_UP: f64 = 0.0;
    const OBSERVED_JOBS: f64 = 600.0;
    const REPLICATIONS: u64 = 40;

    fn conditions() -> Vec<(Condition, Self)> {
        vec![
            Self(&[(0.0, 0.0), (200.0, 0.2), (400.0, 0.4), (650.0, 0.6)], &[])
                .condition("tiers", OBSERVED, 600),
            Self(&[(0.0, 0.1), (750.0, 0.6)], &[]).condition("late-brake", NEAR, 600),
            Self(&[], &[(1e9, 0.25)]).condition("steady", NEAR, 600),
            Self(&[], &[(60.0, 0.0), (30.0, 0.5)]).condition("on-and-off", NEAR, 600),
        ]
    }

    fn job_rate(self) -> f64 {
        1.0
    }

    fn part(self) -> Result<Town> {
        Ok(Town {
            distancing: 0.0,
            susceptible_from: vec![0.0; PEOPLE],
            infections: Vec::new(),
            cases: 0,
        })
    }

    fn whole<S: Like<Town> + Clone>(self, town: S) -> Result<impl Model + Clone> {
        let council = Council { tiers: self.0, this_week: 0 };
        Ok(Region { council, plan: Roster::new(self.1), town, gauge: Gauge::default() })
    }
}

/// The model, observed under four tiers of distancing.
pub fn specimen() -> Specimen {
    Specimen::of::<Policy>()
}
