//! A set of processes is lumped like any component.

use devs_core::frame::{Generator, Job, Transducer};
use devs_core::prelude::*;
use devs_core::process::*;
use devs_core::rand_distr::Exp1;
use devs_core::validation::Validation;
use devs_lump_gen::Lump;

#[derive(Interface)]
#[devs(input(job: Job), output(done: Job))]
struct Door;

type Clinic = Processes<Door>;

async fn patient(io: Io<Door>, job: Job, staff: [Resource; 2]) -> Outcome {
    for resource in staff {
        resource.request().serve(sample::<f64>(Exp1)).await?;
    }
    io.send(|out| out.done.send(job));
    Ok(())
}

async fn clinic(io: Io<Door>) -> Outcome {
    let staff = [Resource::new("nurse", 1), Resource::new("doctor", 1)];
    loop {
        spawn(patient(io, io.receive(|input| &input.job).await?, staff));
    }
}

#[derive(Coupled, Clone)]
#[couple(town.job -> clinic.job, clinic.done -> exit.done)]
struct Day<C = Clinic> {
    town: Generator,
    clinic: C,
    exit: Transducer,
}

fn day<C>(rate: f64, clinic: C) -> Day<C> {
    Day { town: Generator::poisson(rate).unwrap(), clinic, exit: Transducer::new() }
}

#[test]
fn an_explored_clinic_has_the_stay_of_two_queues_in_a_row_at_another_load() {
    let base = Simulator::new(day(0.5, Clinic::with_ports(clinic))).unwrap();
    let fitted = Lump::new("LumpedClinic").observe::<Clinic>(base, "clinic", 60_000).fit().unwrap();
    let runs = Validation::until(20_000)
        .unwrap()
        .run(&day(0.6, fitted.model::<Clinic>().unwrap()))
        .unwrap();
    let stay = runs.estimate("sojourn_mean").unwrap().mean;
    assert!((stay / (2.0 / 0.4) - 1.0).abs() < 0.08, "{stay}");
}
