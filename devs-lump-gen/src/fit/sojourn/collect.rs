//! Streams the jobs out of the traces, and counts their waits.

use std::collections::VecDeque;

use devs_core::__private::MAX_INSIDE_INDEX;
use devs_core::__private::trace::JobEvent;
use devs_core::{Result, Time};
use indexmap::IndexSet;

use super::histograms::{Cell, Histograms, INSIDE_BITS, Wait};
use super::life_table::{Bin, bin_of};
use crate::observe::{Evidence, Observation};

/// Bins of time are 1.6% wide at most.
const TIME_BITS: u32 = 6;
const FEWEST_JOBS: u64 = 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Training,
    All,
}

#[derive(Default)]
pub(super) struct Jobs {
    pub(super) classes: IndexSet<String>,
    /// Sorted.
    pub(super) cells: Vec<(Cell, Bin)>,
    pub(super) most_inside: u64,
    pub(super) held_out: u64,
    trained_on: u64,
    unfinished: u64,
    /// Whether any job left after one that came later.
    pub(super) overtake: bool,
    /// The integral of the number inside, and the part of it that the jobs that left account for.
    job_time: (f64, f64),
}

pub(super) fn jobs(evidence: &Evidence) -> Result<Jobs> {
    let (mut jobs, mut cells) = (Jobs::default(), Histograms::default());
    for observation in &evidence.observations {
        let mut classes = std::mem::take(&mut jobs.classes);
        let mut counter = Counter {
            observation,
            jobs: &mut jobs,
            cells: &mut cells,
            queue: VecDeque::new(),
            last_event: Time::ZERO,
            last_leaver: Time::ZERO,
            last_departure: (Time::ZERO, 0),
        };
        observation.job_events(&mut classes, |event| counter.count(event))?;
        jobs.unfinished += counter.queue.len() as u64;
        jobs.classes = classes;
    }
    jobs.cells = cells.into_sorted();
    Ok(jobs)
}

struct Counter<'a> {
    observation: &'a Observation,
    jobs: &'a mut Jobs,
    cells: &'a mut Histograms,
    /// The classes of the jobs inside, as if they left in the order in which they came.
    queue: VecDeque<u32>,
    last_event: Time,
    /// When the job that left last had come.
    last_leaver: Time,
    /// When the present wait for a departure began, and how many jobs were inside then.
    last_departure: (Time, usize),
}

impl Counter<'_> {
    #[inline]
    fn count(&mut self, event: JobEvent) {
        let (JobEvent::Arrival { time, .. } | JobEvent::Departure { time, .. }) = event;
        let (since, inside, first) = (
            std::mem::replace(&mut self.last_event, time),
            self.queue.len(),
            self.queue.front().copied(),
        );
        self.jobs.job_time.0 += inside as f64 * (time - since).ticks() as f64;
        match (event, first) {
            (JobEvent::Arrival { class, .. }, _) => {
                match first {
                    Some(first) => {
                        self.record(Wait::SinceEvent, (since, time), inside, first, None)
                    }
                    None => self.last_departure = (time, 1),
                }
                self.queue.push_back(class);
                self.jobs.most_inside = self.jobs.most_inside.max(inside as u64 + 1);
            }
            (JobEvent::Departure { port, class, sojourn, found, .. }, Some(first)) => {
                let (began, then_inside) =
                    std::mem::replace(&mut self.last_departure, (time, inside - 1));
                self.record(Wait::SinceDeparture, (began, time), then_inside, first, Some(port));
                self.record(Wait::SinceEvent, (since, time), inside, first, Some(port));
                self.record(
                    Wait::Sojourn,
                    (time - sojourn, time),
                    found as usize,
                    class,
                    Some(port),
                );
                self.queue.pop_front();
                self.jobs.overtake |= time - sojourn < self.last_leaver;
                self.last_leaver = time - sojourn;
                self.jobs.job_time.1 += sojourn.ticks() as f64;
                if time - sojourn >= self.observation.held_out {
                    self.jobs.held_out += 1;
                } else if time - sojourn >= self.observation.warm {
                    self.jobs.trained_on += 1;
                }
            }
            (JobEvent::Departure { .. }, None) => {}
        }
    }

    /// Counts a wait that ended with a departure by `port`, or else was cut short.
    #[inline(always)]
    fn record(
        &mut self,
        wait: Wait,
        (from, to): (Time, Time),
        inside: usize,
        class: u32,
        port: Option<u32>,
    ) {
        if from >= self.observation.warm {
            let ticks = (to - from).ticks();
            let cell = Cell {
                wait,
                inside_bin: bin_of((inside as u64).min(MAX_INSIDE_INDEX.into()), INSIDE_BITS),
                class: class as u16,
                port: port.unwrap_or(0) as u16,
                time_bin: bin_of(ticks, TIME_BITS),
                is_held_out: from >= self.observation.held_out,
            };
            self.cells.record(cell, ticks, port.is_some());
        }
    }
}

impl Jobs {
    /// Why these jobs are no basis for a model, if they are not.
    pub(super) fn flaw(&self) -> Option<String> {
        if self.trained_on < FEWEST_JOBS {
            Some(format!(
                "only {} jobs passed through in the first three quarters of the observation",
                self.trained_on
            ))
        } else if self.job_time.0 > 1.5 * self.job_time.1 {
            Some(format!(
                "{} jobs entered and never left, so the number inside means nothing. Use `tree` or `shared`, which let \
                 jobs vanish, or observe for longer if they are only slow",
                self.unfinished
            ))
        } else {
            None
        }
    }

    pub(super) fn describe(&self) -> String {
        let (left, Self { unfinished, most_inside, .. }) = (self.trained_on + self.held_out, self);
        // A log's open jobs have been given departures, and a warning tells of them.
        let inside = match unfinished {
            0 => String::new(),
            _ => format!(" and {unfinished} were still inside at the end"),
        };
        format!("{left} jobs passed through{inside}; at most {most_inside} were inside at once")
    }
}
