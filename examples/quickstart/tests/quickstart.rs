//! The line is 20 M/M/1 queues at load 0.5, so a job's mean time in system is 40.

use std::process::Command;

#[test]
fn both_lines_follow_the_formula_and_the_verdict_is_valid() {
    let output = Command::new(env!("CARGO_BIN_EXE_quickstart")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(text.starts_with("Lumped by `") && text.contains("\nverdict: valid"), "{text}");

    // The row reads: measure, base ± half width, lumped ± half width.
    let row = text.lines().find(|line| line.starts_with("sojourn_mean")).unwrap();
    let words: Vec<&str> = row.split_whitespace().collect();
    for estimate in [words[1], words[4]] {
        assert!((estimate.parse::<f64>().unwrap() / 40.0 - 1.0).abs() < 0.05, "{row}");
    }
}
