//! Ten machines make parts and break down. Their one repairer has other work, which a repair pre-empts.

use devs_core::Time;
use devs_core::process::*;
use devs_core::rand_distr::{Exp, Uniform};

async fn machine(repairer: Resource, parts: Counter) -> Outcome {
    spawn(fail_later(current()));
    loop {
        let mut work = Time::new(sample(Uniform::new(6.0, 14.0)?))?;
        while let Err(breakdown) = hold(work).await {
            work = breakdown.remaining();
            repairer.request().priority(1).serve(30).await?;
            spawn(fail_later(current()));
        }
        parts.add(1);
    }
}

async fn fail_later(machine: Process) -> Outcome {
    hold(sample(Exp::new(1.0 / 400.0)?)).await?;
    machine.interrupt("breakdown");
    Ok(())
}

pub async fn shop() -> Outcome {
    let repairer = Resource::new("repairer", 1).preemptive();
    let (parts, other_jobs) = (Counter::new("parts"), Counter::new("other_jobs"));
    for _ in 0..10 {
        spawn(machine(repairer, parts));
    }
    loop {
        repairer.request().serve(30).await?;
        other_jobs.add(1);
    }
}
