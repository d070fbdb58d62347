//! What is simulated, and how much of it.

use std::fmt;

use clap::ValueEnum;
use devs_core::Time;
use devstone::{Kind, Shape};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Workload {
    Mm1,
    Ring100,
    Ring10000,
    Ring1000000,
    Hi200,
    Ho200,
    Homod30,
}

/// A workload at a given length. The `counts` of its trials are stated for each.
#[derive(Clone, Copy, Debug)]
pub enum Task {
    /// Counts the jobs done and the ticks that they spent in the system.
    Mm1 { jobs: u64 },
    /// Runs every event up to and including the tick `end`. Counts as [`ring_counts`] does.
    Ring { members: usize, end: u64 },
    /// Counts internal and external transitions, events and atomic models.
    DevStone(Shape),
}

/// The first is the amount of work, and the others tell whether it was the same work.
pub type Counts = [u64; 4];

/// The jobs of M/M/1, and the mean number of firings of a ring.
const EVENTS: u64 = 4_000_000;

impl Workload {
    /// The task at `1 / divisor` of its full length. DEVStone has one length only.
    pub fn task(self, divisor: u64) -> Task {
        let events = EVENTS / divisor;
        let ring = |members: usize| Task::Ring {
            members,
            end: events * Time::TICKS_PER_UNIT / members as u64,
        };
        let stone =
            |kind, size| Task::DevStone(Shape::new(kind, size, size).expect("within limits"));
        match self {
            Self::Mm1 => Task::Mm1 { jobs: events },
            Self::Ring100 => ring(100),
            Self::Ring10000 => ring(10_000),
            Self::Ring1000000 => ring(1_000_000),
            Self::Hi200 => stone(Kind::Hi, 200),
            Self::Ho200 => stone(Kind::Ho, 200),
            Self::Homod30 => stone(Kind::HoMod, 30),
        }
    }
}

impl fmt::Display for Workload {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.to_possible_value().expect("none is skipped").get_name())
    }
}

/// The messages received, and a sum that also depends on which members received them.
pub fn ring_counts(received: impl IntoIterator<Item = u64>) -> Counts {
    received.into_iter().enumerate().map(member_counts).fold([0; 4], add)
}

/// One member's share of [`ring_counts`].
pub fn member_counts((index, received): (usize, u64)) -> Counts {
    [received, received * received * (index as u64 + 1), 0, 0]
}

pub fn add(a: Counts, b: Counts) -> Counts {
    std::array::from_fn(|at| a[at] + b[at])
}

pub fn devstone_counts(counts: devstone::Counts) -> Counts {
    [counts.internal, counts.external, counts.events, counts.atomics]
}
