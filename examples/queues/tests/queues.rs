//! The runner's command line, as a user meets it.

#[path = "../../../tests/support/program.rs"]
mod program;

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use program::{Program, assert_within};
use serde_json::{Value, json};
use tempfile::tempdir;

const QUEUES: &str = env!("CARGO_BIN_EXE_queues");

fn queues(words: &str) -> Program {
    Program::new(QUEUES, words)
}

fn mean(results: &Value, point: usize, measure: &str) -> f64 {
    results["points"][point]["measures"][measure]["mean"].as_f64().unwrap()
}

#[test]
fn a_sweep_meets_the_formulas_of_erlang() {
    let results =
        queues("run --sweep servers=3,4 --until 20000 --warmup 200 --minimize sojourn_mean").json();
    assert_eq!(results["points"][1]["parameters"]["servers"], 4);
    // Erlang's C formula for 2.4 jobs a unit of time, and a service rate of 1.
    assert_within(0.04, mean(&results, 0, "sojourn_mean"), 2.07865);
    assert_within(0.01, mean(&results, 1, "sojourn_mean"), 1.17940);
    assert_eq!(results["ranking"][0]["point"], 1);
    let difference = &results["points"][1]["difference_from_first"]["sojourn_mean"]["mean"];
    assert_within(0.1, difference.as_f64().unwrap(), 1.17940 - 2.07865);
}

#[test]
fn bad_input_gets_a_message_that_says_what_is_allowed() {
    queues("run --set servers=0").assert_refused("a whole number from 1 to 100000");
    queues("run --set servrs=2").assert_refused("servers: a whole number");
    queues("run --sweep arrival_rate=1,-2").assert_refused("cannot be -2: it is a number above 0");
    queues("run --set servers").assert_refused("a name, `=` and a value");
    queues("run --until -1").assert_refused("cannot be -1");
    queues("run --set arrivals=absent.csv").assert_refused("absent.csv");
    queues("run --until 10 --minimize wait").assert_refused("`wait_mean`");
    queues("run --csv absent/results.csv").assert_refused("there is no folder absent");
    queues("merge absent").assert_refused("not the folder of an experiment");
}

#[test]
fn a_killed_run_is_taken_up_where_it_was() {
    const RUN: &str = "run --until 1000 --replications 60 --threads 2";
    let folder = tempdir().unwrap();
    let saved = || {
        let files =
            fs::read_dir(folder.path().join("points/0")).into_iter().flatten().map(Result::unwrap);
        let finished = files.filter(|file| file.path().extension().is_some());
        finished
            .map(|file| (file.path(), file.metadata().unwrap().modified().unwrap()))
            .collect::<Vec<_>>()
    };
    let mut first =
        Command::new(QUEUES).args(RUN.split(' ')).arg("-o").arg(folder.path()).spawn().unwrap();
    while saved().len() < 3 && first.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    first.kill().unwrap();
    first.wait().unwrap();

    let before = saved();
    let resumed = queues(RUN).path("--output", &folder).json();
    assert!(before.len() >= 3 && before.iter().all(|file| saved().contains(file)));
    assert_eq!(resumed, queues(&RUN.replace("threads 2", "threads 1")).json());
    let stored = fs::read(folder.path().join("results.json")).unwrap();
    assert_eq!(serde_json::from_slice::<Value>(&stored).unwrap(), resumed);
}

#[test]
fn a_merge_waits_for_every_shard() {
    const RUN: &str = "run --until 100 --sweep servers=2..=4 --replications 3";
    let folder = tempdir().unwrap();
    queues(RUN).path("-o", &folder).words("--shard 2/3").text();
    queues("")
        .path("merge", &folder)
        .assert_refused("6 replications are missing, of shard 1/3, 3/3");
    for shard in ["--shard 1/3", "--shard 3/3"] {
        queues("").path("continue", &folder).words(shard).text();
    }
    assert_eq!(queues("").path("merge", &folder).json(), queues(RUN).json());
}

#[test]
fn one_run_can_be_logged_saved_and_resumed() {
    let folder = tempdir().unwrap();
    let (checkpoint, log) = (folder.path().join("run.ckpt"), folder.path().join("events.csv"));
    let whole =
        queues("once --seed 5 --replication 2 --set servers=4 --warmup 20 --until 90").json();
    for saved_at in [10, 20, 50] {
        let words =
            format!("once --seed 5 --replication 2 --set servers=4 --warmup 20 --until {saved_at}");
        queues(&words).path("--save", &checkpoint).text();
        let resumed =
            queues("once --warmup 20 --until 90 --only exit").path("--resume", &checkpoint);
        assert_eq!(resumed.path("--events", &log).json(), whole);
    }
    let events = fs::read_to_string(log).unwrap();
    assert!(
        events.lines().count() > 50 && events.lines().skip(1).all(|row| row.contains(",exit,"))
    );

    let third = |replications: u32| {
        let results = queues(&format!(
            "run --seed 5 --set servers=4 --warmup 20 --until 90 --replications {replications}"
        ))
        .json();
        f64::from(replications) * mean(&results, 0, "wait_mean")
    };
    assert_within(1e-9, third(3) - third(2), whole["measures"]["wait_mean"].as_f64().unwrap());
}

fn pause(arrivals: &Path, script: &str) -> (bool, String) {
    let mut command = Command::new(QUEUES);
    command.args([
        "pause",
        "--set",
        "service_rate=1e-6",
        "--set",
        &format!("arrivals={}", arrivals.display()),
    ]);
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(script.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    (output.status.success(), String::from_utf8(output.stdout).unwrap())
}

#[test]
fn pause_mode_steps_runs_and_shows() {
    let folder = tempdir().unwrap();
    let arrivals = folder.path().join("arrivals.csv");
    fs::write(&arrivals, "arrival\n0\n2\n5\n9\n").unwrap();
    let answer = |script| {
        let (succeeded, text) = pause(&arrivals, script);
        assert!(succeeded, "{text}");
        text
    };
    let second = answer("step 2\n");
    assert!(second.starts_with("2 source output [job: Job { serial: 1, created: 2 }]"), "{second}");
    assert!(second.ends_with("time 2, after step 2; next at 5\n"), "{second}");
    let (messages, _) = second.rsplit_once("time 2, after").unwrap();
    assert_eq!(answer("to 4\nlast\n"), format!("time 4, after step 2; next at 5\n{messages}"));
    assert!(answer("to 7\nback 2\nstep\n").ends_with(&second));
    assert!(answer("to 7\nshow source\n").contains("sent: 3"));
    assert!(answer("show queue\n").contains("servers: 3"));

    let (succeeded, text) = pause(&arrivals, "show qeue\nstep\n");
    assert!(
        !succeeded && text.contains("source, queue, exit") && text.contains("after step 1"),
        "{text}"
    );
}

#[test]
fn pause_mode_injects_into_blocks_and_replays_that() {
    let folder = tempdir().unwrap();
    let arrivals = folder.path().join("arrivals.csv");
    fs::write(&arrivals, "arrival\n0\n2\n5\n9\n").unwrap();
    let (succeeded, text) = pause(&arrivals, "to 3\ninject exit.done 77\nstep 2\nback\nmeasures\n");
    assert!(
        succeeded && text.contains("3 exit injected [done: Job { serial: 77, created: 3 }]"),
        "{text}"
    );
    assert!(text.lines().any(|line| line.split_whitespace().eq(["throughput", "0.2"])), "{text}");
    for (command, cause) in [
        ("set queue.servers 4", "keeps its state"),
        ("inject queue.jobs", "it has job"),
        ("inject queue.job x", "no value of the type `Job`"),
    ] {
        let (succeeded, text) = pause(&arrivals, &format!("{command}\nstep\n"));
        assert!(!succeeded && text.contains(cause) && text.contains("after step 1"), "{text}");
    }
}

#[test]
fn the_profile_lists_each_component() {
    let profile = queues("profile --until 500").json();
    assert_eq!(profile["components"].as_array().unwrap().len(), 3);
}

#[test]
fn the_model_is_drawn_and_its_parameters_are_listed() {
    assert!(queues("draw").text().starts_with("digraph"));
    assert!(queues("draw --format mermaid").text().contains("flowchart"));
    for words in ["parameters", "--help", "run --help"] {
        assert!(
            queues(words)
                .text()
                .contains("arrival_rate: a number above 0 (default 2.4). Jobs that arrive")
        );
    }
    let parameters = &queues("--until 1 --set capacity=5").json()["points"][0]["parameters"];
    assert_eq!((&parameters["capacity"], &parameters["arrivals"]), (&json!(5), &Value::Null));
}

#[test]
fn slips_on_the_command_line_get_the_remedy() {
    queues("run --servers 4").assert_refused("write `--set servers=VALUE`");
    queues("run --set servers=3,4").assert_refused("use `--sweep`");
    queues("run --set servers=3 --sweep servers=4,5").assert_refused("both set and swept");
}
