//! Joins the rows of an event log into one job for each case.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};

use super::Record;
use crate::support::time::Time;

/// One row of a case.
pub(super) struct Event<'a> {
    pub(super) case: &'a str,
    /// Its departure is its arrival if the row has only one time.
    pub(super) record: Record,
    pub(super) numbers: &'a [f64],
    /// It started and has not ended.
    pub(super) is_open: bool,
    /// It may be the last of its case.
    pub(super) is_final: bool,
}

#[derive(Clone, Copy, Default)]
struct Progress {
    has_open_event: bool,
    has_final_event: bool,
}

#[derive(Default)]
pub(super) struct Cases {
    /// Identifiers are kept as 96 bits of keyed hash, so that memory does not depend on their
    /// length. The chance that any two of 100 million collide is below 1e-13.
    indices: HashMap<[u32; 3], u32>,
    hashers: [RandomState; 2],
    progress: Vec<Progress>,
    /// When each case's class, outcome and numbers were logged, for those that the log has.
    class_times: Vec<Time>,
    outcome_times: Vec<Time>,
    number_times: Vec<Time>,
}

impl Cases {
    /// A case keeps its earliest class and numbers, and its latest outcome.
    pub(super) fn add(
        &mut self,
        event: &Event<'_>,
        jobs: &mut Vec<Record>,
        numbers: &mut Vec<f64>,
    ) {
        let [one, other] = self.hashers.each_ref().map(|hasher| hasher.hash_one(event.case));
        let key = [one as u32, (one >> 32) as u32, other as u32];
        let index = *self.indices.entry(key).or_insert(jobs.len() as u32) as usize;
        let row = event.record;
        if index == jobs.len() {
            jobs.push(row);
            numbers.extend(event.numbers);
            self.progress.push(Progress::default());
        }
        self.progress[index].has_open_event |= event.is_open;
        self.progress[index].has_final_event |= event.is_final;

        let job = &mut jobs[index];
        job.arrival = job.arrival.min(row.arrival);
        job.departure = job.departure.max(row.departure);
        if row.class != Record::UNLABELLED && is_earliest(&mut self.class_times, index, row.arrival)
        {
            job.class = row.class;
        }
        if row.outcome != Record::UNLABELLED {
            let latest = slot(&mut self.outcome_times, index, Time::ZERO);
            if row.departure >= *latest {
                (*latest, job.outcome) = (row.departure, row.outcome);
            }
        }
        for (place, &value) in (index * event.numbers.len()..).zip(event.numbers) {
            if !value.is_nan() && is_earliest(&mut self.number_times, place, row.arrival) {
                numbers[place] = value;
            }
        }
    }

    /// Takes the departure from each case that has not ended.
    pub(super) fn finish(self, jobs: &mut [Record]) {
        for (job, progress) in jobs.iter_mut().zip(self.progress) {
            if progress.has_open_event || !progress.has_final_event {
                job.departure = Time::INFINITY;
            }
        }
    }
}

fn slot(times: &mut Vec<Time>, index: usize, unset: Time) -> &mut Time {
    if times.len() <= index {
        times.resize(index + 1, unset);
    }
    &mut times[index]
}

/// Whether `time` is before the one kept so far, which it then replaces.
fn is_earliest(times: &mut Vec<Time>, index: usize, time: Time) -> bool {
    let earliest = slot(times, index, Time::INFINITY);
    time < std::mem::replace(earliest, time.min(*earliest))
}
