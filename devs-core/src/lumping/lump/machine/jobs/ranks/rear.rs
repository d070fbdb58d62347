//! The jobs that have no place at the front of the line. Those of one kind in one stage advance at one speed, so they share
//! a virtual clock, and an event costs O(log n) however many there are.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use serde::{Deserialize, Serialize};

/// What a job is sorted by, its number, and how often it had left the rear. An entry whose count is out of
/// date is dropped when it comes up.
type Heap = BinaryHeap<Reverse<(u64, u32, u32)>>;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Rear {
    pub(super) lines: Vec<Line>,
    by_order: Heap,
    /// For each job: how often it has left, and the reading of its line's clock at which it is due.
    jobs: Vec<(u32, f64)>,
    pub(super) count: usize,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Line {
    pub(super) clock: f64,
    pub(super) speed: f64,
    pub(super) count: usize,
    by_due: Heap,
}

impl Rear {
    pub(super) fn new(lines: usize) -> Self {
        Self { lines: vec![Line::default(); lines], ..Self::default() }
    }

    /// Whether a stored one has these lines, and the numbers of its jobs are below `jobs`.
    pub(super) fn fits(&self, lines: usize, jobs: usize) -> bool {
        let mut entries = self.lines.iter().flat_map(|line| &line.by_due).chain(&self.by_order);
        self.lines.len() == lines
            && self.lines.iter().map(|line| line.count).sum::<usize>() == self.count
            && entries.all(|Reverse((_, job, _))| (*job as usize) < jobs.min(self.jobs.len()))
    }

    /// A job with an `order` waits for a place.
    pub(super) fn push(&mut self, job: u32, (order, line): (Option<u64>, usize), work: f64) {
        self.jobs.resize(self.jobs.len().max(job as usize + 1), (0, 0.0));
        let (line, (version, due)) = (&mut self.lines[line], &mut self.jobs[job as usize]);
        if line.count == 0 {
            // Starting over keeps the clock small, and so precise.
            line.clock = 0.0;
        }
        *due = line.clock + work;
        // The bits of positive floats sort as they do.
        line.by_due.push(Reverse((due.max(0.0).to_bits(), job, *version)));
        self.by_order.extend(order.map(|order| Reverse((order, job, *version))));
        (line.count, self.count) = (line.count + 1, self.count + 1);
    }

    /// Takes a job out, and gives the work that it has left.
    pub(super) fn remove(&mut self, job: u32, line: usize) -> f64 {
        let (line, (version, due)) = (&mut self.lines[line], &mut self.jobs[job as usize]);
        *version = version.wrapping_add(1);
        (line.count, self.count) = (line.count.saturating_sub(1), self.count.saturating_sub(1));
        let left = *due - line.clock;
        for (heap, count) in [(&mut line.by_due, line.count), (&mut self.by_order, self.count)] {
            let is_current = |Reverse((_, job, version)): &Reverse<(u64, u32, u32)>| {
                self.jobs[*job as usize].0 == *version
            };
            if heap.len() > 2 * count {
                heap.retain(is_current);
            }
            while heap.peek().is_some_and(|entry| !is_current(entry)) {
                heap.pop();
            }
        }
        left
    }

    /// The first of those that wait for a place.
    pub(super) fn first(&self) -> Option<u32> {
        self.by_order.peek().map(|Reverse((_, job, _))| *job)
    }

    /// For each line with jobs: the one that is due first, and the time until then.
    pub(super) fn waits(&self) -> impl Iterator<Item = (u32, f64)> {
        self.lines.iter().filter_map(|line| {
            let Reverse((due, job, _)) = line.by_due.peek()?;
            Some((*job, (f64::from_bits(*due) - line.clock) / line.speed))
        })
    }
}
