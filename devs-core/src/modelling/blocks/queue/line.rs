//! A waiting line with priorities, either order of arrival, and deadlines.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use crate::support::time::Time;

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Line<J> {
    pub(super) lifo: bool,
    pub(super) preemptive: bool,
    jobs: BTreeMap<Place, Waiter<J>>,
    deadlines: BTreeSet<(Time, Place)>,
    /// Under pre-emption, the priority of each job in service, by its serial number.
    pub(super) serving: BTreeMap<u64, i64>,
    /// Whether the next event is at the first deadline.
    #[cfg_attr(feature = "serde", serde(default))]
    pub(super) expiring: bool,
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
            expiring: false,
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

    /// The jobs that renege in the next event, in which this many servers are free. Those take the
    /// first in line, even at the end of their patience.
    pub(super) fn reneging(&self, free_servers: usize) -> impl Iterator<Item = &J> {
        let first = self.first_reneging(free_servers);
        let expired = first.into_iter().flat_map(|first @ (due, _)| {
            self.deadlines.range(first..).take_while(move |(deadline, _)| *deadline == due)
        });
        expired.filter_map(|(_, place)| Some(&self.jobs.get(place)?.job))
    }

    /// Takes out the jobs that [`Self::reneging`] gives, and counts them.
    pub(super) fn drop_reneging(&mut self, free_servers: usize) -> usize {
        let (Some(first), before) = (self.first_reneging(free_servers), self.jobs.len()) else {
            return 0;
        };
        while let Some(&entry) = self.deadlines.range(first..).next().filter(|it| it.0 == first.0) {
            self.deadlines.remove(&entry);
            self.jobs.remove(&entry.1);
        }
        before - self.jobs.len()
    }

    fn first_reneging(&self, free_servers: usize) -> Option<(Time, Place)> {
        let unserved = self.expiring.then(|| self.jobs.keys().nth(free_servers))??;
        Some((self.first_deadline(), *unserved))
    }
}
