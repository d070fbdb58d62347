//! Each base against an outside answer.

use devs_core::Result;
use devs_core::validation::{Runs, Validation};
use zoo::models::{
    self, call_centre, call_graph, closed, epidemic, job_shop, line, oven, packets, servers,
};
use zoo::{Options, Specimen};

use crate::theory::{self, ERLANG_4_SQUARE};

fn quick(model: &Specimen, condition: &str) -> Result<Runs> {
    model.run_base(condition, &Options { scale: 0.25, ..Options::default() })
}

#[track_caller]
fn mean(runs: &Runs, measure: &str) -> f64 {
    runs.estimate(measure).unwrap_or_else(|| panic!("no `{measure}` in\n{runs}")).mean
}

#[track_caller]
fn assert_near(runs: &Runs, measure: &str, expected: f64, share: f64) {
    let found = mean(runs, measure);
    assert!((found / expected - 1.0).abs() <= share, "`{measure}` is {found}, not {expected}");
}

#[test]
fn every_measure_has_a_value_at_every_condition() -> Result<()> {
    for model in models::all() {
        assert_eq!(model.conditions()[0].tolerance, Some(0.05));
        for condition in model.conditions() {
            let runs = model.run_base(condition.name, &Options { scale: 0.01, seed: 2 })?;
            for (measure, estimate) in runs.estimates() {
                let place = (model.name(), condition.name, measure);
                assert!(estimate.mean.is_finite(), "{place:?}");
            }
        }
    }
    Ok(())
}

#[test]
fn callers_hang_up_as_erlang_a_says() -> Result<()> {
    use call_centre::{AGENTS, PATIENCE, TALK};
    for load in [1.0, 1.2] {
        let rate = load * AGENTS as f64 / TALK[0];
        let runs = call_centre::run_steady_billing(rate, &Validation::until(3_000)?.warm_up(60)?)?;
        let abandoned = theory::erlang_waiting(rate, TALK[0], AGENTS, PATIENCE) / PATIENCE / rate;
        assert_near(&runs, "abandoned_share", abandoned, 0.04);
        assert_near(&runs, "throughput", rate * (1.0 - abandoned), 0.01);
    }
    Ok(())
}

#[test]
fn more_callers_hang_up_on_busier_days() -> Result<()> {
    let abandoned =
        |day| quick(&call_centre::specimen(), day).map(|runs| mean(&runs, "abandoned_share"));
    assert!(abandoned("quiet")? < 0.01);
    assert!((0.03..0.08).contains(&abandoned("usual")?));
    assert!(abandoned("busy")? > 0.1);
    Ok(())
}

#[test]
fn the_closed_site_agrees_with_mean_value_analysis() -> Result<()> {
    use closed::{ORDER_SHARE, QUERIES, THINKING, TIERS};
    let visits = |queries: f64| [1.0, queries + 1.0, queries];
    let [browse, order] = QUERIES.map(f64::from);
    for (condition, users, order_share) in [
        ("30-users", 30, ORDER_SHARE),
        ("100-users", 100, ORDER_SHARE),
        ("160-users", 160, ORDER_SHARE),
        ("300-users", 300, ORDER_SHARE),
        ("more-orders", 100, 2.0 * ORDER_SHARE),
    ] {
        let mixed = visits(browse + order_share * (order - browse));
        let stations = std::array::from_fn(|tier| (TIERS[tier].0, TIERS[tier].1, mixed[tier]));
        let (throughput, times) = theory::closed_network(users, THINKING, stations);
        let response = |queries| visits(queries).iter().zip(times).map(|(n, time)| n * time).sum();
        let runs = quick(&closed::specimen(), condition)?;
        assert_near(&runs, "throughput", throughput, 0.01);
        assert_near(&runs, "sojourn_mean.browse", response(browse), 0.05);
        assert_near(&runs, "sojourn_mean.order", response(order), 0.05);
        if users == 300 {
            assert_near(&runs, "throughput", closed::capacity(order_share), 0.01);
        }
    }
    Ok(())
}

#[test]
fn the_job_shop_obeys_the_utilisation_law_and_its_priorities() -> Result<()> {
    use job_shop::{PIECES, STATIONS};
    let runs = quick(&job_shop::specimen(), "load-80")?;
    let rate = 0.8 * job_shop::capacity();
    assert_near(&runs, "throughput", rate, 0.01);
    assert_near(&runs, "shop.mill.utilization", 0.8, 0.01);

    // Priorities that ignore the work leave the mean wait as it is under FIFO.
    let moment = |k| PIECES.map(|n| f64::from(n).powi(k)).sum::<f64>() / PIECES.count() as f64;
    let (_, saw) = STATIONS[0];
    let square = saw * saw * ERLANG_4_SQUARE * moment(2) / moment(1).powi(2);
    assert_near(&runs, "shop.saw.wait_mean", theory::pollaczek_khinchine(rate, saw, square), 0.03);

    let classes = ["urgent", "normal", "stock"];
    assert!(classes.map(|class| mean(&runs, &format!("sojourn_mean.{class}"))).is_sorted());
    Ok(())
}

#[test]
fn packets_keep_their_port_and_order_and_load_the_busiest_link_as_named() -> Result<()> {
    for (condition, host, load) in [("load-90", "x", 0.9), ("mostly-to-z", "z", 0.7)] {
        let runs = quick(&packets::specimen(), condition)?;
        assert_near(&runs, "right_port_share", 1.0, 0.0);
        assert_near(&runs, "in_order_share", 1.0, 0.0);
        assert_near(&runs, &format!("exit_share.{host}"), 0.5, 0.01);
        assert_near(&runs, &format!("backbone.down_{host}.utilization"), load, 0.01);
        assert!(mean(&runs, "backbone.trunk.utilization") < load);
    }
    Ok(())
}

#[test]
fn at_low_load_requests_fail_when_every_attempt_at_a_search_is_slow() -> Result<()> {
    use call_graph::{CATALOG_POLICY, MIX, SEARCH};
    let runs = quick(&call_graph::specimen(), "half")?;
    let (timeout, attempts) = CATALOG_POLICY;
    let all_slow = (-f64::from(timeout) / SEARCH).exp().powi(attempts.into());
    assert_near(&runs, "failed_share", MIX[1] * all_slow, 0.15);
    assert_near(&runs, "throughput", 0.25 * call_graph::capacity(), 0.01);
    assert_near(&runs, "backend.store.utilization", 0.25, 0.02);
    Ok(())
}

#[test]
fn a_retry_storm_comes_in_some_runs_at_high_load_and_in_none_at_the_usual() -> Result<()> {
    let storms = |runs: Runs| {
        runs.values("failed_share").unwrap().iter().filter(|share| **share > 0.02).count()
    };
    let model = call_graph::specimen();
    assert_eq!(storms(quick(&model, "usual")?), 0);
    let at_high_load = storms(model.run_base("storm", &Options::default())?);
    assert!((1..10).contains(&at_high_load), "{at_high_load}");
    Ok(())
}

#[test]
fn the_line_has_the_stated_capacity_and_yield() -> Result<()> {
    let intake = theory::saturated_line_intake(1_000_000);
    assert!((intake / line::CAPACITY - 1.0).abs() < 0.003, "{intake}");

    let unspoiled: f64 = line::SCRAP.iter().map(|share| 1.0 - share).product();
    let saturated = line::run_saturated(&Validation::until(30_000)?.warm_up(100)?)?;
    assert_near(&saturated, "throughput", line::CAPACITY * unspoiled, 0.005);
    assert_near(&quick(&line::specimen(), "load-80")?, "finished_share", unspoiled, 0.003);
    Ok(())
}

#[test]
fn the_oven_sends_loads_that_wait_at_the_polisher() -> Result<()> {
    use oven::{BAKE, MIX, POLISH, WASH};
    let runs = quick(&oven::specimen(), "load-70")?;
    let rate = 0.7 * oven::capacity();
    assert_near(&runs, "throughput", rate, 0.01);

    let moment = |k| MIX[0] * WASH[0].powi(k) + MIX[1] * WASH[1].powi(k);
    let wait = theory::pollaczek_khinchine(rate, moment(1), ERLANG_4_SQUARE * moment(2));
    assert_near(&runs, "hardening.wash.wait_mean", wait, 0.04);

    // At this rate the oven is seldom idle, so a load is what comes during a bake.
    assert_near(&runs, "load_size_mean", rate * BAKE, 0.02);
    // A part waits at least for those before it in its load.
    let within_load = (rate * BAKE - 1.0) / 2.0 * f64::midpoint(POLISH.0, POLISH.1);
    assert!((within_load..1.2 * within_load).contains(&mean(&runs, "polish.wait_mean")));
    Ok(())
}

#[test]
fn a_single_wave_has_the_size_that_the_final_size_equation_gives() -> Result<()> {
    use epidemic::{CONTACT_RATE, IMPORT_RATE, PEOPLE};
    let (days, people) = (100.0, PEOPLE as f64);
    let (reproduction, imports) = (CONTACT_RATE * epidemic::mean_illness(), IMPORT_RATE * days);
    let size = theory::fixed_point(|size| 1.0 - (-reproduction * size - imports / people).exp());
    let runs = epidemic::run_single_wave(&Validation::until(days)?.replications(50))?;
    assert_near(&runs, "throughput", size * people / days, 0.015);
    Ok(())
}

#[test]
fn the_endemic_level_is_that_of_the_mean_field() -> Result<()> {
    use epidemic::{CONTACT_RATE, ILLNESS, IMMUNITY, IMPORT_RATE, PEOPLE};
    let (people, illness) = (PEOPLE as f64, epidemic::mean_illness());
    let cases = theory::fixed_point(|cases| {
        let susceptible_for = people / (CONTACT_RATE * illness * cases + IMPORT_RATE);
        people / (susceptible_for + illness + IMMUNITY)
    });
    let runs = quick(&epidemic::specimen(), "usual")?;
    assert_near(&runs, "throughput", cases, 0.03);
    assert_near(&runs, "sojourn_mean.child", ILLNESS[0], 0.01);
    Ok(())
}

#[test]
fn the_pool_agrees_with_erlang_c_at_each_size() -> Result<()> {
    use servers::{DISPATCH, RATE, WORK};
    let sojourn = |service, servers| {
        service + theory::erlang_waiting(RATE, service, servers, f64::INFINITY) / RATE
    };
    for workers in [7, 8, 10, 16] {
        let runs = quick(&servers::specimen(), &format!("{workers}-servers"))?;
        assert_near(&runs, "sojourn_mean", sojourn(DISPATCH, 1) + sojourn(WORK, workers), 0.04);
    }
    Ok(())
}

#[test]
fn the_thermostats_take_out_the_heat_that_comes_in() -> Result<()> {
    use models::thermostats::{COOLING, HEAT, HOUSES, POWER};
    // A tenth of the run is before the first shift of the set points.
    let runs =
        models::thermostats::specimen().run_base("precooling", &Options { scale: 0.1, seed: 1 })?;
    assert_near(&runs, "total", 60.0 * HOUSES as f64 * POWER * HEAT / COOLING, 0.03);
    Ok(())
}

#[test]
fn a_load_of_a_quiet_kiln_has_the_pieces_of_one_timeout() -> Result<()> {
    let runs = quick(&models::kiln::specimen(), "load-35")?;
    assert_near(&runs, "load_size_mean", 1.0 + 0.28 * models::kiln::LOAD.1, 0.03);
    Ok(())
}

#[test]
fn the_busy_stations_of_the_later_models_obey_the_utilisation_law() -> Result<()> {
    use models::emergency::{CONSULTATION, DAY, SHIFTS, TESTED, TESTS};
    use models::warehouse::{ORDER_RATE, PACK};
    let shop = quick(&models::priority_shop::specimen(), "load-83")?;
    assert_near(&shop, "shop.drill.utilization", 0.83, 0.01);
    assert!(
        ["rush", "normal", "stock"]
            .map(|class| mean(&shop, &format!("sojourn_mean.{class}")))
            .is_sorted()
    );

    let warehouse = quick(&models::warehouse::specimen(), "feedback")?;
    assert_near(&warehouse, "utilization", ORDER_RATE * 4.0 * PACK.1 / PACK.0 as f64, 0.01);

    let work =
        |(acuity, share): (usize, f64)| share * (CONSULTATION[acuity] + TESTED[acuity] * TESTS[1]);
    let busy = 0.18 * [0.5, 0.4, 0.1].into_iter().enumerate().map(work).sum::<f64>();
    let on_duty: f64 =
        SHIFTS.iter().map(|(length, doctors)| f64::from(*length) * *doctors as f64 / DAY).sum();
    let department = quick(&models::emergency::specimen(), "usual")?;
    assert_near(&department, "doctors.utilization", busy / on_duty, 0.02);
    Ok(())
}

/// With even writes, a block that is collected in turn has the valid share u = exp(-(1 - u) / 0.8). Taking the
/// emptiest saves up to two of its 32 pages.
#[test]
fn garbage_collection_copies_what_the_mean_field_says() -> Result<()> {
    let valid = 1.0 - theory::fixed_point(|free| 1.0 - (-free / 0.8).exp());
    let copies = mean(&quick(&models::ssd::specimen(), "uniform")?, "copies_mean");
    assert!((32.0 * valid - 2.0..32.0 * valid).contains(&copies), "{copies}");
    Ok(())
}
