//! What stores and containers have in common: a level, and lines of processes that wait to change it.
//!
//! Nothing is handed to a process that waits. The first in line is woken, takes its turn itself, and
//! then passes the turn on. So a wait that is withdrawn never has anything to give back.

use std::any::Any;
use std::collections::VecDeque;
use std::task::Poll;

use super::interrupt::Outcome;
use super::ticket::{Kind, NONE};
use super::world::{World, on_drop};
use crate::kernel::model::Measures;
use crate::modelling::blocks::meters::{Occupancy, Waits};
use crate::support::text::quoted;
use crate::support::time::Time;

/// Amounts are floats, so one that is short by at most this share counts as enough.
const ROUNDING: f64 = 1e-9;

pub(super) struct Pool {
    pub(super) name: String,
    pub(super) sort: Sort,
    pub(super) level: f64,
    pub(super) capacity: f64,
    /// A store's `VecDeque`.
    pub(super) items: Option<Box<dyn Any>>,
    /// Those that get, and those that put.
    pub(super) lines: [Line; 2],
    pub(super) signal: u32,
    /// The level times the ticks, from `since` to `changed`.
    area: f64,
    since: Time,
    changed: Time,
    waiting: Occupancy,
    waits: Waits,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sort {
    Store,
    Container,
    Port,
}

#[derive(Default)]
pub(super) struct Line {
    pub(super) tickets: VecDeque<u32>,
    /// The place of the one whose turn it is. Those before it want none of the items that are there.
    turn: usize,
}

impl Pool {
    #[inline(always)]
    fn allows(&self, kind: Kind, amount: f64) -> bool {
        let there = if kind == Kind::Get { self.level } else { self.capacity - self.level };
        there >= amount * (1.0 - ROUNDING)
    }

    #[inline(always)]
    fn line(&mut self, kind: Kind) -> &mut Line {
        &mut self.lines[usize::from(kind == Kind::Put)]
    }

    pub(super) fn describe(&self, kind: Kind, amount: f64) -> String {
        let (name, level) = (quoted(&self.name), self.level);
        match (self.sort, kind) {
            (Sort::Port, _) => format!("for a message at {name}"),
            (Sort::Store, Kind::Get) => format!("for an item of {name}"),
            (Sort::Store, _) => format!("for room in {name}"),
            (_, Kind::Get) => format!("for {amount} of {name}, which has {level}"),
            _ => format!("for room for {amount} in {name}, which has {level}"),
        }
    }

    pub(super) fn measure(&self, measures: &mut Measures) {
        let (name, now) = (&self.name, measures.now());
        let area = self.area + self.level * (now - self.changed).ticks() as f64;
        let level =
            if now > self.since { area / (now - self.since).ticks() as f64 } else { self.level };
        measures.report(format!("{name}.level_mean"), level);
        if self.capacity.is_finite() {
            measures.report(format!("{name}.utilization"), level / self.capacity);
        }
        measures.report(format!("{name}.length_mean"), self.waiting.mean(now));
        measures.report(format!("{name}.wait_mean"), self.waits.mean());
    }

    pub(super) fn reset_measures(&mut self, now: Time) {
        (self.area, self.since, self.changed, self.waits) = (0.0, now, now, Waits::default());
        self.waiting.reset(now);
    }
}

impl World {
    pub(super) fn add_pool(
        &mut self,
        name: String,
        sort: Sort,
        [level, capacity]: [f64; 2],
        items: Option<Box<dyn Any>>,
    ) -> u32 {
        if sort != Sort::Port {
            self.register(&name);
        }
        let (signal, now, waiting, waits) =
            (self.conditions.new_signal(), self.now, Occupancy::default(), Waits::default());
        let mut pool = Pool {
            name,
            sort,
            level,
            capacity,
            items,
            lines: Default::default(),
            signal,
            area: 0.0,
            since: now,
            changed: now,
            waiting,
            waits,
        };
        pool.reset_measures(now);
        self.pools.push(pool);
        self.pools.len() as u32 - 1
    }

    pub(super) fn read_level(&mut self, pool: u32) -> f64 {
        self.conditions.note_read(self.pools[pool as usize].signal);
        self.pools[pool as usize].level
    }

    /// Changes a level, and passes the turn on at both ends.
    #[inline(always)]
    pub(super) fn change_level(&mut self, pool: u32, kind: Kind, amount: f64) {
        let own = &mut self.pools[pool as usize];
        own.area +=
            own.level * (self.now - std::mem::replace(&mut own.changed, self.now)).ticks() as f64;
        if kind == Kind::Get {
            own.level = if own.level > amount { own.level - amount } else { 0.0 };
        } else {
            own.level =
                if own.level + amount < own.capacity { own.level + amount } else { own.capacity };
            own.line(Kind::Get).turn = 0;
        }
        let signal = own.signal;
        self.pass_turn(pool, Kind::Get);
        self.pass_turn(pool, Kind::Put);
        self.changed(signal);
    }

    #[inline(always)]
    fn pass_turn(&mut self, pool: u32, kind: Kind) {
        let pool = &mut self.pools[pool as usize];
        let line = pool.line(kind);
        if let Some(&ticket) = line.tickets.get(line.turn)
            && pool.allows(kind, self.tickets[ticket].amount)
        {
            self.tasks.wake(self.tickets[ticket].process);
        }
    }
}

/// A process's wait at one end of a pool.
pub(super) struct Turn {
    world: u32,
    pool: u32,
    kind: Kind,
    ticket: u32,
}

impl Turn {
    #[inline(always)]
    pub(super) fn new(world: u32, pool: u32, kind: Kind) -> Self {
        Self { world, pool, kind, ticket: NONE }
    }

    /// Ready when it is this one's turn and the level allows the amount. It must then `take` or `pass`.
    #[inline(always)]
    pub(super) fn poll(&mut self, world: &mut World, amount: f64) -> Poll<Outcome> {
        if let Some(answer) = world.cut_short() {
            return answer;
        }
        let pool = &mut world.pools[self.pool as usize];
        let line = pool.line(self.kind);
        if line.tickets.get(line.turn).copied().unwrap_or(NONE) == self.ticket
            && pool.allows(self.kind, amount)
        {
            return Poll::Ready(Ok(()));
        }
        self.line_up(world, amount);
        Poll::Pending
    }

    #[inline(always)]
    fn line_up(&mut self, world: &mut World, amount: f64) {
        if self.ticket == NONE {
            self.ticket = world.issue(self.kind, self.pool);
            world.list(self.ticket);
            world.tickets[self.ticket].amount = amount;
            let pool = &mut world.pools[self.pool as usize];
            pool.line(self.kind).tickets.push_back(self.ticket);
            if self.kind == Kind::Get {
                pool.waiting.enter(world.now);
            }
        }
    }

    #[inline(always)]
    pub(super) fn take(&mut self, world: &mut World, amount: f64) {
        let wait = if self.ticket == NONE { Time::ZERO } else { self.leave(world) };
        if self.kind == Kind::Get {
            world.pools[self.pool as usize].waits.record(wait);
            let process = world.tasks.current;
            world.tasks[process].was_served = true;
        }
        world.change_level(self.pool, self.kind, amount);
    }

    /// Lets the next in line try, as no item suits this one.
    pub(super) fn pass(&mut self, world: &mut World) {
        self.line_up(world, 1.0);
        world.pools[self.pool as usize].line(self.kind).turn += 1;
        world.pass_turn(self.pool, self.kind);
    }

    /// Gives the time that it has waited.
    #[inline]
    fn leave(&mut self, world: &mut World) -> Time {
        let (ticket, pool) =
            (std::mem::replace(&mut self.ticket, NONE), &mut world.pools[self.pool as usize]);
        let line = pool.line(self.kind);
        if let Some(place) = line.tickets.iter().position(|other| *other == ticket) {
            if place == 0 {
                line.tickets.pop_front()
            } else {
                line.tickets.remove(place)
            };
            line.turn -= usize::from(place < line.turn);
        }
        if self.kind == Kind::Get {
            pool.waiting.leave(world.now);
        }
        world.discard(ticket);
        world.now - world.tickets[ticket].time
    }
}

impl Drop for Turn {
    #[inline(always)]
    fn drop(&mut self) {
        #[inline(never)]
        fn withdraw(turn: &mut Turn) {
            on_drop(turn.world, |world| {
                turn.leave(world);
                world.pass_turn(turn.pool, turn.kind);
            });
        }
        if self.ticket != NONE {
            withdraw(self);
        }
    }
}
