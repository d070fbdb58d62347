//! A waiting line with priorities, either order of arrival, and deadlines.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use crate::time::Time;

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Line<J> {
    pub(super) lifo: bool,
    pub(super) preemptive: bool,
    jobs: BTreeMap<Place, Waiter<J>>,
    deadlines: BTreeSet<(Time, Place)>,
    /// Under pre-emption, the priority of each job in service, by its serial number.
    pub(super) serving: BTreeMap<u64, i64>,
}

/// The lowest place is served first.
pub(super) type Place = (Reverse<i64>, u64);

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Waiter<J> {
    pub(super) job: J,
    pub(super) priority: i64,
    pub(super) serial: u64,
    pub(super) since: Time,
    /// When it reneges, which may be never.
    pub(super) deadline: Time,
    /// What is left of its service, if it was pre-empted.
    pub(super) work_left: Option<Time>,
}

impl<J> Default for Line<J> {
    fn default() -> Self {
        Self {
            lifo: false,
            preemptive: false,
            jobs: BTreeMap::new(),
            deadlines: BTreeSet::new(),
            serving: BTreeMap::new(),
        }
    }
}

impl<J> Line<J> {
    pub(super) fn place(&self, priority: i64, serial: u64) -> Place {
        (Reverse(priority), if self.lifo { !serial } else { serial })
    }

    pub(super) fn first_place(&self) -> Option<Place> {
        self.jobs.first_key_value().map(|(place, _)| *place)
    }

    pub(super) fn first_deadline(&self) -> Time {
        self.deadlines.first().map_or(Time::INFINITY, |(deadline, _)| *deadline)
    }

    pub(super) fn push(&mut self, waiter: Waiter<J>) {
        let place = self.place(waiter.priority, waiter.serial);
        if waiter.deadline.is_finite() {
            self.deadlines.insert((waiter.deadline, place));
        }
        self.jobs.insert(place, waiter);
    }

    /// Takes out the first job, for a server.
    pub(super) fn pop(&mut self) -> Option<Waiter<J>> {
        let (place, waiter) = self.jobs.pop_first()?;
        self.deadlines.remove(&(waiter.deadline, place));
        if self.preemptive {
            self.serving.insert(waiter.serial, waiter.priority);
        }
        Some(waiter)
    }

    /// Takes out a job whose patience has run out.
    pub(super) fn pop_expired(&mut self, now: Time) -> Option<J> {
        if self.first_deadline() > now {
            return None;
        }
        let (_, place) = self.deadlines.pop_first()?;
        self.jobs.remove(&place).map(|waiter| waiter.job)
    }
}
