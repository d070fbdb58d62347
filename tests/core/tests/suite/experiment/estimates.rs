use devs_core::experiment::{Experiment, Goal};
use devs_core::prelude::*;

use super::{assert_refused, experiment};

/// 400 intervals at 95% hold the mean from 367 to 393 times, to three standard deviations.
#[track_caller]
fn assert_coverage(make: impl Fn() -> Experiment) {
    let covers = |seed: &u64| {
        let results = make().seed(*seed).threads(1).run().unwrap();
        results.points()[0].estimate("level").unwrap().covers(10.0)
    };
    let covered = (0..400).filter(covers).count();
    assert!((367..=393).contains(&covered), "{covered} of 400");
}

#[test]
fn intervals_over_replications_cover_95_times_in_100() {
    assert_coverage(|| {
        experiment(60).set("memory", 0.5).set("offset", 50).warm_up(20).unwrap().replications(4)
    });
}

#[test]
fn intervals_by_batch_means_cover_95_times_in_100() {
    assert_coverage(|| {
        experiment(420).set("memory", 0.5).set("offset", 50).warm_up(20).unwrap().batches(8)
    });
}

#[test]
fn batches_that_are_too_short_get_a_note() {
    let notes = |memory| {
        experiment(400).set("memory", memory).batches(100).run().unwrap().points()[0]
            .notes()
            .join("")
    };
    assert!(notes(0.99).contains("successive batches are alike"));
    assert_eq!(notes(0.0), "");
}

#[test]
fn a_detected_warm_up_removes_the_bias() {
    // 1000 * 0.95^n falls below the noise of a window's mean, about 1, at n = 135.
    let biased = || experiment(2000).set("memory", 0.95).set("offset", 1000);
    assert!(biased().run().unwrap().points()[0].estimate("level").unwrap().mean > 18.0);
    let results = biased().detect_warm_up().run().unwrap();
    let point = &results.points()[0];
    assert!((80.0..=400.0).contains(&point.warm_up().as_f64()), "{results}");
    assert!((point.estimate("level").unwrap().mean - 10.0).abs() < 0.5, "{results}");
    assert!(point.notes().is_empty());
}

#[test]
fn a_run_that_does_not_settle_gets_a_note() {
    let results = experiment(1000).set("drift", 0.1).detect_warm_up().run().unwrap();
    assert_eq!(results.points()[0].warm_up(), Time::from_units(500));
    assert!(results.to_string().contains("note: the measures do not settle"), "{results}");
}

#[test]
fn a_series_has_the_measure_of_each_window() {
    let results = experiment(1000).set("drift", 100).with_series().run().unwrap();
    let windows = &results.points()[0].series()[0].windows;
    assert_eq!(windows.len(), 500);
    for (end, level) in windows {
        assert!((level - (10.0 + 100.0 * (end.as_f64() - 0.5))).abs() < 4.0, "{level} at {end}");
    }
}

#[test]
fn replications_are_added_until_the_precision_is_reached() {
    // A replication's deviation is 0.5, so 1% of 10 takes (1.98 * 0.5 / 0.1)^2 = 98, and of 100 one.
    let precise = || experiment(4).sweep("mean", [10, 100]).precision("level", 0.01);
    let results = precise().run().unwrap();
    let [near, far] = results.points() else { panic!() };
    assert!((60..=160).contains(&near.replications()) && far.replications() == 10, "{results}");
    let level = near.estimate("level").unwrap();
    assert!(level.half_width.unwrap() <= 0.01 * level.mean);

    let results = precise().max_replications(15).run().unwrap();
    assert_eq!(
        results.points()[0].notes(),
        ["15 replications did not reach the precision for `level`"]
    );
    assert_refused(
        precise().precision("lvl", 0.1).run(),
        "no measure `lvl`; the model reports: `level`",
    );
}

#[test]
fn a_paired_difference_cancels_the_shared_noise() {
    let results = experiment(4)
        .sweep("mean", [10.0, 10.01, 9.0])
        .rank("level", Goal::Maximize)
        .run()
        .unwrap();
    let [first, second, _] = results.points() else { panic!() };
    assert!(first.estimate("level").unwrap().half_width.unwrap() > 0.1);
    let difference = second.difference(first, "level").unwrap();
    assert!((difference.mean - 0.01).abs() < 1e-9 && difference.half_width.unwrap() < 1e-9);
    let order =
        |goal| results.ranking("level", goal).iter().map(|rank| rank.point).collect::<Vec<_>>();
    assert_eq!((order(Goal::Maximize), order(Goal::Minimize)), (vec![1, 0, 2], vec![2, 0, 1]));
}

#[test]
fn failed_replications_are_named_and_the_others_kept() {
    let results = experiment(4)
        .sweep("fragile_beyond", [None, Some(1.0)])
        .replications(40)
        .seed(7)
        .run()
        .unwrap();
    let [sound, fragile] = results.points() else { panic!() };
    let failed = |words| fragile.failures().iter().any(|failure| failure.cause.contains(words));
    assert!(
        failed("at time 1: a positive draw") && failed("it panicked: a negative draw"),
        "{results}"
    );
    assert!(!results.is_complete() && fragile.failures().iter().all(|failure| failure.seed == 7));
    let mut kept = sound.values("level").unwrap().to_vec();
    fragile
        .failures()
        .iter()
        .rev()
        .for_each(|failure| _ = kept.remove(failure.replication as usize));
    assert_eq!(fragile.values("level").unwrap(), kept);
    assert_eq!(fragile.difference(sound, "level").unwrap().half_width, Some(0.0));
}

#[test]
fn the_number_of_threads_changes_no_bit() {
    let run = |threads| {
        let swept = experiment(500).sweep("memory", [0.0, 0.5, 0.8]).detect_warm_up();
        swept.precision("level", 0.005).with_series().threads(threads).run().unwrap()
    };
    assert_eq!(run(1), run(5));
}
