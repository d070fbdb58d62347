use std::fs;

use devs_core::experiment::{Experiment, Results};
use devs_core::frame::Acceptor;
use devs_core::parameters::Value;
use devs_core::prelude::*;

use super::{assert_refused, experiment};

fn from_file(bytes: &[u8]) -> devs_core::Result<Results> {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("study.toml");
    fs::write(&file, bytes).unwrap();
    experiment(5).parameter_file(file)?.run()
}

#[test]
fn a_file_gives_what_the_builder_gives_however_it_was_saved() {
    let text = "# é\nmemory = [0, 0.5]\nlabel = 'a,b'\nmean = [1_000, 2e3]\n[run]\nuntil = 8\nwarmup = 2\nseed = 4\n";
    let built =
        experiment(8).sweep("memory", [0.0, 0.5]).set("label", "a,b").sweep("mean", [1000, 2000]);
    let expected = built.warm_up(2).unwrap().seed(4).run().unwrap();
    let means = expected
        .points()
        .iter()
        .map(|point| point.parameter("mean").and_then(Value::as_f64).unwrap());
    assert_eq!(means.collect::<Vec<_>>(), [1000.0, 2000.0, 1000.0, 2000.0]);

    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16 =
        |bytes: fn(u16) -> [u8; 2]| windows.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    for bytes in
        [text.into(), windows.clone().into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
    {
        assert_eq!(from_file(&bytes).unwrap(), expected);
    }
}

#[test]
fn a_mistake_in_a_file_comes_with_its_line() {
    for (text, words) in [
        (
            &b"mean = 1\nmemory = 2"[..],
            "study.toml: line 2: `memory` cannot be 2: it is a number from 0 to 1",
        ),
        (b"\n\nmeen = 1", "line 3: there is no parameter `meen`; there are:\n  mean:"),
        (b"mean = 1,5", "line 1: `mean = 1,5` is not TOML"),
        (b"mean = []", "line 1: the sweep of `mean` has no values"),
        (b"mean = [[1]]", "line 1: `mean` needs a number"),
        (b"[run]\nuntl = 3", "line 2: [run] has one value each for until"),
        (b"[run]\nwarm_up = -1", "line 2: `warm_up` cannot be -1"),
        (b"\nlabel = '\xe9'", "line 2 is not UTF-8"),
    ] {
        assert_refused(from_file(text), words);
    }
}

#[test]
fn impossible_settings_are_refused_before_any_run() {
    let endless = || experiment(1).until(Time::INFINITY).unwrap();
    assert_refused(experiment(5).replications(0).run(), "at least one replication");
    assert_refused(experiment(5).replications(u64::MAX).run(), "at most 10000000 replications");
    assert_refused(experiment(5).sweep("mean", 0..).run(), "at most 100000 points");
    assert_refused(experiment(5).warm_up(5).unwrap().run(), "leaves nothing of a run until 5");
    assert_refused(experiment(5).batches(1).run(), "at least two batches");
    assert_refused(experiment(5).precision("level", 5.0).run(), "such as 0.01, not 5");
    assert_refused(experiment(5).threads(0).run(), "from 1 to 1024 threads");
    assert_refused(experiment(5).shard(0, 2).run(), "shards count from 1");
    assert_refused(experiment(5).shard(1, 2).run(), "give `--output`");
    assert_refused(endless().detect_warm_up().run(), "need an end time");
}

#[test]
fn a_model_that_stops_within_its_warm_up_fails() {
    let stopper = Experiment::new(|(): &()| Ok(Acceptor::<u8>::after(0))).unwrap();
    let results = stopper.warm_up(3).unwrap().run().unwrap();
    assert!(results.points()[0].failures()[0].cause.contains("stopped within its warm-up of 3"));
}

#[test]
fn text_stays_text_in_csv_and_in_the_table() {
    let labels = ["=cmd()", "a,\"b\"\nc", "\x1b[2J"];
    let results = experiment(5).sweep("label", labels).run().unwrap();
    assert!(!results.to_string().contains('\x1b'));
    let text = results.csv();
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    let header: Vec<String> = reader.headers().unwrap().iter().map(str::to_owned).collect();
    let column = |name| header.iter().position(|title| title == name).unwrap();
    let rows: Vec<_> = reader.records().map(Result::unwrap).collect();
    assert_eq!(
        rows.iter().map(|row| &row[column("label")]).collect::<Vec<_>>(),
        ["'=cmd()", labels[1], labels[2]]
    );
    assert_eq!(
        rows[0][column("mean")].parse(),
        Ok(results.points()[0].estimate("level").unwrap().mean)
    );
    assert_eq!((&rows[0][column("parameter.mean")], &rows[0][column("seed")]), ("10", "1"));
}

#[test]
fn the_command_line_reads_ranges_and_reports_failures() {
    let folder = tempfile::tempdir().unwrap();
    let output = folder.path().to_str().unwrap();
    experiment(2)
        .command(["--sweep", "memory=0.1..=0.3:0.1, 1", "--sweep=mean=-1..1", "-o", output])
        .unwrap();
    let expected = experiment(2).sweep("memory", [0.1, 0.2, 0.3, 1.0]).sweep("mean", [-1, 0]).run();
    assert_eq!(Results::read([output]), expected);

    let failure = experiment(2)
        .command(["run", "--set", "fragile_beyond=0.5", "--set", "label=a b"])
        .unwrap_err()
        .to_string();
    let (_, line) = failure.split_once("This repeats it: ").unwrap();
    let (line, label) = line.split_once(" --set 'label").unwrap();
    assert_eq!(label, "=a b'");
    let again =
        experiment(9).command(line.split(' ').chain(["--events", "-"])).unwrap_err().to_string();
    assert!(failure.contains(again.rsplit(": ").next().unwrap()), "{failure}\n{again}");
    assert!(
        experiment(2)
            .command(["once", "--save", "x"])
            .unwrap_err()
            .to_string()
            .contains("with_checkpoints")
    );
}

#[test]
fn an_empty_parameter_file_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("empty.toml");
    for text in ["", "\u{feff}\r\n", "# mean = 3\n[run]\n"] {
        std::fs::write(&file, text).unwrap();
        let message = experiment(4).parameter_file(&file).unwrap_err().to_string();
        assert!(message.contains("empty.toml: the file sets nothing"), "{message}");
    }
}
