//! A solid-state drive. A read is answered from the cache or by the die that has its page. A write goes
//! to that die, which must now and then collect garbage before it goes on. Times are in microseconds.
//!
//! ```text
//! host -> [ cache -> eight dies ] -> meter
//! ```

mod flash;

use std::collections::BTreeMap;

use devs_core::Result;
use devs_core::frame::{Generator, Maker};
use devs_core::prelude::*;
use devs_core::rand_distr::Zipf;
use devs_core::stats::Tally;
use serde::{Deserialize, Serialize};

use crate::condition::{NEAR, OBSERVED};
use crate::kind::Kind;
use crate::meter::{Measured, Meter};
use crate::{Condition, Specimen, draw};
use flash::{Cache, Die};

/// The pages that the host can address.
pub const PAGES: u32 = 1 << 17;
/// The pages that the cache has room for.
pub const CACHED_PAGES: usize = 4_096;
/// The pages are spread over so many dies in turn.
pub const DIES: usize = 8;
/// The time to answer from the cache.
pub const HIT: f64 = 5.0;
/// The time of a die to read a page, to write one, and to erase a block.
pub const FLASH: [f64; 3] = [60.0, 400.0, 2_000.0];
/// The share of the commands that write.
pub const WRITES: f64 = 0.1;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Operation {
    Read,
    Write,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Command {
    id: u64,
    created: Time,
    operation: Operation,
    page: u32,
}

impl Measured for Command {
    const CLASSES: &[&str] = &["read", "write"];

    fn class(&self) -> usize {
        self.operation as usize
    }

    fn created(&self) -> Time {
        self.created
    }
}

#[derive(Atomic, Clone)]
#[devs(input(command: Command), output(done: Command))]
struct Drive {
    cache: Cache,
    /// Each with the time at which it is free.
    dies: Vec<(Die, Time)>,
    pending: BTreeMap<(Time, u64), Command>,
    admitted: u64,
    /// The pages that each collection of garbage has copied.
    copies: Tally,
}

impl Drive {
    fn completion(&mut self, command: &Command, now: Time) -> Time {
        let ([read, write, erase], is_cached) = (FLASH, self.cache.touch(command.page));
        let (die, free) = &mut self.dies[command.page as usize % DIES];
        let (own, collected) = match command.operation {
            Operation::Read if is_cached => return draw::later(now, HIT),
            Operation::Read => (read, None),
            Operation::Write => (write, die.write(command.page / DIES as u32)),
        };
        self.copies.extend(collected.map(|copied| copied as f64));
        let done = draw::later(now.max(*free), own);
        *free = draw::later(
            done,
            collected.map_or(0.0, |copied| copied as f64 * (read + write) + erase),
        );
        done
    }

    fn next(&self) -> Next {
        self.pending.first_key_value().map_or(Next::never(), |((due, _), _)| Next::at(*due))
    }
}

impl Behavior for Drive {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        for command in &input.command {
            let due = self.completion(command, cx.now());
            self.pending.insert((due, self.admitted), *command);
            self.admitted += 1;
        }
        self.next()
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.done.extend(self.pending.values().next().copied());
    }

    fn internal(&mut self, _: &mut Context) -> Next {
        self.pending.pop_first();
        self.next()
    }

    fn measure(&self, measures: &mut Measures) {
        measures.report("copies_mean", self.copies.mean());
    }

    fn reset_measures(&mut self, _: Time) {
        self.copies = Tally::new();
    }
}

#[derive(Coupled, Clone)]
#[couple(host.job -> drive.command, drive.done -> meter.done)]
struct Computer<S = Drive> {
    host: Generator<Maker<Command>>,
    drive: S,
    meter: Meter<Command>,
}

#[derive(Clone, Copy)]
struct Workload {
    rate: f64,
    /// The pages in use, whose popularity follows Zipf's law with this exponent.
    pages: u32,
    skew: f64,
}

impl Kind for Workload {
    type Part = Drive;

    const NAME: &str = "ssd";
    const PATH: &str = "drive";
    const WARM_UP: f64 = 2e6;

    fn conditions() -> Vec<(Condition, Self)> {
        let at = |rate, pages, skew| Self { rate, pages, skew };
        vec![
            at(0.015, PAGES, 0.8).condition("usual", OBSERVED, 150_000),
            at(0.015, PAGES / 10, 0.8).condition("few-pages", NEAR, 150_000),
            at(0.015, PAGES, 0.2).condition("uniform", NEAR, 150_000),
            at(0.022, PAGES, 0.9).condition("hot-and-busy", NEAR, 150_000),
        ]
    }

    fn job_rate(self) -> f64 {
        self.rate
    }

    fn part(self) -> Result<Drive> {
        let dies = vec![(Die::used(), Time::ZERO); DIES];
        Ok(Drive {
            cache: Cache::new(),
            dies,
            pending: BTreeMap::new(),
            admitted: 0,
            copies: Tally::new(),
        })
    }

    fn whole<S: Like<Drive> + Clone>(self, drive: S) -> Result<impl Model + Clone> {
        let popularity =
            Zipf::new(f64::from(self.pages), self.skew).expect("the laws are in range");
        let commands = Maker::new(move |id, cx| Command {
            id,
            created: cx.now(),
            operation: draw::one_of(
                [Operation::Write, Operation::Read],
                [WRITES, 1.0 - WRITES],
                cx,
            ),
            // An odd factor scatters the popular pages over the drive.
            page: (cx.sample(popularity) as u32).wrapping_mul(2_654_435_761) % PAGES,
        });
        let host = Generator::poisson(self.rate)?.making(commands);
        Ok(Computer { host, drive, meter: Meter::default() })
    }
}

/// The model, observed with its dies busy for about a third of the time.
pub fn specimen() -> Specimen {
    Specimen::of::<Workload>()
}
