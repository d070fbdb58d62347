use std::fs;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use devs_core::experiment::{Experiment, Results};
use tempfile::tempdir;

use super::{assert_refused, counted, experiment};

fn swept() -> Experiment {
    experiment(500).sweep("memory", [0.0, 0.3]).replications(5).detect_warm_up()
}

#[test]
fn shards_in_one_folder_or_several_join_to_the_same_bits() {
    let whole = swept().run().unwrap();
    for count in [1, 3, 12] {
        let folders = [tempdir().unwrap(), tempdir().unwrap()];
        for number in 1..=count {
            swept().shard(number, count).output(folders[number as usize % 2].path()).run().unwrap();
        }
        assert_eq!(Results::read(&folders[usize::from(count == 1)..]).unwrap(), whole);
    }
}

#[test]
fn a_merge_names_the_missing_shards() {
    let folder = tempdir().unwrap();
    for number in [1, 3] {
        swept().shard(number, 4).output(folder.path()).run().unwrap();
    }
    assert_refused(Results::read([&folder]), "5 replications are missing, of shard 2/4, 4/4");
}

#[test]
fn a_second_run_does_only_what_is_missing() {
    let (folder, steps) = (tempdir().unwrap(), Arc::default());
    let run = |replications| {
        let results = counted(10, &steps, 0.0)
            .replications(replications)
            .output(folder.path())
            .run()
            .unwrap();
        (results, steps.swap(0, Ordering::Relaxed))
    };
    assert_eq!(run(4).1, 40);
    fs::remove_file(folder.path().join("points/0/2.json")).unwrap();
    assert_eq!(run(6), (experiment(10).replications(6).run().unwrap(), 30));
    assert_eq!(run(6).1, 0);
}

#[test]
fn failures_and_undefined_values_survive_the_folder() {
    let folder = tempdir().unwrap();
    let odd =
        || experiment(2).set("fragile_beyond", 1.0).sweep("drift", [0.0, 1e308]).batches(4).seed(3);
    let direct = odd().output(folder.path()).run().unwrap();
    assert_eq!(Results::read([&folder]).unwrap(), direct);

    let folder = tempdir().unwrap();
    let direct = odd().replications(20).output(folder.path()).run().unwrap();
    assert!(!direct.is_complete());
    assert_eq!(Results::read([&folder]).unwrap(), direct);
}

#[test]
fn other_settings_are_refused() {
    let (folder, other) = (tempdir().unwrap(), tempdir().unwrap());
    let base = || experiment(10).replications(2).output(folder.path());
    base().run().unwrap();
    assert_refused(base().seed(2).run(), "its results have seed 1, not seed 2; use another folder");
    assert_refused(base().set("mean", 3).run(), "mean=10, not mean=3");
    assert_refused(base().until(11).unwrap().run(), "runs until 10, not runs until 11");
    assert_refused(base().warm_up(1).unwrap().run(), "no warm-up, not a warm-up of 1");
    assert_refused(base().batches(2).run(), "replications, not 2 batches");

    base().seed(2).output(other.path()).run().unwrap();
    assert_refused(Results::read([&folder, &other]), "seed 2, not seed 1");
    fs::copy(other.path().join("points/0/1.json"), folder.path().join("points/0/1.json")).unwrap();
    assert_refused(base().run(), "1.json: it belongs to another experiment");
}

#[test]
fn a_rebuilt_program_must_give_the_same_results() {
    let folder = tempdir().unwrap();
    let run_rebuilt = |bias| {
        let file = folder.path().join("experiment.json");
        let mut manifest: serde_json::Value =
            serde_json::from_slice(&fs::read(&file).unwrap()).unwrap();
        manifest["program"] = 0.into();
        fs::write(file, manifest.to_string()).unwrap();
        counted(10, &Arc::default(), bias).output(folder.path()).run()
    };
    let first = experiment(10).output(folder.path()).run().unwrap();
    assert_refused(run_rebuilt(1e-9), "the program has changed");
    assert_eq!(run_rebuilt(0.0).unwrap(), first);
}

#[test]
fn damaged_and_newer_files_are_named() {
    let folder = tempdir().unwrap();
    experiment(10).replications(2).output(folder.path()).run().unwrap();
    for name in ["points/0/1.json", "experiment.json"] {
        let file = folder.path().join(name);
        let text = fs::read_to_string(&file).unwrap();
        for length in (0..text.len() - 1).step_by(7) {
            fs::write(&file, &text[..length]).unwrap();
            assert_refused(Results::read([&folder]), &format!("{name}: the file is damaged"));
        }
        fs::write(&file, text.replace(r#""version":2"#, r#""version":3"#)).unwrap();
        assert_refused(Results::read([&folder]), "it has version 3");
    }
}

#[test]
fn a_folder_of_version_1_is_read_by_its_own_stopping_rule() {
    let folder = tempfile::tempdir().unwrap();
    let head = r#""version":1,"id":"0cdb556909697e8d""#;
    let manifest = format!(
        r#"{{"format":"devs experiment",{head},"program":1,"shards":null,"study":{{"model":"Shop",
        "settings":{{"seed":5,"replication":0,"classic":false,"zero_delay_limit":1000000}},
        "until":200000000000,"warm_up":{{"fixed":0}},"batches":null,"points":[[]],"is_named":false}},
        "effort":{{"replications":2,"max_replications":1000,"precision":[[null,0.2]]}},"ranking":null}}"#
    );
    std::fs::write(folder.path().join("experiment.json"), manifest).unwrap();
    std::fs::create_dir_all(folder.path().join("points/0")).unwrap();
    for (replication, level) in [99.0, 101.0].into_iter().enumerate() {
        let run = format!(
            r#"{{"format":"devs replication",{head},"point":0,"replication":{replication},"failure":null,
            "warm_up":{{"time":0,"unsettled":false}},"measures":[["level",[{level:?}]],["lost",[0.0]]]}}"#
        );
        std::fs::write(folder.path().join(format!("points/0/{replication}.json")), run).unwrap();
    }
    let results = devs_core::experiment::Results::read([folder.path()]).unwrap();
    assert_eq!(results.points()[0].values("level"), Some(&[99.0, 101.0][..]));
}
