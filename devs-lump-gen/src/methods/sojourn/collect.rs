//! Counts the waits of the observed jobs.

use std::collections::VecDeque;

use devs_core::__private::MAX_INSIDE_INDEX;
use devs_core::Time;

use super::histograms::{Cell, Histograms, INSIDE_BITS, Wait};
use super::life_table::{Bin, bin_of};
use crate::diagnostics::{OBSERVE_LONGER, Refusal, RefusalKind};
use crate::evidence::sample_path::{Event, SamplePath};
use crate::evidence::{Evidence, Observation};
use crate::thresholds::sojourn::{FEWEST_JOBS, UNACCOUNTED_TIME};

/// Bins of time are 1.6% wide at most.
const TIME_BITS: u32 = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Training,
    All,
}

#[derive(Default)]
pub(super) struct Jobs {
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

pub(super) fn jobs(evidence: &Evidence) -> Result<Jobs, Refusal> {
    let (mut jobs, mut cells) = (Jobs::default(), Histograms::default());
    for observation in &evidence.observations {
        let (queue, found, last_event, last_leaver, last_departure) = Default::default();
        let (jobs, cells, all) = (&mut jobs, &mut cells, observation.jobs());
        let mut counter = Counter {
            observation,
            jobs,
            cells,
            queue,
            found,
            last_event,
            last_leaver,
            last_departure,
        };
        let port =
            |job: usize| evidence.exits.get(all[job].exit.into()).map_or(0, |exit| exit.port);
        let path = SamplePath::plain(observation.events.jobs.clone(), 0..all.len());
        path.events(|time, event| counter.count(time, event, port));
        counter.jobs.unfinished += counter.queue.len() as u64;
    }
    jobs.cells = cells.into_sorted();
    jobs.check().map(|()| jobs)
}

struct Counter<'a> {
    observation: &'a Observation,
    jobs: &'a mut Jobs,
    cells: &'a mut Histograms,
    /// The classes of the jobs inside, as if they left in the order in which they came.
    queue: VecDeque<u16>,
    /// How many others each job found inside.
    found: Vec<u32>,
    last_event: Time,
    /// When the job that left last had come.
    last_leaver: Time,
    /// When the present wait for a departure began, and how many jobs were inside then.
    last_departure: (Time, usize),
}

impl Counter<'_> {
    #[inline]
    fn count(&mut self, time: Time, event: Event, port_of: impl Fn(usize) -> u32) {
        let (Event::Arrival(index) | Event::Departure(index)) = event;
        let job = &self.observation.jobs()[index];
        let (since, inside, first) = (
            std::mem::replace(&mut self.last_event, time),
            self.queue.len(),
            self.queue.front().copied(),
        );
        self.jobs.job_time.0 += inside as f64 * (time - since).ticks() as f64;
        match (event, first) {
            (Event::Arrival(_), _) => {
                match first {
                    Some(first) => {
                        self.record(Wait::SinceEvent, (since, time), inside, first, None)
                    }
                    None => self.last_departure = (time, 1),
                }
                self.queue.push_back(job.class);
                self.found.push(inside as u32);
                self.jobs.most_inside = self.jobs.most_inside.max(inside as u64 + 1);
            }
            (Event::Departure(_), Some(first)) => {
                let (port, found, came) = (port_of(index), self.found[index], job.arrival);
                let (began, then_inside) =
                    std::mem::replace(&mut self.last_departure, (time, inside - 1));
                self.record(Wait::SinceDeparture, (began, time), then_inside, first, Some(port));
                self.record(Wait::SinceEvent, (since, time), inside, first, Some(port));
                self.record(Wait::Sojourn, (came, time), found as usize, job.class, Some(port));
                self.queue.pop_front();
                self.jobs.overtake |= came < self.last_leaver;
                self.last_leaver = came;
                self.jobs.job_time.1 += (time - came).ticks() as f64;
                if came >= self.observation.held_out {
                    self.jobs.held_out += 1;
                } else if came >= self.observation.warm {
                    self.jobs.trained_on += 1;
                }
            }
            (Event::Departure(_), None) => {}
        }
    }

    /// Counts a wait that ended with a departure by `port`, or else was cut short.
    #[inline(always)]
    fn record(
        &mut self,
        wait: Wait,
        (from, to): (Time, Time),
        inside: usize,
        class: u16,
        port: Option<u32>,
    ) {
        if from >= self.observation.warm {
            let ticks = (to - from).ticks();
            let cell = Cell {
                wait,
                inside_bin: bin_of((inside as u64).min(MAX_INSIDE_INDEX.into()), INSIDE_BITS),
                class,
                port: port.unwrap_or(0) as u16,
                time_bin: bin_of(ticks, TIME_BITS),
                is_held_out: from >= self.observation.held_out,
            };
            self.cells.record(cell, ticks, port.is_some());
        }
    }
}

impl Jobs {
    fn check(&self) -> Result<(), Refusal> {
        if self.trained_on < FEWEST_JOBS {
            let cause = format!(
                "only {} jobs passed through in the first three quarters of the observation",
                self.trained_on
            );
            Err(RefusalKind::TooLittleObserved.with(cause, OBSERVE_LONGER))
        } else if self.job_time.0 > UNACCOUNTED_TIME * self.job_time.1 {
            Err(RefusalKind::Unsupported.with(
                format!("{} jobs entered and never left, so the number inside means nothing", self.unfinished),
                "Use `tree` or `shared`, which let jobs vanish, or observe for longer if they are only slow",
            ))
        } else {
            Ok(())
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
