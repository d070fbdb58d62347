use devs_core::Simulator;
use devs_core::blocks::Calendar;
use devs_core::process::*;
use devs_core::rand::RngExt;
use devs_core::rand_distr::Exp;

use super::{assert_golden, in_words};

#[derive(Interface)]
#[devs(input(patient: i64), output(gone: i64))]
struct Ward;

async fn patient(priority: i64, io: Io<Ward>, (beds, nurses): (Resource, Resource), drugs: Container, seen: Variable<u32>) -> Outcome {
    let came = now();
    let Some(_bed) = within(6, beds.request()).await? else {
        record("left", 1.0);
        return Ok(());
    };
    nurses.request().priority(priority).serve(sample(Exp::new(0.5)?)).await?;
    both(drugs.get(1.5), hold(1)).await?;
    seen.update(|count| *count += 1);
    record("stay", (now() - came).as_f64());
    io.send(|output| output.gone.send(priority));
    Ok(())
}

async fn ward(io: Io<Ward>) -> Outcome {
    let nurses = Resource::with_calendar("nurses", Calendar::shifts([(10, 2), (5, 1)])?).preemptive();
    let (beds, drugs, seen) = (Resource::new("beds", 3), Container::new("drugs", 50.0, 10.0), Variable::new(0));
    let (notes, rounds) = (Store::with_capacity("notes", 2), Counter::new("rounds"));
    let sleeper = spawn(async move {
        let interrupt = hold_until(1_000).await.unwrap_err();
        notes.put((interrupt.cause(), interrupt.remaining())).await
    });
    spawn(async move {
        until(|| seen.get() >= 3).await?;
        sleeper.interrupt("morning");
        assert_eq!(notes.get_where(|note| note.0 == "morning").await?.1 + now(), devs_core::Time::new(1_000)?);
        let mut random = stream("deliveries");
        loop {
            first_of([hold(random.random_range(2.0..9.0)), hold(7)]).await?;
            drugs.put(4.0).await?;
            rounds.add(1);
        }
    });
    loop {
        if let Either::Left(priority) = first(io.receive(|input| &input.patient), hold(50)).await? {
            spawn(patient(priority, io, (beds, nurses), drugs, seen));
        }
    }
}

#[test]
fn processes_give_the_same_run() -> super::Outcome {
    let mut sim = Simulator::new(Processes::with_ports(ward).allow_deadlock())?;
    for number in 0..60 {
        sim.inject(2 * number, |input| input.patient.send(number % 3))?;
    }
    sim.run_to(150)?;
    assert_golden("processes", in_words(&sim.measures()));
    Ok(())
}
