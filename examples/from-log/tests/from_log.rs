//! The whole model against the formulas for the laws that the log was made from.

#[path = "../../../tests/support/program.rs"]
mod program;

use program::{Program, assert_within};

fn from_log(words: &str) -> Program {
    Program::new(env!("CARGO_BIN_EXE_from-log"), words)
}

#[test]
fn the_time_in_system_is_that_of_the_laws_behind_the_log() {
    // What leaves a desk where nobody waits is a Poisson stream, so the specialists are M/M/2.
    let (at_desk, escalated) = (0.25 * 10.0 + 0.75 * 40.0, 0.25 * 0.3 + 0.75 * 0.1);
    let utilization = 0.1 * escalated * 40.0 / 2.0;
    let at_specialists = 40.0 / (1.0 - utilization * utilization);
    let report = from_log("--specialists 2").json();
    let mean = |measure: &str| report["measures"][measure]["mean"].as_f64().unwrap();
    assert_within(0.03, mean("throughput"), 0.1);
    assert_within(0.06, mean("utilization"), utilization);
    assert_within(0.03, mean("sojourn_mean"), at_desk + escalated * at_specialists);
}

#[test]
fn the_text_says_how_the_desk_was_fitted() {
    let text = from_log("").text();
    assert!(text.contains("Lumped by `delay`") && !text.contains("Warnings"), "{text}");
    from_log("--specialists 0").assert_refused("--specialists");
}
