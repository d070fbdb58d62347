//! Random models against queueing theory.

use devs_core::process::*;
use devs_core::rand_distr::Exp;
use devs_core::validation::{Runs, Validation};

fn runs<F: Future<Output = Outcome> + 'static>(
    first: impl Fn() -> F + 'static,
    until: u32,
) -> Runs {
    Validation::until(until)
        .unwrap()
        .warm_up(until / 20)
        .unwrap()
        .run(&Processes::new(first))
        .unwrap()
}

/// Twice the half width is about four standard errors.
#[track_caller]
fn assert_agrees(runs: &Runs, measure: &str, exact: f64) {
    let estimate = runs.estimate(measure).unwrap();
    let half_width = estimate.half_width.unwrap();
    assert!(
        (estimate.mean - exact).abs() < 2.0 * half_width && half_width < 0.08 * exact,
        "{measure}: {estimate}, not {exact}"
    );
}

async fn arrivals<F: Future<Output = Outcome> + 'static>(
    rate: f64,
    customer: impl Fn() -> F,
) -> Outcome {
    loop {
        hold(sample(Exp::new(rate)?)).await?;
        spawn(customer());
    }
}

async fn visit(desk: Resource, priority: i64, name: &str) -> Outcome {
    let arrived = now();
    desk.request().priority(priority).serve(sample(Exp::new(1.0)?)).await?;
    record(name, (now() - arrived).as_f64());
    Ok(())
}

#[test]
fn three_servers_follow_erlang_c() {
    let bank = || async {
        let desk = Resource::new("desk", 3);
        arrivals(2.4, || visit(desk, 0, "stay")).await
    };
    let runs = runs(bank, 5_000);
    for (measure, exact) in [
        ("stay_mean", 2.07865),
        ("desk.utilization", 0.8),
        ("desk.wait_mean", 1.07865),
        ("desk.length_mean", 2.4 * 1.07865),
    ] {
        assert_agrees(&runs, measure, exact);
    }
}

#[test]
fn preemptive_priorities_follow_their_formula() {
    let shop = || async {
        let desk = Resource::new("desk", 1).preemptive();
        both(arrivals(0.3, || visit(desk, 1, "high")), arrivals(0.3, || visit(desk, 0, "low")))
            .await
            .map(drop)
    };
    let runs = runs(shop, 10_000);
    assert_agrees(&runs, "high_mean", 1.0 / 0.7);
    assert_agrees(&runs, "low_mean", 1.0 / (0.7 * 0.4));
}

#[test]
fn a_store_with_room_for_four_loses_what_the_formula_says() {
    let line = || async {
        let jobs = Store::with_capacity("jobs", 4);
        spawn(async move {
            loop {
                jobs.get().await?;
                hold(sample(Exp::new(1.0)?)).await?;
            }
        });
        arrivals(0.9, || async move {
            within(0, jobs.put(())).await.map(|put| record("lost", f64::from(put.is_none())))
        })
        .await
    };
    assert_agrees(&runs(line, 10_000), "lost_mean", 0.12602);
}

/// With failures at the rate a and repairs at b, an M/M/1 server is up for
/// the share p = b / (a + b), and a job stays (1 + a p / b²) / (p - λ) if the service rate is 1.
#[test]
fn a_server_that_breaks_down_follows_its_formula() {
    let shop = || async {
        let calendar =
            Calendar::constant(1).breakdowns(Exp::new(0.1)?, Exp::new(0.4)?, InService::Resume);
        let desk = Resource::with_calendar("desk", calendar);
        arrivals(0.4, || visit(desk, 0, "stay")).await
    };
    let runs = runs(shop, 20_000);
    // White and Christie (1958): with failures at rate a, repairs at rate b and the availability
    // p = b / (a + b), the mean stay is (1 + a / (a + b)²) / (p - λ) for a service rate of 1.
    assert_agrees(&runs, "stay_mean", (1.0 + 0.1 / 0.25) / (0.8 - 0.4));
    assert_agrees(&runs, "desk.utilization", 0.5);
}

#[test]
fn twelve_machines_keep_their_repairer_as_busy_as_theory_says() {
    async fn machine(repairer: Resource) -> Outcome {
        loop {
            hold(sample(Exp::new(1.0 / 435.0)?)).await?;
            repairer.request().serve(sample(Exp::new(1.0 / 8.5)?)).await?;
        }
    }
    let shop = || async {
        let repairer = Resource::new("repairer", 1);
        all_of((0..12).map(|_| spawn(machine(repairer)))).await.map(drop)
    };
    let runs = runs(shop, 200_000);
    assert_agrees(&runs, "repairer.utilization", 0.22886);
    assert_agrees(&runs, "repairer.length_mean", 0.28792 - 0.22886);
}
