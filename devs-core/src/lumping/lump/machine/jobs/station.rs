//! Decides where and when each job leaves. It knows jobs only by number.

use rand::Rng;
use serde::{Deserialize, Serialize};

use super::Held;
use super::capacity::Capacity;
use super::forest::Forest;
use super::load::Load;
use super::ranks::{MAX_STAGES, Pace, Ranks, Route};
use crate::lumping::lump::v2::{After, Batching};
use crate::modelling::blocks::timers::{Timer, Timers};
use crate::support::time::Time;

/// The jobs inside a model of `tree`, `shared` or `ranked`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Station {
    load: Load,
    /// Used by `tree`.
    timers: Timers<Held>,
    /// For each lane, the jobs that wait for a batch to fill, with their serial numbers.
    gathering: Vec<Vec<(u64, Held)>>,
    /// The batches that will close by time, unless they fill first.
    open: Vec<Open>,
    /// Used by `shared`.
    capacity: Option<Capacity>,
    admitted: u64,
    /// Used by `ranked`.
    #[serde(default)]
    ranks: Option<Box<Ranks>>,
    /// The jobs that have yet to draw their time, each with its random number.
    #[serde(default)]
    delayed: Timers<(Held, u64)>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Open {
    lane: usize,
    closes: Time,
    /// When it leaves if no more jobs come.
    due: Time,
}

impl Station {
    /// An empty one.
    pub(crate) fn new(forest: &Forest) -> Self {
        Self::starting_at(Time::ZERO, forest)
    }

    pub(crate) fn starting_at(now: Time, forest: &Forest) -> Self {
        let (capacity, mut load) =
            (forest.speeds.as_ref().map(Capacity::new), Load::new(&forest.layout));
        if forest.pace.is_some() {
            // No level has been set.
            load.features(&forest.layout).fill(f64::NAN);
        }
        Self {
            load,
            ranks: forest.pace.as_ref().map(|pace| Box::new(Ranks::new(pace, now))),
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
            .chain(self.gathering.iter().flatten().map(|(_, job)| job))
            .chain(self.delayed.iter().map(|timer| &timer.item.0));
        let is_known = |job: &Held| {
            (job.slot as usize) < slots
                && usize::from(job.kind) < forest.layout.kinds
                && usize::from(job.exit) < forest.vanishes.len()
        };
        let has_capacity = match (&self.capacity, &forest.speeds) {
            (Some(capacity), Some(speeds)) => capacity.fits(speeds),
            (capacity, speeds) => capacity.is_none() && speeds.is_none(),
        };
        let has_ranks = match (&self.ranks, &forest.pace) {
            (Some(ranks), Some(pace)) => ranks.fits(pace, is_known),
            (ranks, pace) => ranks.is_none() && pace.is_none(),
        };
        has_capacity
            && has_ranks
            && self.open.iter().all(|open| open.lane < self.gathering.len())
            && self.gathering.len() == forest.layout.batches.len()
            && self.load.fits(&forest.layout)
            && timed.chain(self.capacity.iter().flat_map(Capacity::held)).all(is_known)
    }

    /// The features of the next job, to be filled in before [`Station::arrive`].
    #[inline(always)]
    pub(crate) fn features(&mut self, forest: &Forest) -> &mut [f64] {
        self.load.features(&forest.layout)
    }

    /// The number of jobs inside, without those that vanished.
    #[inline(always)]
    pub(crate) fn inside(&self) -> usize {
        self.load.inside() + self.delayed.len()
    }

    /// Takes a job in under the number `slot`, unless its exit is to vanish.
    #[inline(always)]
    pub(crate) fn arrive(
        &mut self,
        slot: u32,
        now: Time,
        forest: &Forest,
        random: &mut impl Rng,
    ) -> Held {
        self.admit(slot, now, forest, random).0
    }

    /// The same, and gives the time at which the job will leave if that is settled as it enters.
    #[inline(always)]
    pub(super) fn admit(
        &mut self,
        slot: u32,
        now: Time,
        forest: &Forest,
        random: &mut impl Rng,
    ) -> (Held, Option<Time>) {
        self.load.arrive(&forest.layout, now);
        let kind = forest.kind(&self.load);
        if let Some(pace) = &forest.pace {
            return (self.line_up(slot, kind, now, (forest, pace), random), None);
        }
        let exit = forest.exit(kind, &self.load, random);
        let random = random.next_u64();
        // The lowest bits have no say in the value, so they can choose the drawn response.
        let job = Held { slot, kind, exit, example: random as u16 };
        if forest.vanishes[usize::from(exit)] {
            return (job, None);
        }
        let serial = self.admitted;
        self.admitted = serial.wrapping_add(1);
        if let Some(delay) = forest.delays.get(usize::from(kind)) {
            let due = (now + Time::from_ticks(*delay)).min(Time::MAX);
            self.delayed.push(Timer { due, serial, item: (job, random) });
            return (job, None);
        }
        (job, self.begin((serial, job), now, forest, random))
    }

    /// Draws a job's time or its work, and gives the time at which it leaves if that is settled.
    #[inline(always)]
    fn begin(
        &mut self,
        (serial, job @ Held { kind, exit, .. }): (u64, Held),
        now: Time,
        forest: &Forest,
        random: u64,
    ) -> Option<Time> {
        let (lane, mut settled) = (forest.layout.lane(kind, exit), None);
        match (&mut self.capacity, &forest.speeds, forest.layout.batches.get(lane)) {
            (Some(capacity), Some(speeds), _) => {
                self.load.turn(&forest.layout, now, kind, exit);
                let (work, ..) = forest.value(kind, &self.load, random);
                capacity.admit(job, (work.max(0) as u64, serial), now, speeds);
            }
            (.., Some(&Batching::Closing(size, patience))) => {
                self.add_to_batch((serial, job), (size, patience), now, forest, random)
            }
            _ => {
                let (due, joins) = self.draw(job, now, forest, random);
                if self.load.gathers(&forest.layout, kind, exit, joins) {
                    self.gathering[lane].push((serial, job));
                } else {
                    self.load.schedule(&forest.layout, kind, exit, due);
                    if let Some(jobs) = self.gathering.get_mut(lane).filter(|jobs| !jobs.is_empty())
                    {
                        jobs.drain(..).for_each(|(serial, item)| {
                            self.timers.push(Timer { due, serial, item })
                        });
                    }
                    self.timers.push(Timer { due, serial, item: job });
                    settled = Some(due);
                }
            }
        }
        self.load.count(kind, 1.0);
        settled
    }

    #[inline(never)]
    fn end_delays(&mut self, now: Time, forest: &Forest) {
        let mut delayed = std::mem::take(&mut self.delayed);
        self.load.advance(now);
        delayed.pop_earliest(|Timer { serial, item: (job, random), .. }| {
            self.begin((serial, job), now, forest, random);
        });
        self.delayed = delayed;
    }

    /// Draws the exit and the work of each of a job's stages. A job that vanishes after a milestone does so
    /// at once.
    #[inline(never)]
    fn line_up(
        &mut self,
        slot: u32,
        kind: u8,
        now: Time,
        (forest, pace): (&Forest, &Pace),
        random: &mut impl Rng,
    ) -> Held {
        let (mut route, mut stage) = (Route::default(), Some(0));
        let mut job = Held { slot, kind, exit: 0, example: 0 };
        while let Some(own) = stage.filter(|stage| usize::from(*stage) < MAX_STAGES) {
            let trees = own * forest.layout.kinds as u8 + kind;
            job.exit = forest.exit(trees, &self.load, random);
            self.load.take_exit(job.exit);
            let random = random.next_u64();
            let work = if forest.vanishes[usize::from(job.exit)] {
                0
            } else {
                forest.value(trees, &self.load, random).0.max(0)
            };
            let work = work as f64 * pace.scale(own, self.load.features(&forest.layout));
            (route[usize::from(own)], job.example) = ((job.exit, work as f32), random as u16);
            stage = pace.after(own, job.exit);
        }
        if let Some(ranks) = &mut self.ranks
            && !forest.vanishes[usize::from(route[0].0)]
        {
            ranks.advance(now);
            ranks.admit(job, route, self.load.features(&forest.layout), pace);
            ranks.reschedule(pace);
            self.load.count(kind, 1.0);
        }
        Held { exit: route[0].0, ..job }
    }

    /// Lets the jobs inside feel the levels among the features.
    pub(crate) fn follow_levels(&mut self, now: Time, forest: &Forest) {
        if let (Some(ranks), Some(pace)) = (&mut self.ranks, &forest.pace) {
            ranks.advance(now);
            ranks.set_levels(self.load.features(&forest.layout), pace);
            ranks.reschedule(pace);
        }
    }

    /// Why the model no longer knows how the base has worn, if so.
    pub(super) fn beyond_horizon(&self, forest: &Forest) -> Option<String> {
        self.ranks.as_ref()?.beyond_horizon(forest.pace.as_ref()?)
    }

    /// For a memoryless forest: a job's exit, and the ticks that it would stay. It is not taken in.
    #[inline(always)]
    pub(super) fn quote(
        &mut self,
        slot: u32,
        forest: &Forest,
        random: &mut impl Rng,
    ) -> (Held, u64) {
        let kind = forest.kind(&self.load);
        let exit = forest.exit(kind, &self.load, random);
        self.load.take_exit(exit);
        let random = random.next_u64();
        (
            Held { slot, kind, exit, example: random as u16 },
            forest.value(kind, &self.load, random).0.max(0) as u64,
        )
    }

    /// When a job that enters at `now` leaves, and whether that is together with those before it.
    #[inline(always)]
    fn draw(&mut self, job: Held, now: Time, forest: &Forest, random: u64) -> (Time, bool) {
        let turn = self.load.turn(&forest.layout, now, job.kind, job.exit);
        let (value, after, [least, spacing]) = forest.value(job.kind, &self.load, random);
        let (from, last_in_lane) = (turn[after as usize], turn[After::Lane as usize]);
        if value == 0 && from > now {
            return (from.max(last_in_lane), true);
        }
        let earliest =
            (now + Time::from_ticks(least)).max(last_in_lane + Time::from_ticks(spacing));
        (
            Time::from_ticks(from.ticks().saturating_add_signed(value))
                .max(earliest)
                .min(Time::MAX),
            false,
        )
    }

    /// Each job draws anew as if it were the batch's last, so closing by time needs no event.
    #[inline(never)]
    fn add_to_batch(
        &mut self,
        (serial, job): (u64, Held),
        (size, patience): (u32, u64),
        now: Time,
        forest: &Forest,
        random: u64,
    ) {
        let lane = forest.layout.lane(job.kind, job.exit);
        self.close(forest, |open| open.lane == lane && open.closes < now);
        let earlier = self
            .open
            .iter()
            .position(|open| open.lane == lane)
            .map(|index| self.open.swap_remove(index));
        self.gathering[lane].push((serial, job));
        let is_full = self.gathering[lane].len() >= size as usize;
        let closes = if is_full {
            now
        } else {
            earlier.map_or((now + Time::from_ticks(patience)).min(Time::MAX), |open| open.closes)
        };
        let (due, _) = self.draw(job, closes, forest, random);
        self.open.push(Open { lane, closes, due });
        self.close(forest, |open| open.lane == lane && is_full);
    }

    #[inline(never)]
    fn close(&mut self, forest: &Forest, is_closed: impl Fn(&Open) -> bool) {
        for Open { lane, due, .. } in self.open.extract_if(.., |open| is_closed(open)) {
            for (serial, item) in self.gathering[lane].drain(..) {
                self.load.schedule(&forest.layout, item.kind, item.exit, due);
                self.timers.push(Timer { due, serial, item });
            }
        }
    }

    /// When the next jobs leave, pass a milestone or end their delay, or the speeds change by the clock.
    #[inline(always)]
    pub(crate) fn next_departure(&self) -> Time {
        match (&self.capacity, &self.ranks) {
            (Some(capacity), _) => capacity.next_departure(),
            (_, Some(ranks)) => ranks.next(),
            _ => {
                let due = self.timers.due().min(self.delayed.due());
                self.open.iter().fold(due, |due, open| due.min(open.due))
            }
        }
    }

    /// Visits the jobs that leave then.
    #[inline(always)]
    pub(crate) fn each_leaving(&self, mut visit: impl FnMut(&Held)) {
        match (&self.capacity, &self.ranks) {
            (Some(capacity), _) => capacity.each_leaving(visit),
            (_, Some(ranks)) => ranks.finishing().iter().for_each(visit),
            _ => {
                let now = self.next_departure();
                if self.timers.due() == now {
                    self.timers.each_earliest(&mut visit);
                }
                for open in self.open.iter().filter(|open| open.due == now) {
                    self.gathering[open.lane].iter().for_each(|(_, job)| visit(job));
                }
            }
        }
    }

    /// Lets them leave. `left` does not get those that only pass a milestone.
    #[inline(always)]
    pub(crate) fn release(&mut self, now: Time, forest: &Forest, mut left: impl FnMut(Held)) {
        if !self.open.is_empty() {
            self.close(forest, |open| open.due == now);
        }
        let mut leave = |job: Held| {
            self.load.count(job.kind, -1.0);
            left(job);
        };
        match ((&mut self.capacity, &forest.speeds), (&mut self.ranks, &forest.pace)) {
            ((Some(capacity), Some(speeds)), _) => capacity.release(now, speeds, leave),
            (_, (Some(ranks), Some(pace))) => ranks.release(now, pace).into_iter().for_each(leave),
            _ if self.timers.due() == now => self.timers.pop_earliest(|timer| leave(timer.item)),
            _ => {}
        }
        if self.delayed.due() == now {
            self.end_delays(now, forest);
        }
    }
}
