//! Every block, saved in mid-run and resumed.

use devs_core::blocks::*;
use devs_core::frame::{Generator, Job, Transducer};
use devs_core::prelude::*;
use devs_core::rand_distr::Exp;
use serde::{Deserialize, Serialize};

use super::router::{Market, market};

#[derive(Clone, Serialize, Deserialize)]
struct OddFirst;

impl Rule<Job, i64> for OddFirst {
    fn apply(&mut self, job: &Job, _: &mut Context) -> devs_core::Result<i64> {
        Ok(job.serial as i64 % 2)
    }
}

#[derive(Coupled, Clone, Serialize, Deserialize)]
#[devs(unfed(buffer.pause))]
#[couple(
    source.job -> queue.job,
    [queue.done, queue.reneged] -> batch.job,
    batch.batch -> split.batch,
    split.job -> delay.job,
    delay.done -> buffer.job,
    buffer.next -> processor.job,
    processor.done -> [buffer.ready, exit.done],
    [queue.lost, buffer.unsolved, buffer.interrupted, buffer.lost] -> sink.job,
)]
pub(crate) struct Plant {
    source: Generator,
    queue: Queue<Job, Exp<f64>, OddFirst>,
    batch: Batch,
    split: Split,
    delay: Delay,
    buffer: Buffer,
    processor: Processor,
    exit: Transducer,
    sink: Sink,
    market: Market,
}

pub(crate) fn plant() -> devs_core::Result<Plant> {
    let law = Exp::new(1.0).unwrap();
    Ok(Plant {
        source: Generator::varying([(3.0, 8.0), (f64::INFINITY, 4.0)])?,
        queue: Queue::new(law).servers(2).capacity(6).priority(OddFirst).preemptive().patience(law),
        batch: Batch::of(3).timeout(1)?,
        split: Split::new(),
        delay: Delay::new(law),
        buffer: Buffer::new().capacity(3).preparation(0.1)?.transfer(0.5)?,
        processor: Processor::new(law),
        exit: Transducer::new(),
        sink: Sink::new(),
        market: market(Router::shortest_queue(2)),
    })
}

#[test]
fn a_resumed_run_gives_the_measures_of_an_unbroken_one() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("plant.checkpoint");
    let mut whole = Simulator::new(plant().unwrap()).unwrap();
    let mut broken = whole.clone();
    for _ in 0..20 {
        broken.run_steps(37).unwrap();
        broken.save(&file).unwrap();
        broken = Simulator::resume(&file).unwrap();
    }
    whole.run_to(100).unwrap();
    broken.run_to(100).unwrap();
    assert_eq!(broken.measures(), whole.measures());
    assert!(whole.measures().get("reneged_share").unwrap() > 0.0);
}
