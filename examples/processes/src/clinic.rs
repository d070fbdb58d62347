//! A patient takes a bed or leaves after half an hour, sees a nurse, and then a doctor and a nurse
//! together. Urgent patients go first, and the nurses work in shifts.

use devs_core::process::*;
use devs_core::rand::distr::Bernoulli;
use devs_core::rand_distr::Exp;

async fn patient(beds: Resource, nurses: Resource, doctors: Resource) -> Outcome {
    let (arrived, priority) = (now(), i64::from(sample(Bernoulli::new(0.2)?)));
    let bed = within(30, beds.request().priority(priority)).await?;
    record("left", f64::from(bed.is_none()));
    if bed.is_some() {
        nurses.request().priority(priority).serve(sample(Exp::new(1.0 / 10.0)?)).await?;
        let _doctor = doctors.request().priority(priority).await?;
        nurses.request().priority(priority).serve(sample(Exp::new(1.0 / 15.0)?)).await?;
        record("stay", (now() - arrived).as_f64());
    }
    Ok(())
}

pub async fn clinic() -> Outcome {
    let (beds, doctors) = (Resource::new("beds", 6), Resource::new("doctors", 2));
    let nurses =
        Resource::with_calendar("nurses", Calendar::shifts([(480, 4), (480, 3), (480, 2)])?);
    loop {
        hold(sample(Exp::new(1.0 / 12.0)?)).await?;
        spawn(patient(beds, nurses, doctors));
    }
}
