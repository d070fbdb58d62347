//! The ratio of two times, measured in turns so that a change in the machine's speed falls on both.

use devs_core::Result;

const ROUNDS: usize = 7;

/// The median and the range of `first() / second()`, as text.
///
/// # Errors
/// If a measurement fails.
pub fn ratio(first: impl Fn() -> Result<f64>, second: impl Fn() -> Result<f64>) -> Result<String> {
    let mut ratios = (0..ROUNDS).map(|_| Ok(first()? / second()?)).collect::<Result<Vec<f64>>>()?;
    ratios.sort_by(f64::total_cmp);
    Ok(format!("{:.2} (from {:.2} to {:.2})", ratios[ROUNDS / 2], ratios[0], ratios[ROUNDS - 1]))
}

/// The elapsed seconds of a run of `model` to `end`, without its start.
///
/// # Errors
/// If the run fails.
pub fn seconds(model: impl devs_core::Model, end: f64) -> Result<f64> {
    let mut sim = devs_core::Simulator::new(model)?;
    let began = std::time::Instant::now();
    std::hint::black_box(&mut sim).run_to(end)?;
    Ok(began.elapsed().as_secs_f64())
}
