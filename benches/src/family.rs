//! A design that is pruned from a family, and the same design with its types written out.
//!
//! ```text
//! source --job--> stations[0] -> stations[1] -> ... --done--> sink
//!
//! station:  job -> buffer -> processor -> done
//! ```

use devs_core::Result;
use devs_core::blocks::{Buffer, Delay, Processor, Queue};
use devs_core::entity::Pruning;
use devs_core::frame::{Generator, Job, Transducer};
use devs_core::prelude::*;
use devs_core::rand_distr::Exp;

const RATE: f64 = 0.9;

/// A buffer in front of a processor.
#[derive(Entity, Coupled, Clone, Debug)]
#[devs(input(job: Job), output(done: Job), unfed(buffer.pause))]
#[couple(self.job -> buffer.job, buffer.next -> processor.job, processor.done -> [buffer.ready, self.done])]
pub struct Cascade<B: Like<Buffer> = Discipline> {
    buffer: B,
    #[devs(init = Processor::new(Exp::new(1.0)?))]
    processor: Processor,
}

/// The order in which a buffer hands on its jobs.
#[derive(Entity, Alternatives, Clone, Debug)]
pub enum Discipline {
    /// The earliest first.
    #[devs(init = Buffer::new())]
    Fifo(Buffer),
    /// The latest first.
    #[devs(init = Buffer::new().lifo())]
    Lifo(Buffer),
}

/// A block between the ports of a station.
#[derive(Coupled, Clone, Debug)]
#[devs(like = Cascade)]
#[couple(self.job -> queue.job, queue.done -> self.done)]
pub struct Counter {
    queue: Queue,
}

/// A station at which no job waits.
#[derive(Coupled, Clone, Debug)]
#[devs(like = Cascade)]
#[couple(self.job -> delay.job, delay.done -> self.done)]
pub struct Ample {
    delay: Delay,
}

/// The ways to serve jobs.
#[derive(Entity, Alternatives, Clone, Debug)]
pub enum Station {
    /// In two parts.
    Cascade(Cascade),
    /// In one.
    #[devs(init = Counter { queue: Queue::new(Exp::new(1.0)?) })]
    Counter(Counter),
    /// All at once.
    #[devs(init = Ample { delay: Delay::new(Exp::new(1.0)?) })]
    Ample(Ample),
}

/// Couples each station to the next.
#[derive(Wiring, Debug)]
#[devs(member = Cascade)]
#[couple(member.done -> neighbor.job)]
pub struct Onward;

/// Stations between a source and a sink.
#[derive(Entity, Coupled, Clone, Debug)]
#[couple(source.job -> stations.job, stations.done -> sink.done)]
pub struct Plant<S: Like<Cascade>> {
    #[devs(variable)]
    jobs: u64,
    #[devs(init = Generator::poisson(RATE)?.limit(jobs))]
    source: Generator,
    stations: S,
    #[devs(init = Transducer::new())]
    sink: Transducer,
}

/// A line of stations.
pub type Line<S> = Network<S, Onward>;

impl<S: Like<Cascade>> Plant<S> {
    fn around(stations: S, jobs: u64) -> Result<Self> {
        Ok(Self {
            jobs,
            source: Generator::poisson(RATE)?.limit(jobs),
            stations,
            sink: Transducer::new(),
        })
    }
}

/// One queue: written out, and pruned with one choice.
pub fn single(jobs: u64) -> Result<(Plant<Counter>, Plant<Station>)> {
    let by_hand = Plant::around(Counter { queue: Queue::new(Exp::new(1.0)?) }, jobs)?;
    let pruning = Pruning::new().set("jobs", jobs).set("stations.station", "counter");
    Ok((by_hand, Plant::from_pruning(&pruning)?))
}

/// The line with its types written out.
pub type PlainLine = Plant<Line<Cascade<Buffer>>>;

/// A line of cascades: written out, and pruned with two choices in each member.
pub fn line(stations: usize, jobs: u64) -> Result<(PlainLine, Plant<Line<Station>>)> {
    let cascade = Cascade { buffer: Buffer::new(), processor: Processor::new(Exp::new(1.0)?) };
    let by_hand = Plant::around(Network::line(vec![cascade; stations]), jobs)?;
    let pruning = Pruning::new()
        .set("jobs", jobs)
        .set("stations.count", stations)
        .set("stations.member.station", "cascade")
        .set("stations.member.buffer.discipline", "fifo");
    Ok((by_hand, Plant::from_pruning(&pruning)?))
}
