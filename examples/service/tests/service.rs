//! The lumped service against the base, under generated and under recorded requests.

#[path = "../../../tests/support/program.rs"]
mod program;

use program::{Program, assert_sides_agree, assert_within, azure_trace, mean};

fn service(words: &str) -> Program {
    Program::new(env!("CARGO_BIN_EXE_service"), words)
}

/// The seconds for which a request keeps a server busy, over both stages.
fn work(context: f64, generated: f64) -> f64 {
    0.000_1 * context + 0.03 * generated
}

fn assert_agreement(report: &serde_json::Value, mean_work: f64) {
    assert_sides_agree(0.1, report, "sojourn_mean");
    assert_sides_agree(0.1, report, "sojourn_p95");
    assert!(mean(report, "base", "sojourn_mean") >= mean_work, "faster than its work: {report}");
    assert_eq!(report["method"], "delay");
}

#[test]
fn generated_requests_are_served_alike() {
    let report = service("--replications 3").json();
    // The mean of a log-normal number with unit shape is its median times the root of e.
    assert_agreement(&report, work(1500.0, 13.0) * 0.5_f64.exp());
    assert_within(0.01, mean(&report, "lumped", "throughput"), 20.0);
}

#[test]
fn a_model_of_the_first_half_of_the_azure_trace_serves_the_second() {
    let Some(file) = azure_trace() else { return };
    let text = std::fs::read_to_string(&file).unwrap();
    let work_of = |row: &str| {
        let column = |index| row.split(',').nth(index).unwrap().parse().unwrap();
        work(column(1), column(2))
    };
    let works: Vec<f64> = text.lines().skip(1).map(work_of).collect();
    let later = &works[works.len() / 2..];
    let report = service("").arrivals(file).json();
    assert_agreement(&report, later.iter().sum::<f64>() / later.len() as f64);
    assert_eq!(report["valid"], true, "{report}");
}

#[test]
fn bad_files_are_refused_with_their_cause() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("requests.csv");
    service("").arrivals(&file).assert_refused("requests.csv");
    for (contents, cause) in [
        ("arrival,ContextTokens\n1,10\n2,10\n", "GeneratedTokens"),
        ("arrival,ContextTokens,GeneratedTokens\n1,10,5\n2,-3,5\n", "-3 as its ContextTokens"),
    ] {
        std::fs::write(&file, contents).unwrap();
        service("").arrivals(&file).assert_refused(cause);
    }
}
