//! A town in which the ill meet others at random, recover, and are immune for a while. Travellers
//! bring the illness in, and it comes in waves. The members are coupled to each other, so no method
//! is expected to lump it: the right result is a warning. Times are in days.
//!
//! ```text
//! travellers -> [ person <-> person <-> ... ] -> meter, register
//! ```

use devs_core::Result;
use devs_core::frame::{Generator, Maker};
use devs_core::prelude::*;
use devs_core::stats::Quantiles;
use devs_core::validation::{Runs, Validation};
use serde::{Deserialize, Serialize};

use crate::condition::{FAR, OBSERVED};
use crate::kind::Kind;
use crate::meter::{Measured, Meter};
use crate::{Condition, Specimen, draw};

/// The size of the town.
pub const PEOPLE: usize = 1_000;
/// One in so many is a child.
pub const PEOPLE_PER_CHILD: usize = 4;
/// The mean length of a child's illness, and of an adult's.
pub const ILLNESS: [f64; 2] = [6.0, 4.0];
/// The people a day whom one who is ill exposes.
pub const CONTACT_RATE: f64 = 0.45;
/// The mean of the exponential time for which immunity lasts.
pub const IMMUNITY: f64 = 60.0;
/// The people a day whom travellers usually expose.
pub const IMPORT_RATE: f64 = 1.0;

/// The mean length of an illness, over all people.
pub fn mean_illness() -> f64 {
    ILLNESS[1] + (ILLNESS[0] - ILLNESS[1]) / PEOPLE_PER_CHILD as f64
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Age {
    Child,
    Adult,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Contact {
    /// A traveller has no index.
    from: Option<usize>,
    to: usize,
}

/// One illness, which is reported as it ends.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Case {
    person: usize,
    created: Time,
    age: Age,
    is_imported: bool,
}

impl Measured for Case {
    const CLASSES: &[&str] = &["child", "adult"];

    fn class(&self) -> usize {
        self.age as usize
    }

    fn created(&self) -> Time {
        self.created
    }
}

#[derive(Clone, Copy)]
enum Health {
    /// Susceptible from then on, so that the loss of immunity needs no event.
    Well { immune_until: Time },
    /// The next event is the meeting, or without one the recovery.
    Ill { case: Case, until: Time, meeting: Option<usize> },
}

#[derive(Atomic, Clone)]
#[devs(input(exposure: Contact), output(contact: Contact, recovered: Case))]
struct Person {
    index: usize,
    age: Age,
    immunity: f64,
    health: Health,
}

impl Person {
    fn go_about(&mut self, case: Case, until: Time, cx: &mut Context) -> Next {
        let next_meeting = draw::later(cx.now(), draw::exponential(1.0 / CONTACT_RATE, cx));
        let meeting = (next_meeting < until)
            .then(|| (self.index + cx.rng().random_range(1..PEOPLE)) % PEOPLE);
        self.health = Health::Ill { case, until, meeting };
        Next::at(next_meeting.min(until))
    }
}

impl Behavior for Person {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        if !matches!(self.health, Health::Well { immune_until } if immune_until <= cx.now()) {
            return Next::unchanged();
        }
        let is_imported = input.exposure.iter().all(|contact| contact.from.is_none());
        let case = Case { person: self.index, created: cx.now(), age: self.age, is_imported };
        let until = draw::later(cx.now(), draw::steady(ILLNESS[self.age as usize], cx));
        self.go_about(case, until, cx)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        match self.health {
            Health::Ill { meeting: Some(to), .. } => {
                out.contact.send(Contact { from: Some(self.index), to });
            }
            Health::Ill { case, .. } => out.recovered.send(case),
            Health::Well { .. } => {}
        }
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        if let Health::Ill { case, until, meeting: Some(_) } = self.health {
            return self.go_about(case, until, cx);
        }
        let immune_until = draw::later(cx.now(), draw::exponential(self.immunity, cx));
        self.health = Health::Well { immune_until };
        Next::never()
    }
}

#[derive(Wiring)]
#[devs(member = Person, address(exposure = |contact| contact.to))]
#[couple(member.contact -> neighbor.exposure)]
struct Mixing;

type Town = Broadcast<Person, Mixing>;

/// Counts the cases of each week, which show the waves, and those that travellers caused.
#[derive(Atomic, Clone, Default)]
#[devs(input(case: Case))]
struct Register {
    this_week: usize,
    weeks: Quantiles,
    cases: usize,
    imported: usize,
}

impl Behavior for Register {
    fn start(&mut self, _: &mut Context) -> Next {
        Next::after(7)
    }

    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        self.this_week += input.case.len();
        self.cases += input.case.len();
        self.imported += input.case.iter().filter(|case| case.is_imported).count();
        Next::unchanged()
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        self.weeks.record(std::mem::take(&mut self.this_week) as f64);
        self.start(cx)
    }

    fn measure(&self, measures: &mut Measures) {
        measures.report("weekly_cases_p95", self.weeks.quantile(0.95));
        measures.report("imported_share", self.imported as f64 / self.cases as f64);
    }

    fn reset_measures(&mut self, _: Time) {
        *self = Self { this_week: self.this_week, ..Self::default() };
    }
}

#[derive(Coupled, Clone)]
#[couple(travellers.job -> town.exposure, town.recovered -> [meter.done, register.case])]
struct Region<S = Town> {
    travellers: Generator<Maker<Contact>>,
    town: S,
    meter: Meter<Case>,
    register: Register,
}

#[derive(Clone, Copy)]
struct Outbreak {
    import_rate: f64,
    immunity: f64,
}

impl Kind for Outbreak {
    type Part = Town;

    const NAME: &str = "epidemic";
    const PATH: &str = "town";
    const WARM_UP: f64 = 350.0;

    fn conditions() -> Vec<(Condition, Self)> {
        let travel = |factor: f64| Self { import_rate: factor * IMPORT_RATE, immunity: IMMUNITY };
        vec![
            travel(1.0).condition("usual", OBSERVED, 150_000),
            travel(0.5).condition("half-travel", FAR, 150_000),
            travel(10.0).condition("mass-travel", FAR, 100_000),
        ]
    }

    /// The cases a day at the endemic equilibrium, without travellers.
    fn job_rate(self) -> f64 {
        let susceptible_share = 1.0 / (CONTACT_RATE * mean_illness());
        PEOPLE as f64 * (1.0 - susceptible_share) / (mean_illness() + self.immunity)
    }

    fn part(self) -> Result<Town> {
        Ok(Broadcast::new((0..PEOPLE).map(|index| Person {
            index,
            age: if index.is_multiple_of(PEOPLE_PER_CHILD) { Age::Child } else { Age::Adult },
            immunity: self.immunity,
            health: Health::Well { immune_until: Time::ZERO },
        })))
    }

    fn whole<S: Like<Town> + Clone>(self, town: S) -> Result<impl Model + Clone> {
        let visits =
            Maker::new(|_, cx| Contact { from: None, to: cx.rng().random_range(0..PEOPLE) });
        let travellers = Generator::poisson(self.import_rate)?.making(visits);
        Ok(Region { travellers, town, meter: Meter::default(), register: Register::default() })
    }
}

/// The model, observed with the usual travel.
pub fn specimen() -> Specimen {
    Specimen::of::<Outbreak>()
}

/// Runs the base with immunity for life, which leaves a single wave.
///
/// # Errors
/// If a run fails.
pub fn run_single_wave(validation: &Validation) -> Result<Runs> {
    Outbreak { import_rate: IMPORT_RATE, immunity: f64::INFINITY }.run_base(validation)
}
