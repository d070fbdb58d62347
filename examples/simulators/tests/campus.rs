//! The campus, against what its arrivals and its backbone must give.

#[path = "../../../tests/support/program.rs"]
mod program;

use program::{Program, assert_within};

fn simulators(words: &str) -> Program {
    Program::new(env!("CARGO_BIN_EXE_simulators"), words)
}

#[test]
fn the_backbone_carries_what_the_cells_are_offered() {
    let report = simulators("--cells 20 --backbone 0.4").json();
    let mean = |measure: &str| report["measures"][measure]["mean"].as_f64().unwrap();
    assert_within(0.02, mean("throughput"), 20.0 * 1_500.0);
    assert_within(0.03, mean("utilization"), 20.0 * 1_500.0 * 960.0 * 8.0 / 0.4e9);
    // No packet is faster than its bits at 54 Mbit/s.
    assert!(mean("sojourn_mean") > 960.0 * 8.0 / 54e6);
    assert_eq!(report["outside_frame"], serde_json::json!([]));
}

#[test]
fn cells_past_their_capacity_are_reported() {
    let text = simulators("--cells 2 --rate 4000").text();
    assert!(text.contains("outside the observed frame"), "{text}");
    simulators("--backbone 0").assert_refused("--backbone");
}

#[test]
fn all_three_models_run() {
    let times = simulators("speed --jobs 1000").json();
    assert!(["wifi_cell", "corridor", "clinic"].iter().all(|it| times["ns_per_job"][it].is_f64()));
}
