//! Shared capacity: all jobs of a kind advance at one speed, which depends on the jobs inside.
//!
//! Each kind has a *virtual clock* that runs at its speed. A job is due when that clock has advanced
//! by its work, so a change of speed moves no job in its kind's queue.

use serde::{Deserialize, Serialize};

use super::super::unsound;
use super::Held;
use crate::lumping::lump::v2::Factor;
use crate::modelling::blocks::timers::{Timer, Timers};
use crate::support::error::Result;
use crate::support::time::Time;

const MAX_COUNT: u32 = 1 << 22;

/// The factors of the speeds, ready to run.
#[derive(Debug)]
pub(super) struct Speeds {
    kinds: usize,
    /// For each factor and each number of jobs, where its row starts in `rows`.
    starts: Vec<Vec<u32>>,
    rows: Vec<f64>,
    most_inside: f64,
}

impl Speeds {
    pub(super) fn new(factors: &[Factor<'_>], kinds: usize, most_inside: u64) -> Result<Self> {
        let is_sound = |Factor { from, speeds }: &Factor<'_>| {
            from.first() == Some(&0)
                && from.is_sorted_by(|a, b| a < b && *b <= MAX_COUNT)
                && speeds.len() == from.len() * kinds
                && speeds.iter().all(|speed| speed.is_normal() && *speed > 0.0)
        };
        if factors.len() != kinds + 1 || !factors.iter().all(is_sound) {
            return Err(unsound("the speeds are out of order"));
        }
        let (mut starts, mut rows) = (Vec::new(), Vec::new());
        for Factor { from, speeds } in factors {
            let range = |count: u32| from.partition_point(|start| *start <= count) - 1;
            let last = from[from.len() - 1];
            starts
                .push((0..=last).map(|count| (rows.len() + range(count) * kinds) as u32).collect());
            rows.extend_from_slice(speeds);
        }
        Ok(Self { kinds, starts, rows, most_inside: most_inside.max(1) as f64 })
    }

    /// Past the table's end the index is clamped, never the count of jobs.
    #[inline(always)]
    fn start(&self, factor: usize, count: usize) -> usize {
        let starts = &self.starts[factor];
        starts[count.min(starts.len() - 1)] as usize
    }

    #[inline(always)]
    fn row(&self, start: usize) -> &[f64] {
        &self.rows[start..][..self.kinds]
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Capacity {
    queues: Vec<Timers<Held>>,
    /// For each kind, in ticks: its virtual clock, and the reading at which its first job is due.
    clocks: Vec<f64>,
    marks: Vec<f64>,
    speeds: Vec<f64>,
    /// The product of the factors by kind, which changes less often than the one by all jobs.
    products: Vec<f64>,
    /// The ticks from `last` until each kind's first job is due.
    waits: Vec<f64>,
    least_wait: f64,
    last: Time,
    inside: usize,
}

impl Capacity {
    pub(super) fn new(speeds: &Speeds) -> Self {
        let each = |value: f64| vec![value; speeds.kinds];
        let mut capacity = Self {
            queues: vec![Timers::default(); speeds.kinds],
            clocks: each(0.0),
            marks: each(f64::INFINITY),
            speeds: each(0.0),
            products: each(1.0),
            waits: each(f64::INFINITY),
            least_wait: f64::INFINITY,
            ..Self::default()
        };
        for kind in 0..speeds.kinds {
            let row = speeds.row(speeds.start(kind + 1, 0));
            capacity.products.iter_mut().zip(row).for_each(|(product, factor)| *product *= factor);
        }
        capacity
    }

    pub(super) fn fits(&self, speeds: &Speeds) -> bool {
        let lists = [&self.clocks, &self.marks, &self.speeds, &self.products, &self.waits];
        self.queues.len() == speeds.kinds
            && lists.iter().all(|list| list.len() == speeds.kinds)
            && self.inside == self.held().count()
    }

    pub(super) fn held(&self) -> impl Iterator<Item = &Held> {
        self.queues.iter().flat_map(Timers::iter).map(|timer| &timer.item)
    }

    #[inline(always)]
    pub(super) fn next_departure(&self) -> Time {
        if self.inside == 0 {
            return Time::INFINITY;
        }
        (self.last + Time::from_ticks((self.least_wait + 0.5) as u64)).min(Time::MAX)
    }

    #[inline(always)]
    pub(super) fn each_leaving(&self, mut visit: impl FnMut(&Held)) {
        for (queue, wait) in self.queues.iter().zip(&self.waits) {
            if *wait == self.least_wait {
                queue.each_earliest(&mut visit);
            }
        }
    }

    #[inline(always)]
    pub(super) fn admit(
        &mut self,
        job: Held,
        (work, serial): (u64, u64),
        now: Time,
        speeds: &Speeds,
    ) {
        self.advance(now);
        let (kind, queue) = (usize::from(job.kind), &mut self.queues[usize::from(job.kind)]);
        let before = queue.len();
        if before == 0 {
            // Starting over keeps the clock small, and so precise.
            self.clocks[kind] = 0.0;
        }
        let due = Time::from_ticks((self.clocks[kind] as u64).saturating_add(work)).min(Time::MAX);
        queue.push(Timer { due, serial, item: job });
        self.recount(kind, before, speeds);
        self.reschedule(speeds);
    }

    #[inline(always)]
    pub(super) fn release(&mut self, now: Time, speeds: &Speeds, mut left: impl FnMut(Held)) {
        self.advance(now);
        for kind in 0..self.queues.len() {
            if self.waits[kind] == self.least_wait {
                let before = self.queues[kind].len();
                self.queues[kind].pop_earliest(|timer| left(timer.item));
                self.recount(kind, before, speeds);
            }
        }
        self.reschedule(speeds);
    }

    #[inline(always)]
    fn advance(&mut self, now: Time) {
        let ticks = (now - std::mem::replace(&mut self.last, now)).ticks() as f64;
        self.clocks.iter_mut().zip(&self.speeds).for_each(|(clock, speed)| *clock += speed * ticks);
    }

    #[inline(always)]
    fn recount(&mut self, kind: usize, before: usize, speeds: &Speeds) {
        let queue = &self.queues[kind];
        self.inside = self.inside + queue.len() - before;
        self.marks[kind] =
            if queue.len() == 0 { f64::INFINITY } else { queue.due().ticks() as f64 };
        let (old, new) = (speeds.start(kind + 1, before), speeds.start(kind + 1, queue.len()));
        if old != new {
            for (product, (old, new)) in
                self.products.iter_mut().zip(speeds.row(old).iter().zip(speeds.row(new)))
            {
                *product *= new / old;
            }
        }
    }

    #[inline(always)]
    fn reschedule(&mut self, speeds: &Speeds) {
        // With more jobs than were ever seen, the total rate stays what it was then.
        let crowding = if self.inside as f64 > speeds.most_inside {
            speeds.most_inside / self.inside as f64
        } else {
            1.0
        };
        let by_all = speeds.row(speeds.start(0, self.inside));
        for (speed, (factor, product)) in
            self.speeds.iter_mut().zip(by_all.iter().zip(&self.products))
        {
            *speed = factor * product * crowding;
        }
        let left = self
            .marks
            .iter()
            .zip(&self.clocks)
            .map(|(mark, clock)| if mark > clock { mark - clock } else { 0.0 });
        self.waits
            .iter_mut()
            .zip(left.zip(&self.speeds))
            .for_each(|(wait, (left, speed))| *wait = left / speed);
        self.least_wait = self
            .waits
            .iter()
            .fold(f64::INFINITY, |least, wait| if *wait < least { *wait } else { least });
    }
}
