//! What crosses a component's ports, sorted by the role that each port plays.

use std::sync::Arc;

use devs_core::__private::trace::Crossing;
use devs_core::Time;

use super::exits::UNKNOWN;
use super::fields::Schema;
use super::sample_path::Visit;

/// A job at a port. Jobs are numbered from 0 as they enter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PortEvent {
    Input { time: Time, class: u16 },
    Output { time: Time, job: u32, exit: u8 },
}

/// A message that is no job: a level or an event that comes in, or a signal that goes out.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Note {
    pub(crate) time: Time,
    pub(crate) port: u32,
    /// For an input: the number of messages that came before it, by which a copy of it is asked for.
    pub(crate) pattern: u32,
    /// For a copy of a bare number, the value that it has in place of the observed one.
    pub(crate) value: Option<f64>,
    /// The hash of each field's path, and its value.
    pub(crate) fields: Vec<(u64, f64)>,
}

impl Note {
    pub(crate) fn new(message: &Crossing<'_>, schema: &Schema, pattern: u32) -> Self {
        let fields = message.fields().map(|(field, value)| (schema.keys[field], value)).collect();
        Self { time: message.time, port: message.port, pattern, value: None, fields }
    }

    /// NaN if it lacks the field.
    pub(crate) fn get(&self, key: u64) -> f64 {
        self.fields.iter().find(|(own, _)| *own == key).map_or(f64::NAN, |(_, value)| *value)
    }
}

/// The events of one observation.
#[derive(Clone, Debug, Default)]
pub(crate) struct PortEvents {
    /// The entry and the last output of each job, in the order of entry.
    pub(crate) jobs: Arc<Vec<Visit>>,
    /// For each milestone, when each job passed it. Infinite if it did not.
    pub(crate) milestones: Arc<Vec<Vec<Time>>>,
    /// The levels and events, in order of time.
    pub(crate) inputs: Arc<Vec<Note>>,
    pub(crate) signals: Arc<Vec<Note>>,
}

impl PortEvents {
    /// `feed` gives the events of jobs, each one's input before its output. Its rows count from `first_row`.
    pub(super) fn collect<R>(
        first_row: u32,
        feed: impl FnOnce(&mut dyn FnMut(PortEvent)) -> R,
    ) -> (Self, R) {
        let mut jobs = Vec::<Visit>::new();
        let fed = feed(&mut |event| match event {
            PortEvent::Input { time, class } => {
                let row = first_row + jobs.len() as u32;
                jobs.push(Visit {
                    arrival: time,
                    departure: Time::INFINITY,
                    row,
                    class,
                    exit: UNKNOWN,
                });
            }
            PortEvent::Output { time, job, exit } => {
                (jobs[job as usize].departure, jobs[job as usize].exit) = (time, exit);
            }
        });
        (Self { jobs: Arc::new(jobs), ..Self::default() }, fed)
    }

    /// The number of messages that came before a job.
    pub(crate) fn pattern_of(&self, job: usize) -> usize {
        let (mut low, mut high) = (0, self.inputs.len());
        while low < high {
            let middle = low.midpoint(high);
            (low, high) = if self.inputs[middle].pattern as usize - middle <= job {
                (middle + 1, high)
            } else {
                (low, middle)
            };
        }
        job + low
    }

    /// The number of jobs among the first so many messages.
    pub(crate) fn jobs_among(&self, patterns: usize) -> usize {
        patterns - self.inputs.partition_point(|note| (note.pattern as usize) < patterns)
    }
}

/// Notes that a job has passed a milestone, in lists that grow as needed.
pub(crate) fn note_milestone(
    milestones: &mut Vec<Vec<Time>>,
    (job, milestone): (u32, u8),
    now: Time,
) {
    milestones.resize(milestones.len().max(usize::from(milestone) + 1), Vec::new());
    let times = &mut milestones[usize::from(milestone)];
    times.resize(times.len().max(job as usize + 1), Time::INFINITY);
    times[job as usize] = now;
}
