//! How much faster an experiment is on two threads than on one.

use std::time::Instant;

use devs_benches::mm1::Mm1;
use devs_benches::ratio::ratio;
use devs_core::Result;
use devs_core::experiment::Experiment;

fn seconds(threads: usize) -> Result<f64> {
    let experiment = Experiment::new(|(): &()| Ok(Mm1::new(1_000_000)))?;
    let began = Instant::now();
    experiment.replications(20).threads(threads).run()?;
    Ok(began.elapsed().as_secs_f64())
}

fn main() -> Result<()> {
    println!("time on one thread / on two: {}", ratio(|| seconds(1), || seconds(2))?);
    Ok(())
}
