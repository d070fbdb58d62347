//! Both architectures where formulas hold, and the command line of a family.

#[path = "../../../tests/support/program.rs"]
mod program;

use program::{Program, assert_within};
use serde_json::Value;

fn hypercube(words: &str) -> Program {
    Program::new(env!("CARGO_BIN_EXE_hypercube"), words)
}

fn mean(point: &Value, measure: &str) -> f64 {
    point["measures"][measure]["mean"].as_f64().unwrap()
}

#[test]
fn at_a_light_load_the_fastest_of_all_that_get_a_problem_solves_it() {
    let report = hypercube("--set frame.rate=0.001 --set frame.problems=1000").json();
    let [broadcast, cellular] = [0, 1].map(|index| &report["points"][index]);
    assert_eq!(broadcast["parameters"]["design"], "broadcast");
    // The least of four exponential times, against one. 10,000 of them have an error of 1%.
    assert_within(0.04, mean(broadcast, "solution_time"), 0.25);
    assert_within(0.04, mean(cellular, "solution_time"), 1.0);
    assert!(mean(broadcast, "solved_twice") > 0.99 && mean(cellular, "solved_twice") < 0.01);
    assert_eq!((mean(broadcast, "lost"), mean(cellular, "lost")), (0.0, 0.0));
    assert_eq!(report["ranking"][0]["point"], 0);
    // The node from the file: its quick element is nearly always free.
    assert_within(0.04, mean(&report["points"][2], "solution_time"), 0.5);
}

#[test]
fn one_element_is_a_queue_with_limited_room() {
    let alone = "--design broadcast --set cube.dimension=0 --set cube.member.count=1";
    let load =
        "--set cube.member.member.capacity=5 --set frame.rate=0.9 --set frame.problems=10000";
    let point = &hypercube(&format!("{alone} {load}")).json()["points"][0];
    assert_within(0.08, mean(point, "lost"), 0.12602);
    assert_within(0.015, mean(point, "throughput"), 0.9 * (1.0 - 0.12602));
    assert_eq!(mean(point, "solved_twice"), 0.0);
}

#[test]
fn other_nodes_save_problems_that_one_node_would_lose() {
    let words = "--set frame.rate=6 --set frame.problems=200 --sweep cube.dimension=0,3";
    let report =
        hypercube(&format!("{words} --design dimension=0/cellular --design dimension=3/cellular"))
            .json();
    // Four processors cannot solve more than four of six.
    assert!(mean(&report["points"][0], "lost") > 1.0 / 3.0, "{report}");
    let change = &report["points"][1]["difference_from_first"]["lost"];
    assert!(change["mean"].as_f64().unwrap() < -change["half_width"].as_f64().unwrap(), "{report}");
}

#[test]
fn the_table_ranks_designs_by_name() {
    let table = hypercube(
        "--set frame.problems=50 --minimize solved_twice --design broadcast --design cellular",
    )
    .text();
    let ranking: Vec<Vec<&str>> = (table.lines().skip_while(|line| !line.starts_with("rank")))
        .map(|line| line.split_whitespace().take(2).collect())
        .collect();
    assert_eq!(
        ranking[..3],
        [["rank", "design"], ["1", "cellular"], ["2", "broadcast"]],
        "{table}"
    );
    assert!(table.contains('±') && !table.contains("utilization"), "{table}");
}

#[test]
fn a_family_is_printed_listed_and_sampled() {
    assert!(hypercube("tree").text().contains("||| cellular (cellular)"));
    assert!(hypercube("tree --format dot").text().starts_with("digraph"));
    assert!(!hypercube("tree --design cellular").text().contains("broadcast"));
    assert!(
        hypercube("parameters").text().contains("cube.member.aspect: one of broadcast, cellular")
    );
    assert_eq!(hypercube("designs").text(), "broadcast\ncellular\noverflow\n");

    let wide =
        "--sweep frame.problems=1..=50 --sweep frame.hops=0..=99 --sweep cube.member.count=1..=99";
    assert_eq!(hypercube(&format!("designs --count {wide}")).text(), "505000\n");
    assert_eq!(hypercube(&format!("designs --sample 3 {wide}")).text().lines().count(), 3);
    hypercube(wide).assert_refused("505000 designs");
}

#[test]
fn a_pruning_is_asked_for_saved_and_run() {
    let folder = tempfile::tempdir().unwrap();
    let (answers, file) = (folder.path().join("answers"), folder.path().join("mine.toml"));
    std::fs::write(&answers, format!("\n20\n\n\n1\n\n2\n{}", "\n".repeat(8))).unwrap();
    let status = std::process::Command::new(env!("CARGO_BIN_EXE_hypercube"))
        .arg("prune")
        .arg(&file)
        .stdin(std::fs::File::open(answers).unwrap())
        .output()
        .unwrap();
    assert!(status.status.success(), "{status:?}");
    let report = hypercube(&format!("--pruning {} --set frame.hops=1", file.display())).json();
    let [point] = &report["points"].as_array().unwrap()[..] else { panic!("{report}") };
    let value = |path: &str| point["parameters"][path].to_string();
    assert_eq!(
        ["frame.problems", "frame.hops", "cube.member.aspect"].map(value),
        ["20", "1", "\"cellular\""]
    );
}

#[test]
fn bad_choices_are_refused_with_what_is_allowed() {
    hypercube("--design ring").assert_refused("one of broadcast, cellular");
    hypercube("--set cube.member.aspect=ring").assert_refused("one of broadcast, cellular");
    hypercube("--set cube.dimension=11").assert_refused("from 0 to 10");
    hypercube("--set cube.size=3").assert_refused("`cube` has `dimension`, `member`");
    hypercube("--pruning missing.toml").assert_refused("missing.toml");
}

#[test]
fn the_comparison_reverses_with_the_limit_on_hops() {
    let text = hypercube("").text();
    assert!(text.contains("hops=0: broadcast nodes lose fewer"), "{text}");
    assert!(text.contains("hops=3: cellular nodes lose fewer"), "{text}");
}
