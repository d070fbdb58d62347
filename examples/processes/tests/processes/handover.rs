//! The loss of a resource reaches the process that has the claim, or fails the run.

use devs_core::process::*;

use crate::{assert_fails, log, logged};

async fn work<T>(claim: T) -> Outcome {
    let outcome = hold(10).await;
    log(outcome
        .map_or_else(|lost| format!("{lost}, {} left", lost.remaining()), |()| "done".into()));
    drop(claim);
    Ok(())
}

/// A machine that an urgent job takes from 2 to 5.
fn machine() -> Resource {
    let machine = Resource::new("machine", 1).preemptive();
    spawn(async move {
        hold(2).await?;
        machine.request().priority(9).serve(3).await
    });
    machine
}

const TOLD: [&str; 1] = ["2 preempted, 8 left"];

#[test]
fn a_claim_is_followed_into_a_spawned_process() {
    for giver_stays in [0, 20] {
        let seen = logged(move || async move {
            let claim = machine().request().await?;
            spawn(work(claim));
            hold(giver_stays).await
        });
        assert_eq!(seen, TOLD);
    }
    let twice = || async {
        let claim = machine().request().await?;
        spawn(async move { Ok(_ = spawn(work(claim))) }).await
    };
    assert_eq!(logged(twice), TOLD);
    let giver_preempts = || async {
        let machine = Resource::new("machine", 1).preemptive();
        spawn(work(machine.request().await?));
        hold(2).await?;
        let _machine = machine.request().priority(9).await?;
        hold(3).await
    };
    assert_eq!(logged(giver_preempts), TOLD);
}

#[test]
fn a_claim_is_followed_through_a_store() {
    let taken_at = |time| {
        logged(move || async move {
            let jobs = Store::new("jobs");
            spawn(async move {
                hold(time).await?;
                work(jobs.get_where(|job: &(u8, Claim)| job.0 == 7).await?).await
            });
            jobs.put((7, machine().request().await?)).await?;
            hold(20).await
        })
    };
    assert_eq!(taken_at(0), TOLD);
    assert_eq!(taken_at(3), ["3 preempted, 10 left"]);
}

#[test]
fn a_claim_is_followed_through_a_store_to_a_worker_that_was_spawned_after_the_request() {
    let seen = logged(|| async {
        let (claim, jobs) = (machine().request().await?, Store::<Claim>::new("jobs"));
        spawn(async move {
            hold(3).await?;
            work(jobs.get().await?).await
        });
        jobs.put(claim).await?;
        hold(20).await
    });
    assert_eq!(seen, ["3 preempted, 10 left"]);
}

#[test]
fn adopting_a_claim_whose_loss_interrupted_another_process_fails_the_run() {
    let late = || async {
        let claim = Box::new(machine().request().await?);
        spawn(async move {
            hold(3).await?;
            claim.adopt();
            work(claim).await
        });
        hold(20).await.or(Ok(()))
    };
    assert_fails(late, &["`machine`", "lost at time 2", "in its place"]);
}

#[test]
fn a_process_that_keeps_its_claim_is_told_and_its_helper_is_not() {
    let seen = logged(|| async {
        let claim = machine().request().await?;
        spawn(work(Resource::new("crane", 1).request().await?));
        work(claim).await
    });
    assert_eq!(seen, ["2 preempted, 8 left", "10 done"]);
}

#[test]
fn a_claim_that_cannot_be_followed_must_be_adopted() {
    let boxed = |adopts| {
        move || async move {
            let claim = Box::new(machine().request().await?);
            spawn(async move {
                if adopts {
                    claim.adopt();
                }
                work(claim).await
            });
            Ok(())
        }
    };
    assert_eq!(logged(boxed(true)), TOLD);
    assert_fails(boxed(false), &["`machine`", "lost at time 2", "`adopt`"]);
}
