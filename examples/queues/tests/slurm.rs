//! `submit`, against scripts that stand in for Slurm's commands. `.ci/slurm` runs it on a real one.

#![cfg(unix)]

#[path = "../../../tests/support/program.rs"]
mod program;

use std::fs;
use std::os::unix::fs::PermissionsExt;

use program::Program;

/// The arguments of each call of `sbatch` that was accepted. The user may have `limit` jobs, has two
/// already, and is refused any array of just 32 tasks.
fn submitted(words: &str, limit: &str) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let sbatch = r#"case "$*" in *--array=0-31\ *) echo QOSMaxSubmitJobPerUserLimit >&2; exit 1;; esac
        echo "$*" >>"$0.calls"; echo "$(wc -l <"$0.calls" | tr -d ' ');east""#;
    let sacctmgr =
        format!(r#"case "$*" in *assoc*) echo '|{limit}|';; *) echo 'debug|1||';; esac"#);
    for (name, script) in [
        ("sbatch", sbatch),
        ("sacctmgr", &sacctmgr),
        ("scontrol", "echo 'MaxArraySize = 1001'"),
        ("squeue", "echo 7; echo 8_1"),
    ] {
        fs::write(folder.path().join(name), format!("#!/bin/sh\n{script}\n")).unwrap();
        fs::set_permissions(folder.path().join(name), fs::Permissions::from_mode(0o755)).unwrap();
    }
    let path = format!("{}:{}", folder.path().display(), std::env::var("PATH").unwrap());
    let submit = Program::new(env!("CARGO_BIN_EXE_queues"), "submit --until 100").words(words);
    submit.path("--output", folder.path().join("study")).variable("PATH", path).text();
    let calls = fs::read_to_string(folder.path().join("sbatch.calls")).unwrap();
    calls.lines().map(str::to_owned).collect()
}

/// One test, since a script cannot be run while another thread's child holds it open for writing.
#[test]
fn arrays_fit_the_cpus_and_the_limits_and_later_jobs_follow_to_the_same_cluster() {
    for (words, limit, array) in [
        ("--replications 80 --sbatch=--cpus-per-task=8", "", "--array=0-9 "),
        ("--replications 80 --sbatch=-c --sbatch=16 --throttle 2", "", "--array=0-4%2 "),
        ("--replications 80", "20", "--array=0-16 "),
        ("--replications 80 --max-jobs 6", "", "--array=0-4 "),
        ("--replications 32", "", "--array=0-15 "),
    ] {
        let calls = submitted(words, limit);
        assert!(calls.len() == 2 && calls[0].contains(array), "{words}: {calls:?}");
        assert!(calls[1].contains("--dependency=afterany:1 --clusters=east"), "{calls:?}");
    }
    let calls = submitted("--warmup auto --sweep servers=3,4 --sbatch=--clusters=east,west", "");
    assert!(calls[0].contains("devs-pilots") && calls[0].contains("--array=0-7 "), "{calls:?}");
    assert!(calls[1].contains("--array=0-19 --dependency=afterany:1 --clusters=east"), "{calls:?}");
    assert!(calls[2].contains("--dependency=afterany:2"), "{calls:?}");
}
