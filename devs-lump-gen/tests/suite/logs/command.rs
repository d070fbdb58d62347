//! The `devs-lump` command.

use std::fs;

use devs_core::lump::Observer;
use serde_json::json;

use super::program::{Program, mean};
use super::*;

pub(crate) fn devs_lump(words: &str) -> Program {
    Program::new(env!("CARGO_BIN_EXE_devs-lump"), words)
}

#[test]
fn inspect_says_what_it_understood_and_what_it_skipped() {
    let rows = ["7;1,5;a\u{1b}[2J", "7;4;a", "007;2;b", "007;9,5;b", ";3;b"].map(str::to_owned);
    let log = Saved::new("Ref;When;Type", rows);
    let inspect = || devs_lump("inspect --case ref --time when").file(&log.file);
    let facts = inspect().json();
    assert_eq!(
        [&facts["jobs"], &facts["skipped"], &facts["sojourn_mean"]],
        [&json!(2), &json!(1), &json!(5.0)]
    );
    let text = inspect().text();
    assert_says(&text, &["case \"Ref\"", "no case identifier: line 6", "classes   2:"]);
    assert!(!text.contains('\u{1b}'));
}

#[test]
fn generate_writes_what_the_library_writes() {
    let log = Saved::of_jobs(single_server(0.5, 200));
    let output = log.folder.path().join("help_desk.rs");
    let generate = |words| devs_lump("generate").file(&log.file).path("-o", &output).words(words);
    let facts = generate("--method delay --public").json();
    assert_eq!([&facts["name"], &facts["method"]], ["HelpDesk", "delay"]);
    let fitted = Lump::new("HelpDesk")
        .log(&log.file)
        .method("delay".parse().unwrap())
        .public()
        .fit()
        .unwrap();
    assert_eq!(fs::read_to_string(&output).unwrap(), fitted.source().unwrap());

    assert_says(
        generate("--name Door --method replay --core-crate ::sim").text(),
        &["Wrote `Door`"],
    );
    assert_says(
        fs::read_to_string(&output).unwrap(),
        &["::sim::lumped_generator_v1!", "pub(crate) struct Door<F>"],
    );
}

#[test]
fn a_lump_file_is_written_inspected_and_turned_into_the_same_source() {
    let log = Saved::of_jobs(single_server(0.5, 200));
    let [data, direct, later] =
        ["desk.lump", "desk.rs", "later.rs"].map(|it| log.folder.path().join(it));
    let facts = devs_lump("generate").file(&log.file).path("-o", &data).json();
    assert!(facts["naive_error"].is_f64() && facts["diagnostics"][0]["kind"] == "not_shown_valid");
    assert_eq!(devs_lump("inspect").file(&data).json()["diagnostics"], facts["diagnostics"]);
    devs_lump("generate").file(&log.file).path("-o", &direct).text();
    devs_lump("generate").file(&data).path("-o", &later).text();
    assert!(fs::read(direct).unwrap() == fs::read(&later).unwrap());
    let refit = devs_lump("generate --method delay").file(&data).path("-o", &later);
    refit.assert_refused("only --output applies");
}

#[test]
fn check_writes_a_report_in_which_text_stays_text() {
    let row = |job: usize| {
        format!(
            "{job},{},{}",
            if job < 100 { 0.25 } else { 0.5 },
            ["<script>a</script>", "b"][job % 2]
        )
    };
    let log = Saved::new("arrival,duration,status", (0..200).map(row));
    let page = log.folder.path().join("check.html");
    let facts = devs_lump("check --replications 2 --report").file(&page).file(&log.file).json();
    let page = fs::read_to_string(page).unwrap();
    assert_says(
        &page,
        &[
            facts["conclusion"].as_str().unwrap(),
            "does not hold",
            "Drift",
            "held out",
            "&lt;script&gt;a",
        ],
    );
    assert!(!page.contains("<script"));
}

#[test]
fn traces_are_inspected_checked_and_generated() {
    let folder = tempfile::tempdir().unwrap();
    let (file, output) = (folder.path().join("station.log"), folder.path().join("twin.rs"));
    let observer = Observer::<Station>::new("station", &file);
    let mut simulator =
        seeded(shop(0.5, Station::new(1, Work::Fixed(1.0))), 0).watch(observer).unwrap();
    simulator.run_to(2_000).unwrap();
    let sojourn_mean = simulator.measures().get("sojourn_mean").unwrap();
    simulator.finish().unwrap();

    let facts = devs_lump("inspect").file(&file).json();
    assert_eq!(
        [&facts["model"], &facts["methods"]],
        [&json!("Station"), &json!(["flow", "delay", "tree", "shared", "phase"])]
    );
    assert_near(facts["sojourn_mean"].as_f64().unwrap(), sojourn_mean, 1e-9);
    assert_says(
        devs_lump("inspect").file(&file).text(),
        &["`Station` at `station`", "refused   population"],
    );

    // The server is deterministic, so its model does just what it did.
    let facts = devs_lump("check --replications 2").file(&file).json();
    assert_eq!([&facts["valid"], &facts["method"]], [&json!(true), &json!("flow")]);
    assert_near(mean(&facts, "lumped", "sojourn_mean"), mean(&facts, "base", "sojourn_mean"), 1e-9);

    devs_lump("generate").file(&file).path("-o", &output).text();
    let fitted = Lump::new("Twin").trace::<Station>(&file).fit().unwrap();
    assert_eq!(fs::read_to_string(output).unwrap(), fitted.source().unwrap());
}

#[test]
fn the_name_in_a_trace_does_not_become_code() {
    let folder = tempfile::tempdir().unwrap();
    let (file, output) = (folder.path().join("array.trace"), folder.path().join("twin.rs"));
    #[derive(Atomic, Clone)]
    #[devs(output(beep: ()))]
    struct Sized<T: Clone + 'static>(T);
    impl<T: Clone> Behavior for Sized<T> {}
    let observer = Observer::<Sized<[u8; 1]>>::new("", &file);
    let mut simulator = Simulator::new(Sized([0_u8])).unwrap().watch(observer).unwrap();
    simulator.run_to(1).unwrap();
    simulator.finish().unwrap();
    devs_lump("generate")
        .file(&file)
        .words("-o")
        .file(output)
        .assert_refused("give the type with --base");
}

#[test]
fn bad_input_gets_its_cause_and_changes_no_file() {
    let log = Saved::of_jobs(single_server(0.5, 100));
    let (file, before) = (&log.file, fs::read(&log.file).unwrap());
    let beside = |name| log.folder.path().join(name);
    fs::write(beside("run.checkpoint"), "DEVSCKPT").unwrap();
    fs::write(beside("cut.trace"), "DEVSTRC\n").unwrap();
    fs::write(beside("dates.csv"), "arrival\n01/02/2024 10:00\n").unwrap();
    let generate = |output| devs_lump("generate").file(file).path("-o", beside(output));
    let cases = [
        (devs_lump("inspect").file(beside("absent.csv")), "absent.csv"),
        (devs_lump("inspect").file(beside("run.checkpoint")), "is a checkpoint"),
        (devs_lump("check").file(beside("cut.trace")), "truncated"),
        (devs_lump("check").file(beside("dates.csv")), "--date-order"),
        (devs_lump("check --arrival opened").file(file), "opened"),
        (devs_lump("check --method flwo").file(file), "flow, delay"),
        (devs_lump("check --tolerance 10").file(file), "from 0 to 1"),
        (devs_lump("check --report").file(file).file(file), "the file that is read"),
        (generate("desk.csv"), "the file that is read"),
        (generate("absent/desk.rs"), "no folder"),
        (generate("desk.rs").words("--name fn"), "not a Rust name"),
    ];
    for (program, cause) in cases {
        program.assert_refused(cause);
    }
    assert_eq!(fs::read(file).unwrap(), before);
    assert_eq!(fs::read_dir(log.folder.path()).unwrap().count(), 4);
}

#[test]
fn a_corrupt_page_of_parquet_is_an_error_and_prints_no_panic() {
    let file = "/../tests/core/tests/logs/more/corrupt_page.parquet";
    devs_lump("inspect")
        .file(env!("CARGO_MANIFEST_DIR").to_owned() + file)
        .assert_refused("column \"start\" cannot be read");
}

#[test]
fn a_named_time_zone_needs_no_database_on_the_machine() {
    // The clocks go forward in the night, so the job takes one hour and not two.
    let log =
        Saved::new("arrival,departure", ["2024-03-31 01:30:00,2024-03-31 03:30:00".to_owned()]);
    let zones = log.folder.path().join("zones");
    std::fs::create_dir(&zones).unwrap();
    std::fs::write(zones.join("Nowhere"), "TZif").unwrap();
    let inspect = devs_lump("inspect --time-zone Europe/Stockholm").file(&log.file);
    assert_eq!(inspect.variable("TZDIR", zones).json()["sojourn_mean"], 3_600.0);
}
