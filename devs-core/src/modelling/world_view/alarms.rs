//! The alarms that are set, earliest first, and in the order set among those of one time.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::mem;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::support::time::Time;

/// The two earliest alarms are kept out of the heap, so that a small model never touches it.
#[derive(Clone, Debug)]
pub(super) struct Alarms<A> {
    first: Near<A>,
    second: Near<A>,
    later: BinaryHeap<Later<A>>,
    /// How many have gone into the heap.
    serial: i64,
}

/// It is empty exactly if its time is infinite.
#[derive(Clone, Debug)]
struct Near<A> {
    time: Time,
    alarm: Option<A>,
}

impl<A> Near<A> {
    const EMPTY: Self = Self { time: Time::INFINITY, alarm: None };
}

#[derive(Clone, Debug)]
struct Later<A> {
    time: Time,
    rank: i64,
    alarm: A,
}

impl<A> Alarms<A> {
    pub(super) fn new() -> Self {
        Self { first: Near::EMPTY, second: Near::EMPTY, later: BinaryHeap::new(), serial: 0 }
    }

    #[inline]
    pub(super) fn next(&self) -> Time {
        self.first.time
    }

    /// An alarm for an infinite time is dropped.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn set(&mut self, time: Time, alarm: A) {
        if self.second.time.is_finite() || !time.is_finite() {
            self.set_among_many(time, alarm);
        } else if time < self.first.time {
            self.second = mem::replace(&mut self.first, Near { time, alarm: Some(alarm) });
        } else {
            self.second = Near { time, alarm: Some(alarm) };
        }
    }

    #[inline]
    fn set_among_many(&mut self, time: Time, alarm: A) {
        if time >= self.second.time {
            return self.defer(time, alarm, 1);
        }
        let mut near = Near { time, alarm: Some(alarm) };
        if time < self.first.time {
            mem::swap(&mut near, &mut self.first);
        }
        if let Near { time, alarm: Some(displaced) } = mem::replace(&mut self.second, near) {
            self.defer(time, displaced, -1);
        }
    }

    /// Among the heap's alarms of its time, it goes last if `side` is 1 and first if it is -1.
    #[inline(never)]
    fn defer(&mut self, time: Time, alarm: A, side: i64) {
        if time.is_finite() {
            self.serial += 1;
            self.later.push(Later { time, rank: side * self.serial, alarm });
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn pop(&mut self) -> Option<A> {
        let second = mem::replace(&mut self.second, Near::EMPTY);
        let first = mem::replace(&mut self.first, second);
        if !self.later.is_empty() {
            self.refill();
        }
        first.alarm
    }

    #[inline(never)]
    fn refill(&mut self) {
        if let Some(Later { time, alarm, .. }) = self.later.pop() {
            self.second = Near { time, alarm: Some(alarm) };
        }
    }

    pub(super) fn retain(&mut self, mut keep: impl FnMut(&A) -> bool) {
        self.later.retain(|later| keep(&later.alarm));
        if self.second.alarm.as_ref().is_some_and(|alarm| !keep(alarm)) {
            self.second = Near::EMPTY;
            self.refill();
        }
        if self.first.alarm.as_ref().is_some_and(|alarm| !keep(alarm)) {
            self.pop();
        }
    }

    pub(super) fn in_order(&self) -> impl Iterator<Item = (Time, &A)> {
        let mut later: Vec<&Later<A>> = self.later.iter().collect();
        later.sort_unstable_by(|a, b| b.cmp(a));
        let near = [&self.first, &self.second].into_iter();
        near.filter_map(|near| Some((near.time, near.alarm.as_ref()?)))
            .chain(later.into_iter().map(|later| (later.time, &later.alarm)))
    }
}

/// The earliest is the greatest, which is what the heap gives first.
impl<A> Ord for Later<A> {
    fn cmp(&self, other: &Self) -> Ordering {
        (other.time, other.rank).cmp(&(self.time, self.rank))
    }
}

impl<A> PartialOrd for Later<A> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<A> PartialEq for Later<A> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<A> Eq for Later<A> {}

impl<A: Serialize> Serialize for Alarms<A> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.in_order().collect::<Vec<_>>().serialize(serializer)
    }
}

impl<'de, A: Deserialize<'de>> Deserialize<'de> for Alarms<A> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut alarms = Self::new();
        for (time, alarm) in Vec::deserialize(deserializer)? {
            alarms.set(time, alarm);
        }
        Ok(alarms)
    }
}
