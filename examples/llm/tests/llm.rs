//! The command, on sizes for which the answer is known.

#[path = "../../../tests/support/program.rs"]
mod program;

use program::Program;

fn with_sizes(sizes: &str, words: &str) -> (Program, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("sizes.csv");
    std::fs::write(&file, sizes).unwrap();
    (Program::new(env!("CARGO_BIN_EXE_llm"), words).path("--sizes", file), folder)
}

/// A request takes one iteration, of 0.309 s, and is alone in it. So each replica is an M/D/1 queue, in which 95% wait
/// for less than one service if (1 - load) exp(load) > 0.95 (Erlang). That is up to a load of 0.287, or from 29.1 replicas on.
#[test]
fn replicas_that_are_md1_queues_are_as_many_as_erlang_says() {
    let (program, _folder) = with_sizes(
        "ContextTokens,GeneratedTokens\n5000,1\n",
        "--rate 27 --target 617 --requests 8000",
    );
    let text = program.text();
    let answer =
        text.split("The lumped model says ").nth(1).and_then(|rest| rest.split(' ').next());
    assert!((28..=31).contains(&answer.unwrap().parse::<u32>().unwrap()), "{text}");
    assert!(
        text.contains("`first_token` is a milestone") && text.contains("On the base, "),
        "{text}"
    );
}

#[test]
fn bad_sizes_are_refused_with_their_place() {
    for (sizes, words) in [
        ("ContextTokens\n5\n", "no column `GeneratedTokens`"),
        ("ContextTokens,GeneratedTokens\n", "no requests"),
        ("ContextTokens,GeneratedTokens\n5,1\n5,0\n", "line 3"),
        ("ContextTokens,GeneratedTokens\n90000,1\n", "at most 40000"),
    ] {
        let (program, _folder) = with_sizes(sizes, "");
        program.assert_refused(words);
    }
}
