//! The network against Kleinrock and Tobagi's formula, and its lumped versions against the network.

#[path = "../../../tests/support/program.rs"]
mod program;

use devs_core::{Settings, Simulator, Stop};
use lan::PhaseStations;
use lan::model::{Lengths, Traffic};
use program::{Program, assert_sides_agree, assert_within, azure_trace, mean};
use serde_json::Value;

fn lan(words: &str) -> Program {
    Program::new(env!("CARGO_BIN_EXE_lan"), words)
}

/// The expected values are for 1-persistent CSMA with a sensing delay of 5/600 of a packet.
fn assert_csma(load: f64, packets: u32, expected: f64) {
    let report =
        lan(&format!("--stations 300 --length 600 --load {load} --packets {packets}")).json();
    assert_within(0.02, mean(&report, "base", "delivered"), expected);
    let half_width = report["base"]["measures"]["delivered"]["half_width"].as_f64().unwrap();
    assert!(half_width < 0.015 * expected, "too few packets to tell: {report}");
}

#[test]
fn the_base_follows_the_formula_at_a_light_load() {
    assert_csma(0.3, 100_000, 0.276);
}

#[test]
fn the_base_follows_the_formula_at_a_middling_load() {
    assert_csma(0.6, 100_000, 0.454);
}

#[test]
fn the_base_follows_the_formula_at_its_peak() {
    assert_csma(1.0, 100_000, 0.530);
}

#[test]
fn the_base_follows_the_formula_under_overload() {
    assert_csma(2.0, 250_000, 0.371);
}

#[test]
fn phase_is_valid_on_five_seeds() {
    for seed in 1..=5 {
        let report = lan(&format!("--method phase --packets 400000 --seed {seed}")).json();
        assert_sides_agree(0.05, &report, "delivered");
        assert_eq!(report["valid"], true, "{report}");
    }
}

#[test]
fn phase_still_delivers_at_the_end_of_a_million_packets() -> devs_core::Result<()> {
    const LOAD: f64 = 0.6;
    let traffic = Traffic::poisson(3, LOAD, Lengths::THESIS, 1_000_000)?;
    let settings = Settings::new().seed(1);
    let mut sim = Simulator::with_settings(traffic.through(PhaseStations::new()), settings)?;
    // The measure is a rate since time zero, so times the clock it is proportional to a count.
    let progress = |sim: &Simulator<_>| {
        let now = sim.now().as_f64();
        (now, now * sim.measures().get("delivered").unwrap())
    };
    assert_eq!(sim.run_to(900_000.0 * Lengths::THESIS.mean() / LOAD)?, Stop::Time);
    let (earlier, delivered_earlier) = progress(&sim);
    assert_eq!(sim.run()?, Stop::Requested);
    let (end, delivered) = progress(&sim);

    let base = lan("--stations 3 --base-only --load 0.6 --packets 100000").json();
    let in_last_tenth = (delivered - delivered_earlier) / (end - earlier);
    assert_within(0.05, in_last_tenth, mean(&base, "base", "delivered"));
    Ok(())
}

#[test]
fn population_agrees_with_the_base_at_sizes_it_was_not_observed_at() {
    for stations in [3, 30] {
        let report = lan(&format!("--method population --stations {stations}")).json();
        assert_sides_agree(0.02, &report, "delivered");
        assert_sides_agree(0.04, &report, "collided");
    }
}

#[test]
fn a_large_population_sends_each_packet_once() {
    for load in [0.3, 1.0] {
        let report = lan(&format!("--stations 10000 --lumped-only --load {load}")).json();
        let sent = mean(&report, "lumped", "delivered") + mean(&report, "lumped", "collided");
        // The rate of 200,000 Poisson arrivals has a standard deviation of 0.22%.
        assert_within(0.01, sent, load);
    }
}

#[test]
fn recorded_arrivals_drive_both_models_and_the_verdict_follows_the_numbers() {
    let Some(file) = azure_trace() else { return };
    let poisson = lan("--stations 30 --base-only --packets 20000").json();
    for (words, tolerance) in [("--stations 30", 0.02), ("--method phase", 0.05)] {
        let report = lan(words).arrivals(&file).json();
        let [base, lumped] = ["base", "lumped"].map(|side| mean(&report, side, "delivered"));
        // All is sent but the backlog of the last burst.
        assert_within(0.05, base + mean(&report, "base", "collided"), 0.6);
        assert!(base < 0.9 * mean(&poisson, "base", "delivered"), "bursts must collide: {report}");

        let error = lumped / base - 1.0;
        assert!(
            (report["errors"]["delivered"]["error"]["mean"].as_f64().unwrap() - error).abs() < 1e-9
        );
        assert!(report["valid"] == false || error.abs() <= tolerance, "{report}");
        assert_eq!(report["speedup"].is_null(), report["valid"] == false);
    }
}

fn assert_side(side: &Value) {
    assert!(side["seconds"].as_f64().unwrap() > 0.0);
    for measure in ["delivered", "collided"] {
        let estimate = &side["measures"][measure];
        assert!(estimate["mean"].is_f64() && estimate["half_width"].is_f64(), "{side}");
    }
}

#[test]
fn the_json_has_its_keys_and_each_side_runs_the_same_alone() {
    let report = |flag| lan(&format!("--stations 5 --packets 2000 {flag}")).json();
    let both = report("");
    assert!(both["valid"].is_boolean() && both["states"].as_u64().unwrap() > 1, "{both}");
    assert_eq!(both["method"], "population");
    for side in ["base", "lumped"] {
        let alone = report(if side == "base" { "--base-only" } else { "--lumped-only" });
        assert_eq!(alone.as_object().unwrap().keys().collect::<Vec<_>>(), [side]);
        assert_side(&both[side]);
        assert_side(&alone[side]);
        assert_eq!(alone[side]["measures"], both[side]["measures"]);
    }
    assert_ne!(report("--seed 2")["base"]["measures"], both["base"]["measures"]);
}

#[test]
fn one_replication_gives_no_interval_and_no_speedup() {
    let report = lan("--stations 5 --packets 2000 --replications 1").json();
    assert_eq!(report["valid"], false);
    assert_eq!(report.get("speedup"), Some(&Value::Null));
    assert_eq!(report["base"]["measures"]["delivered"].get("half_width"), Some(&Value::Null));
}

#[test]
fn bad_flags_are_refused_by_name() {
    for words in [
        "--stations 0",
        "--stations 1000001",
        "--load -1",
        "--load NaN",
        "--packets 0",
        "--replications 0",
        "--method flow",
        "--length 10",
        "--length 600 --lumped-only",
        "--base-only --lumped-only",
    ] {
        lan(words).assert_refused(words.split(' ').next().unwrap());
    }
}

#[test]
fn bad_files_are_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    lan("").arrivals(folder.path().join("missing.csv")).assert_refused("missing.csv");
    for (name, contents) in [
        ("empty.csv", &b""[..]),
        ("binary.csv", b"\0\x01\xff\0\x02"),
        ("words.csv", b"arrival\nsoon\nlater\n"),
        ("instant.csv", b"arrival\n5\n5\n"),
    ] {
        let file = folder.path().join(name);
        std::fs::write(&file, contents).unwrap();
        lan("").arrivals(file).assert_refused(name);
    }
}

#[test]
fn the_experiment_refuses_bad_flags_before_it_runs() {
    let thesis = |words| Program::new(env!("CARGO_BIN_EXE_thesis"), words);
    thesis("--packets 0").assert_refused("--packets");
    thesis("--output missing/plot.svg").assert_refused("cannot write missing/plot.svg");
    thesis("--output .").assert_refused("cannot write .");
}

#[test]
fn runs_that_measure_nothing_are_not_valid() {
    for words in ["--packets 10", "--method phase --load 50 --packets 20"] {
        assert_eq!(lan(words).json()["verdict"], "too few runs to tell", "{words}");
    }
}

#[test]
fn the_addressed_base_follows_the_formula_and_is_named_beside_the_speed_up() {
    for (load, expected) in [(0.3, 0.276), (1.0, 0.530), (2.0, 0.371)] {
        let report = lan(&format!("--base addressed --length 600 --load {load}")).json();
        assert_within(0.02, mean(&report, "base", "delivered"), expected);
    }
    let text = lan("--stations 30").text();
    assert!(text.contains("(--base addressed): valid, and "), "{text}");
}
