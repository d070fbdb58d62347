//! The models against their closed-form counts, and the command against good and bad sizes.

use std::process::{Command, Output};

use devs_core::Simulator;
use devstone::{Counts, DevStone, Kind, MAX_LEVELS, Shape};

fn simulate(shape: Shape, rounds: u32) -> Counts {
    let mut sim = Simulator::new(DevStone::repeated(shape, rounds).unwrap()).unwrap();
    sim.run().unwrap();
    sim.model().counts()
}

fn command(arguments: &str) -> Output {
    Command::new(env!("CARGO_BIN_EXE_devstone")).args(arguments.split(' ')).output().unwrap()
}

#[test]
fn all_kinds_follow_the_formulas() {
    for kind in Kind::ALL {
        for (width, depth) in (1..=12).flat_map(|width| (1..=12).map(move |depth| (width, depth))) {
            let shape = Shape::new(kind, width, depth).unwrap();
            assert_eq!(simulate(shape, 1), shape.predicted(), "{shape}");
        }
    }
}

#[test]
fn a_long_finite_cascade_passes() {
    let expected =
        Counts { atomics: 13_457, internal: 5_500_982, external: 5_500_982, events: 34_569_364 };
    assert_eq!(simulate(Shape::new(Kind::HoMod, 30, 30).unwrap(), 1), expected);
}

#[test]
fn each_round_does_the_same_work() {
    let shape = Shape::new(Kind::HoMod, 5, 4).unwrap();
    assert_eq!(simulate(shape, 3).events, 3 * shape.predicted().events);
}

/// Optimised code must fit the stack of a spawned thread, and unoptimised code that of a main thread.
#[test]
fn the_greatest_depth_fits_a_default_stack() {
    let stack = if cfg!(debug_assertions) { 8 << 20 } else { 2 << 20 };
    for kind in Kind::ALL {
        // A wider HOmod of this depth makes millions of transitions, on no more stack.
        let shape = Shape::new(kind, if kind == Kind::HoMod { 1 } else { 3 }, MAX_LEVELS).unwrap();
        let thread = std::thread::Builder::new().stack_size(stack);
        let counts = thread.spawn(move || simulate(shape, 1)).unwrap().join().unwrap();
        assert_eq!(counts, shape.predicted(), "{shape}");
    }
}

#[test]
fn the_command_runs_a_deep_model_and_prints_json() {
    let output = command("HO 3 2000 --json");
    let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let counts = ["atomics", "internal", "external", "events"].map(|key| report[key].as_u64());
    assert_eq!(counts, [3_999, 5_998, 5_998, 5_998].map(Some));
    assert!(report["setup_seconds"].is_f64() && report["run_seconds"].is_f64());
}

#[test]
fn the_command_refuses_bad_sizes() {
    for (arguments, cause) in [
        ("LI 2 1000000", "the depth can be at most 2047"),
        ("LI 2 2048", "the depth can be at most 2047"),
        ("HOmod 18446744073709551615 2", "the width can be at most"),
        ("HOmod 10000000 2047", "the number of atomic models can be at most"),
        ("HI 5000000 2", "the number of transitions can be at most"),
        ("HO 0 5", "at least 1"),
        ("HO 5 0", "at least 1"),
        ("HO -1 5", "invalid value '-1'"),
        ("HX 5 5", "the kinds are LI, HI, HO and HOmod"),
    ] {
        let Output { status, stdout, stderr } = command(arguments);
        let message = String::from_utf8(stderr).unwrap();
        assert!(matches!(status.code(), Some(1 | 2)) && stdout.is_empty(), "{arguments}: {status}");
        assert!(message.contains(cause), "{arguments}: {message}");
    }
}
