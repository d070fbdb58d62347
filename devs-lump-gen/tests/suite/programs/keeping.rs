//! Runs that are kept, and budgets.

use std::collections::BTreeSet;
use std::time::Duration;

use devs_lump_gen::WarningKind;

use super::*;

/// The files of arrivals of the runs since the last call, without the short run that is always made.
fn new_runs(log: &Path) -> BTreeSet<String> {
    let text = std::fs::read_to_string(log).unwrap();
    std::fs::remove_file(log).unwrap();
    let files = text.lines().filter_map(|line| Some(line.split_once(' ')?.1));
    files.filter(|file| !file.ends_with("probe/arrivals.csv")).map(str::to_owned).collect()
}

#[test]
fn a_larger_budget_only_adds_and_a_lost_run_alone_is_made_again() {
    let files = Files::new();
    let (sample, log) = (files.arrivals(0.5, 500, 0.3), files.path("log"));
    let program = desk(&format!("'log={}'", log.display())).keep_runs_in(files.path("runs"));
    let fit = |jobs, program: Program| {
        Lump::new("Desk")
            .method(Method::Flow)
            .explore(jobs)
            .program(program, &sample)
            .fit()
            .unwrap()
    };
    let (small, first) = (fit(50_000, program.clone()), new_runs(&log));
    assert_eq!(small.report().program_runs(), Some(first.len() + 2));
    let jobs: usize = first.iter().map(|file| cells(Path::new(file)).len() - 1).sum();
    assert!((45_000..=50_000).contains(&jobs), "{jobs}");

    let (large, second) = (fit(80_000, program.clone()), new_runs(&log));
    assert!(!second.is_empty() && second.is_disjoint(&first));
    assert_eq!(large.report().program_runs(), Some(first.len() + second.len() + 2));

    // As after a kill: one run has no mark yet, and the departures of another are cut short.
    let broken: Vec<&Path> = second.iter().take(2).map(Path::new).collect();
    std::fs::remove_file(broken[0].with_file_name("done")).unwrap();
    std::fs::write(broken[1].with_file_name("departures.csv"), "id,departure\nj0,1\n").unwrap();
    assert!(fit(80_000, program.clone().threads(1)).source().unwrap() == large.source().unwrap());
    assert!(new_runs(&log).iter().map(Path::new).eq(broken));

    // The first runs are always made, and no time is left for more.
    let hurried = fit(80_000, program.time_budget(Duration::from_nanos(1)));
    assert!(
        hurried.report().program_runs() < small.report().program_runs()
            && new_runs(&log).is_empty()
    );
}

#[test]
fn runs_of_a_program_that_has_changed_are_not_used() {
    let files = Files::new();
    let (sample, log) = (files.arrivals(0.2, 500, 0.0), files.path("log"));
    // The command names one file, and reads another behind the tool's back.
    let script = format!(
        "exec {} levels='{}' log='{}'",
        command("").replace("{arrivals} {departures} {seed}", "\"$@\""),
        files.path("speed").display(),
        log.display()
    );
    let command =
        format!("sh '{}' {{arrivals}} {{departures}} {{seed}}", files.path("script").display());
    let runs_with = |comment: &str, speed: f64| {
        files.write("script", format!("{script} # {comment}"));
        files.write("speed", format!("time,speed\n0,{speed}\n"));
        unexplored(Program::new(&command).keep_runs_in(files.path("runs")), &sample).unwrap();
        new_runs(&log).len()
    };
    let counts = [("a", 1.0), ("a", 1.0), ("b", 1.0), ("b", 2.0), ("a", 1.0)]
        .map(|(comment, speed)| runs_with(comment, speed));
    assert_eq!(counts, [1, 0, 1, 1, 0]);

    let fitted = unexplored(desk("fault=unseeded"), &sample).unwrap();
    assert!(
        fitted.report().diagnostics().any(|warning| warning.kind == WarningKind::NotRepeatable)
    );
}
