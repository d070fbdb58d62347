//! What a job costs in a lumped model of each method, and how fitting grows with its budget.

use std::time::Instant;

use devs_benches::classes::{Counter, office};
use devs_core::{Model, Result, Simulator};
use devs_lump_gen::{Fitted, Lump, Method};

const END: f64 = 50_000.0;

fn fit(lump: Lump, classes: usize) -> Result<Fitted> {
    let base = Simulator::new(office(classes, Counter::new(classes))?)?;
    lump.observe::<Counter>(base, "counter", 10_000).fit()
}

/// Nanoseconds for each job, in the whole office.
fn cost(model: impl Model) -> Result<f64> {
    let (mut simulator, began) = (Simulator::new(model)?, Instant::now());
    simulator.run_to(END)?;
    Ok(began.elapsed().as_secs_f64() * 1e9 / (8.0 * END))
}

fn main() -> Result<()> {
    println!(
        "{:>7}  {:<8}{:>8}{:>12}{:>10}",
        "classes", "method", "states", "ns per job", "x delay"
    );
    for classes in [1, 4, 16] {
        let methods = [Method::Delay, Method::Tree, Method::Shared];
        let fitted: Vec<Fitted> = methods
            .iter()
            .map(|method| fit(Lump::new("Lumped").method(*method), classes))
            .collect::<Result<_>>()?;
        // In turns, so that a change in the machine's speed meets all alike.
        let mut least = [f64::INFINITY; 3];
        for _ in 0..15 {
            for (least, fitted) in least.iter_mut().zip(&fitted) {
                *least = least.min(cost(office(classes, fitted.model::<Counter>()?)?)?);
            }
        }
        for ((method, fitted), own) in methods.iter().zip(&fitted).zip(least) {
            println!(
                "{classes:>7}  {method:<8}{:>8}{own:>12.0}{:>10.1}",
                fitted.report().states(),
                own / least[0]
            );
        }
    }
    println!("\n{:>13}{:>10}", "explored jobs", "seconds");
    for jobs in [300_000, 3_000_000] {
        let began = Instant::now();
        fit(Lump::new("Lumped").explore(jobs), 4)?;
        println!("{jobs:>13}{:>10.1}", began.elapsed().as_secs_f64());
    }
    Ok(())
}
