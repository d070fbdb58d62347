//! Time in system along a line of M/M/1 queues is Erlang, with one stage for each server.

#[path = "../../../tests/support/program.rs"]
mod program;

use program::{Program, assert_within, mean};

const STAGES: u32 = 100;

fn line(words: &str) -> Program {
    Program::new(env!("CARGO_BIN_EXE_line"), words)
}

/// The 95th percentile of the sum of `STAGES` exponential times of rate 1, to two decimals.
fn erlang_p95() -> f64 {
    let beyond = |time: f64| {
        let next_term = |(sum, term), k| (sum + term, term * time / f64::from(k));
        (1..=STAGES).fold((0.0, (-time).exp()), next_term).0
    };
    (0..).map(|step| f64::from(step) / 100.0).find(|time| beyond(*time) <= 0.05).unwrap()
}

fn assert_erlang(side: &str, load: f64, jobs: u32) {
    let report = line(&format!("--{side}-only --load {load} --jobs {jobs}")).json();
    assert_within(0.01, mean(&report, side, "throughput"), load);
    assert_within(0.03, mean(&report, side, "sojourn_mean"), f64::from(STAGES) / (1.0 - load));
    assert_within(0.05, mean(&report, side, "sojourn_p95"), erlang_p95() / (1.0 - load));
}

#[test]
fn the_lumped_line_is_erlang_at_loads_it_was_not_observed_at() {
    for load in [0.5, 0.65, 0.8] {
        assert_erlang("lumped", load, 1_000_000);
    }
}

#[test]
fn the_base_line_is_erlang() {
    assert_erlang("base", 0.5, 100_000);
}

#[test]
fn bad_flags_are_refused_by_name() {
    for words in ["--load 1", "--load -0.5", "--load NaN", "--jobs 0"] {
        line(words).assert_refused(words.split(' ').next().unwrap());
    }
}

#[test]
fn a_report_shows_what_was_run() {
    let file = format!("{}/line.html", env!("CARGO_TARGET_TMPDIR"));
    for (side, has_verdict, has_states) in
        [("", true, true), ("--base-only", false, false), ("--lumped-only", false, true)]
    {
        line(side).words("--jobs 2000 --replications 2").path("--report", &file).json();
        let page = std::fs::read_to_string(&file).unwrap();
        assert!(page.contains("Histogram of sojourn") && page.contains("--jobs</span> 2000"));
        assert_eq!(page.contains(">Verdict<"), has_verdict);
        assert_eq!(page.contains("Rate of departures"), has_states);
        assert_eq!(page.contains("100 members"), side != "--lumped-only");
    }
}

#[test]
fn a_report_that_cannot_be_written_is_refused_before_any_result() {
    line("--report absent/line.html").assert_refused("there is no folder absent");
}
