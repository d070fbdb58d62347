//! The four models against queueing formulas and the counts of Nance, Overstreet and Page (1999).

#[path = "../../../tests/support/program.rs"]
mod program;

use devs_core::prelude::*;
use devs_core::world_view::ScanSettings;
use program::{Program, assert_within};
use serde_json::Value;
use worldviews::Harbor;

fn worldviews(words: &str) -> Program {
    Program::new(env!("CARGO_BIN_EXE_worldviews"), words)
}

/// The tests at the three levels, each of which must give the same run.
fn tests(model: &str) -> [f64; 3] {
    let run = |level| {
        worldviews(&format!("{model} --jobs 5000 --replications 1 --check --analysis {level}"))
            .json()
    };
    let runs = ["none", "dataflow", "full"].map(run);
    for key in ["digest", "true_tests", "measures"] {
        assert!(
            runs.iter().all(|run| !run[key].is_null() && run[key] == runs[0][key]),
            "{key} of {runs:?}"
        );
    }
    assert!(runs.is_sorted_by(|a, b| a["edges"].as_u64() > b["edges"].as_u64()));
    runs.map(|run| run["tests"].as_f64().unwrap())
}

#[track_caller]
fn assert_measures(report: &Value, expected: &[(&str, f64, f64)]) {
    for (name, value, share) in expected {
        assert_within(*share, report["measures"][name]["mean"].as_f64().unwrap(), *value);
    }
}

#[test]
fn the_single_server_makes_six_four_and_three_tests_a_job() {
    for (tests, expected) in tests("single-server").into_iter().zip([6.0, 4.0, 3.0]) {
        assert_within(0.005, tests / 5_000.0, expected);
    }
}

#[test]
fn full_analysis_saves_at_least_the_papers_share() {
    for (model, share) in [("machine-repair", 0.691), ("harbor", 0.533), ("mvs", 0.765)] {
        let [none, _, full] = tests(model);
        assert!(1.0 - full / none >= share, "{model}: {full} of {none}");
    }
}

#[test]
fn the_digest_tells_runs_apart() {
    let digest =
        |seed| worldviews(&format!("harbor --jobs 50 --seed {seed}")).json()["digest"].clone();
    assert_eq!(digest(1), digest(1));
    assert_ne!(digest(1), digest(2));
}

#[test]
fn the_single_server_has_the_queue_of_m_m_1() {
    let report = worldviews("single-server --jobs 400000").json();
    assert_measures(&report, &[("queue_length_mean", 0.8 * 0.8 / (1.0 - 0.8), 0.07)]);
}

#[test]
fn without_travel_the_repairer_is_as_busy_as_the_formula_says() {
    let report = worldviews("machine-repair --travel 0 --jobs 100000").json();
    assert_measures(
        &report,
        &[("repairer_busy", 0.22886, 0.02), ("machines_down_mean", 0.28792, 0.02)],
    );
}

#[test]
fn mvs_is_a_jackson_network() {
    let expected = [
        ("scheduler_utilization", 0.70, 0.02),
        ("cpu1_utilization", 0.85, 0.02),
        ("cpu2_utilization", 0.75, 0.02),
        ("printer_utilization", 0.80, 0.02),
        ("jobs_mean", 15.0, 0.07),
        ("sojourn_mean", 2_400.0, 0.07),
    ];
    assert_measures(&worldviews("mvs --jobs 200000 --replications 2").json(), &expected);
}

#[test]
fn the_harbor_keeps_its_tugs_and_berths() {
    let mut sim = Simulator::new(Harbor::new(10_000, ScanSettings::new())).unwrap();
    while sim.step().unwrap().is_some() {
        assert_eq!((sim.model().tugs(), sim.model().berths()), (2, 15));
    }
    // All ships got through, at the rate at which they came.
    assert_within(0.04, sim.now().as_f64(), 10_000.0 * 100.0);
}

#[test]
fn the_graph_is_drawn_with_its_pruned_edges() {
    let dot = worldviews("single-server --dot").text();
    assert!(dot.contains("\"begin_service\" -> \"begin_service\" [style=dotted"), "{dot}");
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("views.html");
    let text = worldviews(&format!("--jobs 100 --report {}", file.display())).text();
    assert_eq!(text.matches("dataflow").count(), 4);
    let page = std::fs::read_to_string(file).unwrap();
    for words in ["Incidence graph of Harbor", "move_tug_to_pier", ">R1<"] {
        assert!(page.contains(words), "no {words}");
    }
}

#[test]
fn bad_arguments_are_refused() {
    worldviews("dock").assert_refused("single-server");
    worldviews("--json").assert_refused("MODEL");
    worldviews("mvs --jobs 0").assert_refused("--jobs");
    worldviews("mvs --analysis some").assert_refused("dataflow");
    worldviews("machine-repair --travel -1").assert_refused("negative");
    worldviews("machine-repair --travel inf").assert_refused("must end");
    worldviews("mvs --report no/such/folder.html").assert_refused("no/such");
}
