//! The verdict on lumped models, above all that it can fail.

use devs_core::frame::Generator;
use devs_core::lump::Lumped;
use devs_core::prelude::*;
use devs_core::validation::{Comparison, Validation, Verdict};
use devs_lump_gen::{Lump, Method};

use crate::parts::*;

fn lumped(lump: Lump) -> Lumped<Station> {
    lump.fit().unwrap().model().unwrap()
}

fn compare(
    validation: Validation,
    rate: f64,
    base: Station,
    lumped: Lumped<Station>,
) -> Comparison {
    validation.compare(&shop(rate, base), &shop(rate, lumped)).unwrap()
}

fn until(end: u32) -> Validation {
    Validation::until(end).unwrap()
}

#[track_caller]
fn assert_unproven(comparison: &Comparison, verdict: Verdict) {
    assert_eq!((comparison.verdict(), comparison.speedup()), (verdict, None), "{comparison}");
    assert!(!comparison.to_string().contains("as fast"));
    let json = serde_json::to_value(comparison).unwrap();
    assert!(json["valid"] == false && json["speedup"].is_null());
}

fn fixed() -> Station {
    Station::new(1, Work::Fixed(1.0))
}

/// A station that was observed with nothing to do.
fn dead() -> Comparison {
    compare(until(500), 0.5, fixed(), lumped(in_shop(by(Method::Phase), 0.0, fixed(), 100)))
}

#[test]
fn a_faithful_model_is_valid_and_has_a_speed_up() {
    let comparison =
        compare(until(500), 0.7, fixed(), lumped(in_shop(by(Method::Flow), 0.7, fixed(), 2_000)));
    comparison.assert_valid();
    assert!(comparison.agreements().iter().all(|agreement| agreement.error.mean == 0.0));
    let json = serde_json::to_value(&comparison).unwrap();
    assert!(json["method"] == "flow" && json["states"].is_u64() && json["speedup"].is_f64());
}

#[test]
fn a_dead_model_is_not_valid() {
    let comparison = dead();
    assert_unproven(&comparison, Verdict::NotValid);
    assert_eq!(comparison.agreement("throughput").unwrap().error.mean, -1.0);
    let lumping = comparison.lumped().lumping().unwrap();
    assert!(lumping.unseen > 2_000 && lumping.unseen == lumping.transitions);
}

#[test]
#[should_panic(expected = "verdict: not valid")]
fn assert_valid_panics_with_the_table() {
    dead().assert_valid();
}

#[test]
fn a_model_fitted_at_the_wrong_load_is_not_valid() {
    let lumped = lumped(in_shop(by(Method::Delay), 0.1, Station::single(), 10_000));
    let comparison = compare(until(2_000), 0.85, Station::single(), lumped);
    assert_unproven(&comparison, Verdict::NotValid);
    assert_says(&comparison, &["outside the observed frame: `station`: the rate at `job`"]);
}

#[test]
fn a_state_map_that_drops_the_queue_length_is_not_valid() {
    let verdict = |kept| {
        let lumped = lumped(in_shop(by(Method::Phase), 0.9, fixed().keeping(kept), 5_000));
        compare(until(2_000).tolerance("throughput", 0.05), 0.3, fixed(), lumped)
    };
    verdict(usize::MAX).assert_valid();
    assert_unproven(&verdict(1), Verdict::NotValid);
}

#[test]
fn too_few_runs_prove_nothing() {
    let lumped = lumped(in_shop(by(Method::Flow), 0.5, Station::single(), 10_000));
    for replications in [1, 3] {
        let validation = until(200).replications(replications).tolerance("sojourn_mean", 0.05);
        let comparison = compare(validation, 0.5, Station::single(), lumped.clone());
        assert_unproven(&comparison, Verdict::TooFewRuns);
    }
}

#[test]
fn lumping_one_part_leaves_the_others_random_numbers_alone() {
    fn arrivals(station: impl Like<Station>) -> u64 {
        let mut sim = seeded(shop(0.5, station), 3);
        sim.run_to(5_000).unwrap();
        sim.component::<Generator>("source").unwrap().sent()
    }
    let lumped = lumped(in_shop(by(Method::Flow), 0.5, Station::single(), 500));
    assert_eq!(arrivals(lumped), arrivals(Station::single()));
}
