//! How much faster an experiment is on two threads than on one.

use std::time::Instant;

use devs_benches::mm1::Mm1;
use devs_core::Result;
use devs_core::experiment::Experiment;

const ROUNDS: usize = 7;

fn seconds(threads: usize) -> Result<f64> {
    let experiment = Experiment::new(|(): &()| Ok(Mm1::new(1_000_000)))?;
    let began = Instant::now();
    experiment.replications(20).threads(threads).run()?;
    Ok(began.elapsed().as_secs_f64())
}

fn main() -> Result<()> {
    // In turns, so that a change in the machine's speed falls on both alike.
    let ratios = (0..ROUNDS).map(|_| Ok(seconds(1)? / seconds(2)?));
    let mut ratios = ratios.collect::<Result<Vec<f64>>>()?;
    ratios.sort_by(f64::total_cmp);
    let (least, median, most) = (ratios[0], ratios[ROUNDS / 2], ratios[ROUNDS - 1]);
    println!("two threads are {median:.2} times as fast as one (from {least:.2} to {most:.2})");
    Ok(())
}
