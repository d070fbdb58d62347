//! Programs that fail, and commands that are not allowed.

use std::time::{Duration, Instant};

use devs_core::ErrorKind;

use super::*;

#[test]
fn a_failed_run_is_named_with_its_command_its_files_and_its_last_words() {
    let files = Files::new();
    let sample = files.arrivals(0.5, 100, 0.0);
    let faults = [
        ("exit", "exit status: 3"),
        ("unknown", "line 102: \"nobody\" in \"id\" is unknown"),
        ("repeated", "line 102: \"j0\" in \"id\" is repeated"),
        ("early", "is before the job's arrival"),
        ("silent", "wrote no file of departures"),
    ];
    for (fault, cause) in faults {
        let message = unexplored(desk(&format!("fault={fault}")), &sample).unwrap_err().to_string();
        assert_says(&message, &[cause, "command: ", &format!("fault={fault}"), "standard error"]);
        let kept = Path::new(message.split("kept in ").nth(1).unwrap().lines().next().unwrap());
        assert_eq!(cells(&kept.join("arrivals.csv")).len(), 101);
        std::fs::remove_dir_all(kept.parent().unwrap()).unwrap();
        let has_end = message.contains("line 100 ") && !message.contains("line 1 ");
        assert!(has_end == (fault == "exit") && !message.contains('\u{1b}'), "{message}");
    }
    let missing =
        Program::new("./no-such-program {arrivals} {departures}").keep_runs_in(files.path("runs"));
    assert_refused(
        unexplored(missing, &sample),
        ErrorKind::Model,
        &["cannot be started", "no-such-program"],
    );
}

#[test]
fn a_command_or_a_setting_that_is_not_allowed_runs_nothing() {
    let files = Files::new();
    let (sample, log) =
        (files.arrivals(0.5, 100, 0.0), format!("'log={}'", files.path("log").display()));
    let with = |words: &str| desk(&format!("{log} {words}"));
    let cases = [
        (Program::new(" "), "is empty"),
        (with("'open"), "not closed"),
        (Program::new("desk {arrivals}"), "lacks {departures}"),
        (with("{class}"), "has {class}, and there are only"),
        (with("{levels}"), "Give a file of levels"),
        (with("").whole_range("servers", 1..=2), "lacks {servers}"),
        (with("{x}").range("x", 1.0..=f64::NAN), "must rise"),
        (with("{x}").values("x", ["a", "a"]), "different values"),
        (with("").values("seed", [1, 2]), "cannot be called \"seed\""),
        (with("").max_rate(0.5), "at least 1"),
        (with("").threads(0), "side by side"),
    ];
    for (program, cause) in cases {
        assert_refused(unexplored(program, &sample), ErrorKind::Setting, &[cause]);
    }
    assert!(!files.path("log").exists());
    let poor = Lump::new("Desk").explore(2_000).program(with(""), &sample).fit();
    assert_refused(poor, ErrorKind::Limit, &["a budget of 2000 jobs does not pay"]);
}

/// Waits until the log names two processes, which are the program and its own child.
#[cfg(target_os = "linux")]
fn assert_all_end(log: &Path, stop: impl FnOnce()) {
    let wait_until = |is_done: &dyn Fn() -> bool| {
        let began = Instant::now();
        while !is_done() {
            assert!(
                began.elapsed() < Duration::from_secs(120),
                "{:?}",
                std::fs::read_to_string(log)
            );
            std::thread::sleep(Duration::from_millis(10));
        }
    };
    let lines = || std::fs::read_to_string(log).unwrap_or_default();
    // One that has ended, and that nobody has waited for, has no command line.
    let is_running = |line: &str| {
        let process = line.split(' ').next().unwrap();
        std::fs::read(format!("/proc/{process}/cmdline")).is_ok_and(|words| !words.is_empty())
    };
    wait_until(&|| lines().lines().filter(|line| is_running(line)).count() == 2);
    stop();
    wait_until(&|| !lines().lines().any(is_running));
}

#[test]
#[cfg(target_os = "linux")]
fn no_child_outlives_its_timeout_or_a_kill() {
    let files = Files::new();
    let (sample, log) = (files.arrivals(0.5, 100, 0.0), files.path("log"));
    let hanging = command(&format!("fault=hang 'log={}'", log.display()));
    let program =
        Program::new(&hanging).timeout(Duration::from_secs(3)).keep_runs_in(files.path("runs"));
    std::thread::scope(|scope| {
        let fit = scope.spawn(|| unexplored(program, &sample).map(drop));
        assert_all_end(&log, || {
            assert_refused(fit.join().unwrap(), ErrorKind::Model, &["timeout of 3 s"])
        });
    });

    let mut tool = std::process::Command::new(env!("CARGO_BIN_EXE_devs-lump"));
    tool.args(["explore", "--command", &hanging, "-o"]).args([&files.path("desk.lump"), &sample]);
    let mut tool = tool.spawn().unwrap();
    assert_all_end(&log, || tool.kill().unwrap());
    tool.wait().unwrap();
}
