//! One run on two cores, with much work to share and with too little. `cells life` has the large space.

use std::time::Duration;

use devs_benches::ratio::{ratio, seconds};
use devs_benches::ring::ring;
use devs_core::Result;
use devs_core::blocks::Queue;
use devs_core::frame::{Generator, Job};
use devs_core::group::{DelayNetwork, Parallel};
use devs_core::prelude::*;
use devs_core::rand_distr::Exp;

#[derive(Wiring)]
#[devs(member = Queue)]
#[couple(member.done -> neighbor.job)]
struct Onward;

/// A line of 20 queues, which exports one job in a hundred.
#[derive(Coupled, Clone)]
#[devs(input(import: Job), output(export: Job))]
#[couple(
    [source.job, self.import] -> line.job,
    line.done -> filter_map(|job| (job.serial % 100 == 0).then(|| Job::new(1, job.created))) -> self.export,
)]
struct Plant {
    source: Generator,
    line: Network<Queue, Onward>,
}

#[derive(Wiring)]
#[devs(member = Plant)]
#[couple(member.export -> neighbor.import)]
struct Road;

fn plants(delay: f64) -> Result<DelayNetwork<Plant, Road>> {
    let plant = Plant {
        source: Generator::poisson(0.7)?,
        line: Network::line(vec![Queue::new(Exp::new(1.0)?); 20]),
    };
    DelayNetwork::new(vec![plant; 16], (0..16).map(|from| ((from, (from + 1) % 16), delay)))
}

fn clocks(count: usize) -> Result<Broadcast<Generator>> {
    Ok(Broadcast::new(vec![Generator::every(1)?; count]).outlets([]))
}

/// The runs are started from outside the pool, as a program's are.
fn main() -> Result<()> {
    rayon::ThreadPoolBuilder::new()
        .num_threads(2)
        .build_global()
        .expect("no pool has been started");
    let never = Duration::from_secs(3600);
    println!("time on one thread / time on two");
    // Virtual cores may share hardware, which bounds all the other figures.
    let alone = || seconds(plants(500.0)?.least_work(never), 10_000.0);
    let together = || {
        let (first, second) = rayon::join(alone, alone);
        Ok(first?.max(second?))
    };
    println!("two separate runs: {}", ratio(|| Ok(alone()? + alone()?), together)?);
    for (delay, end) in [(500.0, 20_000.0), (50.0, 20_000.0), (0.5, 4_000.0)] {
        let figure = ratio(
            || seconds(plants(delay)?.least_work(never), end),
            || seconds(plants(delay)?, end),
        )?;
        println!("16 plants, delay {delay}: {figure}");
    }
    for count in [16, 1000] {
        let end = 4e6 / count as f64;
        println!(
            "{count} clocks: {}",
            ratio(|| seconds(clocks(count)?, end), || seconds(Parallel::new(clocks(count)?), end))?
        );
    }
    println!(
        "ring of 100: {}",
        ratio(|| seconds(ring(100), 4e4), || seconds(Parallel::new(ring(100)), 4e4))?
    );
    let steps = 20_000.0;
    let forced = seconds(Parallel::new(clocks(16)?).least_work(Duration::ZERO), steps)?;
    println!("a shared step with no work takes {:.1} µs", 1e6 * forced / steps);
    Ok(())
}
