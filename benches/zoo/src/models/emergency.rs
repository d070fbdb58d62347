//! An emergency department, written as processes. After triage a patient waits for a doctor, the most
//! acute first. Some then have tests, and see a doctor again. The doctors work in shifts, and most
//! patients come by day. Times are in minutes.
//!
//! ```text
//! door -> [ triage -> doctor -> tests -> doctor ] -> meter
//! ```

use std::f64::consts::TAU;

use devs_core::Result;
use devs_core::prelude::*;
use devs_core::process::{
    Calendar, Interface, Io, Outcome, Processes, Resource, hold, sample, spawn,
};
use devs_core::rand_distr::{Gamma, StandardUniform};
use serde::{Deserialize, Serialize};

use crate::condition::{NEAR, OBSERVED};
use crate::kind::Kind;
use crate::meter::{Measured, Meter};
use crate::{Condition, Specimen, draw};

/// The minutes of a day.
pub const DAY: f64 = 1_440.0;
/// The length of each shift from midnight on, and its doctors.
pub const SHIFTS: [(u32, usize); 3] = [(480, 4), (480, 8), (480, 7)];
/// The mean time of triage, for which there are three nurses.
pub const TRIAGE: f64 = 6.0;
/// The mean time with a doctor at first, from the least acute patient to the most.
pub const CONSULTATION: [f64; 3] = [15.0, 25.0, 45.0];
/// The share of each of those that has tests.
pub const TESTED: [f64; 3] = [0.2, 0.5, 0.9];
/// The mean time of the tests, and that with a doctor afterwards.
pub const TESTS: [f64; 2] = [50.0, 10.0];

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Acuity {
    Minor,
    Urgent,
    Critical,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Patient {
    id: u64,
    created: Time,
    acuity: Acuity,
    age: u8,
}

impl Measured for Patient {
    const CLASSES: &[&str] = &["minor", "urgent", "critical"];

    fn class(&self) -> usize {
        self.acuity as usize
    }

    fn created(&self) -> Time {
        self.created
    }
}

#[derive(Interface)]
#[devs(input(patient: Patient), output(left: Patient))]
struct Entrance;

type Department = Processes<Entrance>;

async fn visit(patient: Patient, [nurses, doctors]: [Resource; 2], io: Io<Entrance>) -> Outcome {
    let (time, acuity) =
        (|mean: f64| Gamma::new(4.0, mean / 4.0).map(sample), patient.acuity as usize);
    let doctor = || doctors.request().priority(acuity as i64);
    nurses.request().serve(time(TRIAGE)?).await?;
    doctor().serve(time(CONSULTATION[acuity])?).await?;
    if sample::<f64>(StandardUniform) < TESTED[acuity] {
        hold(time(TESTS[0])?).await?;
        doctor().serve(time(TESTS[1])?).await?;
    }
    io.send(|output| output.left.send(patient));
    Ok(())
}

async fn department(io: Io<Entrance>) -> Outcome {
    let staff =
        [Resource::new("nurses", 3), Resource::with_calendar("doctors", Calendar::shifts(SHIFTS)?)];
    loop {
        spawn(visit(io.receive(|input| &input.patient).await?, staff, io));
    }
}

/// A Poisson stream whose rate swings by half over the day, made by thinning.
#[derive(Atomic, Clone)]
#[devs(output(patient: Patient))]
struct Door {
    demand: Demand,
    next: Option<Patient>,
}

impl Behavior for Door {
    fn start(&mut self, cx: &mut Context) -> Next {
        let (Demand { rate, peak, mix }, mut created) = (self.demand, cx.now());
        loop {
            created = draw::later(created, draw::exponential(1.0 / (1.5 * rate), cx));
            let swing = 0.5 * (TAU * (created.as_f64() - peak) / DAY).cos();
            if 1.5 * cx.rng().random::<f64>() < 1.0 + swing {
                break;
            }
        }
        let acuity = draw::one_of([Acuity::Minor, Acuity::Urgent, Acuity::Critical], mix, cx);
        let id = self.next.map_or(0, |last| last.id + 1);
        self.next = Some(Patient { id, created, acuity, age: cx.rng().random_range(1..95) });
        Next::at(created)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.patient.extend(self.next);
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        self.start(cx)
    }
}

#[derive(Coupled, Clone)]
#[couple(door.patient -> department.patient, department.left -> meter.done)]
struct Hospital<S = Department> {
    door: Door,
    department: S,
    meter: Meter<Patient>,
}

#[derive(Clone, Copy)]
struct Demand {
    rate: f64,
    /// The busiest minute of the day.
    peak: f64,
    mix: [f64; 3],
}

impl Kind for Demand {
    type Part = Department;

    const NAME: &str = "emergency";
    const PATH: &str = "department";
    const WARM_UP: f64 = 5.0 * DAY;

    fn conditions() -> Vec<(Condition, Self)> {
        let usual = Self { rate: 0.18, peak: 840.0, mix: [0.5, 0.4, 0.1] };
        vec![
            usual.condition("usual", OBSERVED, 40_000),
            Self { rate: 0.21, ..usual }.condition("winter", NEAR, 60_000),
            Self { peak: 1_200.0, ..usual }.condition("late-peak", NEAR, 40_000),
            Self { mix: [0.4, 0.4, 0.2], rate: 0.16, ..usual }.condition(
                "more-acute",
                NEAR,
                40_000,
            ),
        ]
    }

    fn job_rate(self) -> f64 {
        self.rate
    }

    fn part(self) -> Result<Department> {
        Ok(Processes::with_ports(department))
    }

    fn whole<S: Like<Department> + Clone>(self, department: S) -> Result<impl Model + Clone> {
        Ok(Hospital {
            door: Door { demand: self, next: None },
            department,
            meter: Meter::default(),
        })
    }
}

/// The model, observed with its doctors busy for three quarters of their time.
pub fn specimen() -> Specimen {
    Specimen::of::<Demand>()
}
