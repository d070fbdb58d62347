//! The state of the inside as the trees see it. The generator fits on this very code.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use serde::{Deserialize, Serialize};

use super::last_use::LastUse;
use super::recency::Recency;
use crate::lumping::lump::v2::{Batching, Queue, Variable};
use crate::support::digest;
use crate::support::time::Time;

const EXIT: usize = 0;
const INSIDE: usize = 1;
const GAP: usize = 2;
const SHORT_GAP: usize = 3;
const LONG_GAP: usize = 4;
const WAIT: usize = 5;
const LANE_BACKLOG: usize = 6;
const TOGETHER: usize = 7;
const BACKLOG: usize = 8;
const GATHERED: usize = 9;
/// The variables of each kind, of each exit, of each queue, of the offered load, of a queue's key and of the job follow.
const FIXED: usize = 10;
/// The arrivals over which the offered load is a mean. They give it within about 5%.
const LOAD_MEMORY: f64 = 256.0;
/// Order keys share this many slots. A new key takes the one of its eight whose job left first.
const KEY_SLOTS: usize = 1 << 13;

/// The sizes and the rules that a [`Load`] works by.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    /// The number of features.
    pub features: usize,
    /// The number of kinds.
    pub kinds: usize,
    /// For each kind and exit, its lane.
    pub lanes: Vec<u8>,
    /// For each exit, the number of servers that decides a job's turn.
    pub servers: Vec<u32>,
    /// For each lane, how its jobs form batches.
    pub batches: Vec<Batching>,
    /// The queues that decide a turn, in place of the servers.
    pub queues: Vec<Queue>,
    /// For each kind, what it adds to the size of a job in those queues. Empty if nothing does.
    pub weights: Vec<f64>,
    /// The feature whose equal values keep their order.
    pub order_key: Option<usize>,
    /// Without that, the feature whose equal values share a server, which decides a turn, and the time below
    /// which a job has skipped it.
    pub queue_key: Option<(usize, f64)>,
    /// The features whose values are keys, of which the trees see how recently each was used.
    pub remembered: Vec<usize>,
    /// Those of which they see how long ago that was.
    pub timed: Vec<usize>,
    /// The mean time between arrivals, with which the moving means begin.
    pub usual_gap: f64,
}

/// Where a [`Load`] has a variable.
#[derive(Clone, Copy, Debug)]
pub struct Address {
    index: u32,
    /// 1 if it is kept as a time of the clock, and so must be counted from now, and else 0.
    is_due: f32,
}

impl Layout {
    /// Whether a variable is of the job alone, and not of those before it.
    pub(super) fn is_of_job(&self, address: Address) -> bool {
        address.index as usize == EXIT || address.index as usize >= self.first_feature()
    }

    /// Where the variable is, if there is such a one.
    pub fn address(&self, variable: Variable) -> Option<Address> {
        let among = |first: usize, index: u8, count: usize| {
            (usize::from(index) < count).then(|| first + usize::from(index))
        };
        let (index, is_due) = match variable {
            Variable::Field(feature) => {
                (among(self.first_feature(), feature, self.features)?, false)
            }
            Variable::ExitTaken => (EXIT, false),
            Variable::Inside => (INSIDE, false),
            Variable::InsideOf(kind) => (among(FIXED, kind, self.kinds)?, false),
            Variable::Gap => (GAP, false),
            Variable::ShortGap => (SHORT_GAP, false),
            Variable::LongGap => (LONG_GAP, false),
            Variable::Backlog => (BACKLOG, true),
            Variable::BacklogOf(kind) => (among(FIXED + self.kinds, kind, self.kinds)?, true),
            Variable::LaneBacklog => (LANE_BACKLOG, true),
            Variable::Wait => (WAIT, true),
            Variable::WaitAt(exit) => {
                (among(FIXED + 2 * self.kinds, exit, self.servers.len())?, true)
            }
            Variable::InQueue(queue) => {
                (among(self.first_queue(), queue, self.queues.len())?, true)
            }
            Variable::Together => (TOGETHER, false),
            Variable::Gathered => (GATHERED, false),
            Variable::KindBefore => (self.queue_key.and(Some(self.first_feature() - 2))?, false),
            Variable::Idle => (self.queue_key.and(Some(self.first_feature() - 1))?, false),
            Variable::OfferedLoad => (self.weights.first().map(|_| self.offered_load())?, false),
        };
        Some(Address { index: index as u32, is_due: f32::from(is_due) })
    }

    #[inline(always)]
    pub(super) fn key(&self) -> Option<usize> {
        self.order_key.or(self.queue_key.map(|(feature, _)| feature))
    }

    #[inline(always)]
    fn first_feature(&self) -> usize {
        self.offered_load()
            + 3 * usize::from(!self.weights.is_empty())
            + 2 * usize::from(self.queue_key.is_some())
    }

    /// The moving sums of the work and of the time, whose ratio it is, follow it.
    #[inline(always)]
    fn offered_load(&self) -> usize {
        self.first_queue() + self.queues.len()
    }

    #[inline(always)]
    fn first_queue(&self) -> usize {
        FIXED + 2 * self.kinds + self.servers.len()
    }

    /// The lane of a kind's jobs at an exit. It is past all lanes if they have none.
    #[inline(always)]
    pub fn lane(&self, kind: u8, exit: u8) -> usize {
        self.lanes[usize::from(kind) * self.servers.len() + usize::from(exit)].into()
    }
}

/// The variables of the trees. For each job, call `arrive`, and then `turn`, `schedule` and
/// `count` unless it vanishes.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Load {
    variables: Vec<f64>,
    now: f64,
    has_had_arrival: bool,
    lanes: Vec<Latest>,
    /// For each lane, the kind and the exit of each job that waits for its batch to fill.
    gathered: Vec<Vec<(u8, u8)>>,
    exits: Vec<Latest>,
    /// For each exit with c > 1 servers, the c latest departures. The least is the next job's turn.
    servers: Vec<BinaryHeap<Reverse<Time>>>,
    keys: Vec<(u64, Time)>,
    #[serde(default)]
    stacks: Vec<Recency>,
    #[serde(default)]
    last_uses: Vec<LastUse>,
    /// For each slot of a queue's key, the kind of its last job.
    #[serde(default)]
    last_kinds: Vec<u8>,
}

/// The last departure of some jobs, and how many leave then.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Latest {
    due: Time,
    together: u32,
}

impl Latest {
    #[inline(always)]
    fn add(&mut self, due: Time) {
        if due > self.due {
            *self = Self { due, together: 0 };
        }
        self.together = self.together.saturating_add(u32::from(due == self.due));
    }
}

impl Load {
    /// An empty system.
    pub fn new(layout: &Layout) -> Self {
        let mut variables = vec![0.0; layout.first_feature() + layout.features];
        variables[GAP..=LONG_GAP].fill(layout.usual_gap);
        Self {
            variables,
            now: 0.0,
            has_had_arrival: false,
            lanes: vec![Latest::default(); layout.batches.len()],
            gathered: vec![Vec::new(); layout.batches.len()],
            exits: vec![Latest::default(); layout.servers.len()],
            servers: layout
                .servers
                .iter()
                .map(|servers| BinaryHeap::with_capacity(*servers as usize))
                .collect(),
            keys: vec![(0, Time::ZERO); layout.key().map_or(0, |_| KEY_SLOTS)],
            stacks: vec![Recency::default(); layout.remembered.len()],
            last_uses: vec![LastUse::default(); layout.timed.len()],
            last_kinds: vec![0; layout.queue_key.map_or(0, |_| KEY_SLOTS)],
        }
    }

    pub(super) fn fits(&self, layout: &Layout) -> bool {
        let sizes = |load: &Self| {
            [
                load.variables.len(),
                load.lanes.len(),
                load.gathered.len(),
                load.exits.len(),
                load.servers.len(),
                load.keys.len(),
                load.stacks.len(),
                load.last_uses.len(),
                load.last_kinds.len(),
            ]
        };
        let is_known = |(kind, exit): &(u8, u8)| {
            usize::from(*kind) < layout.kinds && usize::from(*exit) < layout.servers.len()
        };
        sizes(self) == sizes(&Self::new(layout)) && self.gathered.iter().flatten().all(is_known)
    }

    /// A variable. A backlog that has run out is negative.
    #[inline(always)]
    pub fn get(&self, Address { index, is_due }: Address) -> f64 {
        self.variables[index as usize] - self.now * f64::from(is_due)
    }

    /// The features of the job that is about to arrive.
    #[inline(always)]
    pub fn features(&mut self, layout: &Layout) -> &mut [f64] {
        &mut self.variables[layout.first_feature()..]
    }

    /// Notes the exit of a job that waits for no turn.
    #[inline(always)]
    pub(super) fn take_exit(&mut self, exit: u8) {
        self.variables[EXIT] = exit.into();
    }

    /// Moves on to the end of a job's delay.
    pub(super) fn advance(&mut self, now: Time) {
        self.now = units(now);
    }

    /// The number of jobs inside.
    #[inline(always)]
    pub fn inside(&self) -> usize {
        self.variables[INSIDE] as usize
    }

    /// Notes an arrival, whose features have been filled in.
    #[inline(always)]
    pub fn arrive(&mut self, layout: &Layout, now: Time) {
        for (feature, stack) in layout.remembered.iter().zip(&mut self.stacks) {
            let value = &mut self.variables[layout.first_feature() + feature];
            *value = stack.touch(value.to_bits()).into();
        }
        for (feature, uses) in layout.timed.iter().zip(&mut self.last_uses) {
            let value = &mut self.variables[layout.first_feature() + feature];
            *value = uses.touch(value.to_bits(), now);
        }
        let before = std::mem::replace(&mut self.now, units(now));
        if std::mem::replace(&mut self.has_had_arrival, true) {
            let gap = self.now - before;
            self.variables[GAP] = gap;
            self.variables[SHORT_GAP] += (gap - self.variables[SHORT_GAP]) / 8.0;
            self.variables[LONG_GAP] += (gap - self.variables[LONG_GAP]) / 64.0;
        }
    }

    /// Notes the exit of the job that has arrived, and gives each moment that its time may count
    /// from, in the order of `After`.
    #[inline(always)]
    pub fn turn(&mut self, layout: &Layout, now: Time, kind: u8, exit: u8) -> [Time; 3] {
        let (lane, at_exit) =
            (self.lanes.get(layout.lane(kind, exit)).copied(), self.exits[usize::from(exit)]);
        let mut earliest = lane.map_or(now, |lane| lane.due.max(now));
        let mut of_key = now;
        if let Some((slot, _, due)) = self.key(layout) {
            of_key = due.max(now);
            match self.last_kinds.get(slot) {
                Some(kind) => self.variables[layout.first_feature() - 2..][..2]
                    .copy_from_slice(&[(*kind).into(), units(of_key - due)]),
                None => earliest = earliest.max(due),
            }
        }
        let from = match layout.servers[usize::from(exit)] {
            _ if layout.queue_key.is_some() => of_key,
            _ if !layout.queues.is_empty() => self.pass_queues(layout, now, kind),
            0 => earliest,
            servers => self.free_at(usize::from(exit), servers).max(now),
        };
        let last = lane.unwrap_or(at_exit);
        self.variables[EXIT] = exit.into();
        self.variables[GATHERED] =
            self.gathered.get(layout.lane(kind, exit)).map_or(0.0, |jobs| jobs.len() as f64);
        self.variables[WAIT] = units(from);
        self.variables[LANE_BACKLOG] = units(earliest);
        self.variables[TOGETHER] = if last.due > now { last.together.into() } else { 0.0 };
        [now, earliest, from]
    }

    /// Whether the job must wait for more to fill a batch. If so, it is noted. `joins` says that it
    /// would leave with the jobs before it.
    #[inline(always)]
    pub fn gathers(&mut self, layout: &Layout, kind: u8, exit: u8, joins: bool) -> bool {
        let lane = layout.lane(kind, exit);
        let (Some(jobs), Some(Batching::AtLeast(least))) =
            (self.gathered.get_mut(lane), layout.batches.get(lane))
        else {
            return false;
        };
        let waits = jobs.len() + 1 < *least as usize && !(joins && jobs.is_empty());
        if waits {
            jobs.push((kind, exit));
        }
        waits
    }

    /// Notes when the job will leave, and with it those that have gathered in its lane.
    #[inline(always)]
    pub fn schedule(&mut self, layout: &Layout, kind: u8, exit: u8, due: Time) {
        let (lane, mut job) = (layout.lane(kind, exit), Some((kind, exit)));
        while let Some((kind, exit)) = job {
            self.schedule_one(layout, kind, exit, due);
            job = self.gathered.get_mut(lane).and_then(Vec::pop);
        }
    }

    #[inline(always)]
    fn schedule_one(&mut self, layout: &Layout, kind: u8, exit: u8, due: Time) {
        if let Some(lane) = self.lanes.get_mut(layout.lane(kind, exit)) {
            lane.add(due);
        }
        // A job that skips its queue leaves that as it is.
        if let Some((slot, key, _)) = self.key(layout).filter(|(.., last)| {
            layout
                .queue_key
                .is_none_or(|(_, skipping)| due >= *last && units(due) - self.now >= skipping)
        }) {
            self.keys[slot] = (key, due);
            self.last_kinds.get_mut(slot).into_iter().for_each(|last| *last = kind);
        }
        let (exit, servers) = (usize::from(exit), layout.servers[usize::from(exit)]);
        self.exits[exit].add(due);
        if servers > 1 {
            let latest = &mut self.servers[exit];
            if latest.len() < servers as usize {
                latest.push(Reverse(due));
            } else if let Some(mut least) = latest.peek_mut().filter(|least| least.0 < due) {
                *least = Reverse(due);
            }
        }
        self.variables[FIXED + 2 * layout.kinds + exit] = units(self.free_at(exit, servers));
        for backlog in [BACKLOG, FIXED + layout.kinds + usize::from(kind)] {
            self.variables[backlog] = self.variables[backlog].max(units(due));
        }
    }

    /// Counts a job in, with 1, or out, with -1.
    #[inline(always)]
    pub fn count(&mut self, kind: u8, change: f64) {
        self.variables[INSIDE] += change;
        self.variables[FIXED + usize::from(kind)] += change;
    }

    /// Adds the job to its queues, and gives the latest time at which it starts in one.
    #[inline(always)]
    fn pass_queues(&mut self, layout: &Layout, now: Time, kind: u8) -> Time {
        let gap = self.variables[GAP];
        let (queues, features) = self.variables[layout.first_queue()..]
            .split_at_mut(layout.first_feature() - layout.first_queue());
        let (mut latest, weight) = (self.now, layout.weights.get(usize::from(kind)));
        let work = |queue: &Queue| {
            let size = queue.size.map(|size| features[usize::from(size)].max(0.0));
            queue.pace * weight.map_or(size.unwrap_or(1.0), |it| it + size.unwrap_or(0.0))
        };
        for (free, queue) in
            queues.iter_mut().zip(&layout.queues).filter(|(_, queue)| queue.kinds >> kind & 1 == 1)
        {
            let start = free.max(self.now);
            *free = start + work(queue);
            latest = latest.max(start);
        }
        if let (Some(_), [load, works, time, ..]) = (weight, &mut queues[layout.queues.len()..]) {
            *works += work(&layout.queues[0]) - *works / LOAD_MEMORY;
            *time += gap - *time / LOAD_MEMORY;
            *load = *works / *time;
        }
        now + Time::from_ticks(((latest - self.now) * Time::TICKS_PER_UNIT as f64) as u64)
    }

    /// In a FIFO queue with c servers, a job starts at the c-th latest departure of those before it.
    #[inline(always)]
    fn free_at(&self, exit: usize, servers: u32) -> Time {
        let latest = &self.servers[exit];
        match latest.peek() {
            _ if servers <= 1 => self.exits[exit].due,
            Some(least) if latest.len() == servers as usize => least.0,
            _ => Time::ZERO,
        }
    }

    /// The slot of the job's key, the key, and the last departure of a job that had it.
    #[inline(always)]
    fn key(&self, layout: &Layout) -> Option<(usize, u64, Time)> {
        let key = self.variables[layout.first_feature() + layout.key()?].to_bits();
        let home = digest::mix(0, key) as usize % KEY_SLOTS;
        let near = || (home..home + 8).map(|slot| slot % KEY_SLOTS);
        Some(match near().find(|slot| self.keys[*slot].0 == key) {
            Some(own) => (own, key, self.keys[own].1),
            None => (near().min_by_key(|slot| self.keys[*slot].1)?, key, Time::ZERO),
        })
    }
}

/// As `Time::as_f64`, without its division and its test for infinity.
#[inline(always)]
fn units(time: Time) -> f64 {
    time.ticks() as f64 * (1.0 / Time::TICKS_PER_UNIT as f64)
}
