//! How the time and the memory of fitting grow with the trace, beside the time of simulating.
//!
//! The M/M/1 server makes two transitions for each job, and is about the cheapest model there is
//! to simulate, so it is the hardest case for the ratio.

use std::time::Instant;

use devs_benches::mm1::{Mm1, Server};
use devs_core::lump::{Method, Observer};
use devs_core::{Result, Simulator};
use devs_lump_gen::Lump;

/// The seconds that `work` takes, and the most MiB that it holds at once.
fn measure(work: impl FnOnce() -> Result<()>) -> Result<(f64, f64)> {
    let (began, mut result) = (Instant::now(), Ok(()));
    let allocations = allocation_counter::measure(|| result = work());
    result.map(|()| {
        (began.elapsed().as_secs_f64(), allocations.bytes_max as f64 / f64::from(1 << 20))
    })
}

fn main() -> Result<()> {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let file = folder.path().join("server.trace");
    println!(
        "{:>11}  {:<9}{:>8}{:>14}{:>9}",
        "transitions", "work", "seconds", "x simulating", "MiB"
    );
    for transitions in [1_000_000, 10_000_000] {
        let start = || Simulator::new(Mm1::new(transitions / 2));
        let simulating = measure(|| start()?.run().map(drop))?;
        let row = |work: &str, (seconds, memory): (f64, f64)| {
            println!(
                "{transitions:>11}  {work:<9}{seconds:>8.2}{:>14.1}{memory:>9.1}",
                seconds / simulating.0
            );
        };
        row("simulate", simulating);
        let observing = measure(|| {
            let mut simulator = start()?.watch(Observer::<Server>::new("server", &file))?;
            simulator.run()?;
            simulator.finish().map(drop)
        });
        row("observe", observing?);
        let lump = || Lump::new("Lumped").trace::<Server>(&file);
        for method in [Method::Phase, Method::Flow, Method::Delay] {
            row(method.name(), measure(|| lump().method(method).fit()?.source().map(drop))?);
        }
        row("default", measure(|| lump().fit()?.source().map(drop))?);
    }
    Ok(())
}
