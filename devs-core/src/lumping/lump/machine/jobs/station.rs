//! Decides where and when each job leaves. It knows jobs only by number, so the generator can try
//! tables on it before there is any source.

use rand::Rng;
use serde::{Deserialize, Serialize};

use super::Held;
use super::capacity::Capacity;
use super::forest::Forest;
use super::load::Load;
use crate::lumping::lump::v2::After;
use crate::modelling::blocks::timers::{Timer, Timers};
use crate::support::time::Time;

/// The jobs inside a model of `tree` or `shared`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Station {
    load: Load,
    /// Used by `tree`.
    timers: Timers<Held>,
    /// For each lane, the jobs that wait for a batch to fill, with their serial numbers.
    gathering: Vec<Vec<(u64, Held)>>,
    /// Used by `shared`.
    capacity: Option<Capacity>,
    admitted: u64,
}

impl Station {
    /// An empty one.
    pub fn new(forest: &Forest) -> Self {
        let capacity = forest.speeds.as_ref().map(Capacity::new);
        Self {
            load: Load::new(&forest.layout),
            gathering: vec![Vec::new(); forest.layout.batches.len()],
            capacity,
            ..Self::default()
        }
    }

    /// Whether a stored station can run on these tables, with this many slots.
    pub(super) fn fits(&self, forest: &Forest, slots: usize) -> bool {
        let timed = self
            .timers
            .iter()
            .map(|timer| &timer.item)
            .chain(self.gathering.iter().flatten().map(|(_, job)| job));
        let is_known = |job: &Held| {
            (job.slot as usize) < slots
                && usize::from(job.kind) < forest.layout.kinds
                && usize::from(job.exit) < forest.vanishes.len()
        };
        let has_capacity = match (&self.capacity, &forest.speeds) {
            (Some(capacity), Some(speeds)) => capacity.fits(speeds),
            (capacity, speeds) => capacity.is_none() && speeds.is_none(),
        };
        has_capacity
            && self.gathering.len() == forest.layout.batches.len()
            && self.load.fits(&forest.layout)
            && timed.chain(self.capacity.iter().flat_map(Capacity::held)).all(is_known)
    }

    /// The features of the next job, to be filled in before [`Station::arrive`].
    #[inline(always)]
    pub fn features(&mut self, forest: &Forest) -> &mut [f64] {
        self.load.features(&forest.layout)
    }

    /// The number of jobs inside, without those that vanished.
    #[inline(always)]
    pub fn inside(&self) -> usize {
        self.load.inside()
    }

    /// Takes a job in under the number `slot`, unless its exit is to vanish.
    #[inline(always)]
    pub fn arrive(&mut self, slot: u32, now: Time, forest: &Forest, random: &mut impl Rng) -> Held {
        self.load.arrive(now);
        let kind = forest.kind(&self.load);
        let exit = forest.exit(kind, &self.load, random);
        let random = random.next_u64();
        // The lowest bits have no say in the value, so they can choose the drawn response.
        let job = Held { slot, kind, exit, example: random as u16 };
        if forest.vanishes[usize::from(exit)] {
            return job;
        }
        let turn = self.load.turn(&forest.layout, now, kind, exit);
        let (value, after, [least, spacing]) = forest.value(kind, &self.load, random);
        let serial = self.admitted;
        self.admitted = serial.wrapping_add(1);
        if let (Some(capacity), Some(speeds)) = (&mut self.capacity, &forest.speeds) {
            capacity.admit(job, (value.max(0) as u64, serial), now, speeds);
        } else {
            let (from, lane) = (turn[after as usize], forest.layout.lane(kind, exit));
            let joins = value == 0 && from > now;
            if self.load.gathers(&forest.layout, kind, exit, joins) {
                self.gathering[lane].push((serial, job));
            } else {
                let drawn = Time::from_ticks(from.ticks().saturating_add_signed(value));
                let earliest = (now + Time::from_ticks(least))
                    .max(turn[After::Lane as usize] + Time::from_ticks(spacing));
                let drawn = if joins { from } else { drawn.max(earliest) };
                let due = drawn.max(turn[After::Lane as usize]).min(Time::MAX);
                self.load.schedule(&forest.layout, kind, exit, due);
                for (serial, item) in
                    self.gathering.get_mut(lane).into_iter().flat_map(|jobs| jobs.drain(..))
                {
                    self.timers.push(Timer { due, serial, item });
                }
                self.timers.push(Timer { due, serial, item: job });
            }
        }
        self.load.count(kind, 1.0);
        job
    }

    /// When the next jobs leave.
    #[inline(always)]
    pub fn next_departure(&self) -> Time {
        self.capacity.as_ref().map_or(self.timers.due(), Capacity::next_departure)
    }

    /// Visits the jobs that leave then.
    #[inline(always)]
    pub(super) fn each_leaving(&self, visit: impl FnMut(&Held)) {
        match &self.capacity {
            Some(capacity) => capacity.each_leaving(visit),
            None => self.timers.each_earliest(visit),
        }
    }

    /// Lets them leave.
    #[inline(always)]
    pub fn release(&mut self, now: Time, forest: &Forest, mut left: impl FnMut(Held)) {
        let mut leave = |job: Held| {
            self.load.count(job.kind, -1.0);
            left(job);
        };
        match (&mut self.capacity, &forest.speeds) {
            (Some(capacity), Some(speeds)) => capacity.release(now, speeds, leave),
            _ => self.timers.pop_earliest(|timer| leave(timer.item)),
        }
    }
}
