//! The time of a pruned model as a multiple of that of the same design written out by hand.
//!
//! The two run in turns, and each counts with its fastest run.

use std::time::Instant;

use devs_benches::family;
use devs_core::{Measures, Model, Result, Simulator};

const ROUNDS: usize = 200;

// Apart, so that a profiler can tell the two sides.
#[inline(never)]
fn run(model: impl Model) -> Result<(f64, Measures)> {
    let began = Instant::now();
    let mut simulator = Simulator::new(model)?;
    simulator.run()?;
    Ok((began.elapsed().as_secs_f64(), simulator.measures()))
}

fn compare(name: &str, (by_hand, pruned): (impl Model + Clone, impl Model + Clone)) -> Result<()> {
    let mut fastest = [f64::INFINITY; 2];
    for _ in 0..ROUNDS {
        let [(a, expected), (b, measures)] = [run(by_hand.clone())?, run(pruned.clone())?];
        assert_eq!(measures, expected, "the two must do the same work");
        fastest = [fastest[0].min(a), fastest[1].min(b)];
    }
    let [by_hand, pruned] = fastest.map(|seconds| 1e3 * seconds);
    println!("{name:<14}{by_hand:>12.3}{pruned:>12.3}{:>8.3}", pruned / by_hand);
    Ok(())
}

fn main() -> Result<()> {
    println!("{:<14}{:>12}{:>12}{:>8}", "design", "by hand, ms", "pruned, ms", "ratio");
    compare("one queue", family::single(10_000)?)?;
    compare("line of 50", family::line(50, 100)?)?;
    Ok(())
}
