//! The command, on the made-up fab.

use fab::model::made_up;

use crate::fab;
use crate::program::{assert_within, mean};

#[test]
fn all_that_is_released_comes_out_and_hot_lots_are_faster() {
    let report = fab("--base-only --release 0.9 --days 100 --replications 2").json();
    let base = |measure| mean(&report, "base", measure);
    assert_within(0.02, base("throughput"), 0.9 * made_up().lots_per_day());
    assert!(base("cycle_mean.HotLot_A") < base("cycle_mean.Lot_A"));
    assert!(base("cycle_mean.Lot_A") < base("cycle_p95.Lot_A"));
    assert!(report["base"]["ns_per_step"].as_f64().unwrap() > 0.0);
}

#[test]
fn the_seed_decides_the_result() {
    let run = |seed| {
        fab("--base-only --days 10 --replications 1 --seed").words(seed).json()["base"]["measures"]
            .take()
    };
    assert_eq!(run("1"), run("1"));
    assert_ne!(run("1"), run("2"));
}

#[test]
fn bad_flags_are_refused_by_name() {
    for words in ["--release 0", "--release -1", "--release NaN", "--days 0", "--days inf"] {
        fab(words).assert_refused(words.split(' ').next().unwrap());
    }
}

#[test]
fn the_lumped_fab_agrees_with_its_base_between_the_observed_rates() {
    let report = fab("--release 0.85 --days 200 --replications 4").json();
    for measure in ["throughput", "cycle_mean.Lot_A", "cycle_mean.HotLot_C", "cycle_p95.Lot_B"] {
        assert_within(0.03, mean(&report, "lumped", measure), mean(&report, "base", measure));
    }
    assert!(report["base"]["ns_per_step"].is_f64());
}
