//! A log that has been read.

use super::{Summary, names};
use crate::support::time::Time;

/// The jobs of a log, with times counted from its first arrival.
///
/// The unit is the second, unless the log holds plain numbers and names no unit.
#[derive(Clone, Debug)]
pub struct Log {
    pub(super) jobs: Vec<Record>,
    /// Present only if skipped rows add to the arrivals of `jobs`.
    pub(super) all_arrivals: Option<Vec<Time>>,
    pub(super) classes: Vec<String>,
    pub(super) outcomes: Vec<String>,
    pub(super) numbers: Vec<(String, Vec<f64>)>,
    pub(super) features: Vec<(Vec<f64>, Option<Vec<String>>)>,
    pub(super) start: Option<i128>,
    pub(super) origin: i128,
    pub(super) summary: Summary,
}

impl Log {
    /// The jobs, finished or not, by arrival and then by departure. There is at least one.
    pub fn jobs(&self) -> &[Record] {
        &self.jobs
    }

    /// Every known arrival, in order.
    ///
    /// A job that was skipped for an unknown duration still arrived, so there can be more of these
    /// than of [`jobs`](Self::jobs).
    pub fn arrivals(&self) -> impl ExactSizeIterator<Item = Time> + DoubleEndedIterator + Clone {
        let all = self.all_arrivals.as_ref();
        (0..all.map_or(self.jobs.len(), Vec::len))
            .map(move |index| all.map_or_else(|| self.jobs[index].arrival, |all| all[index]))
    }

    /// The names of the classes, sorted. Empty if the log has none.
    pub fn classes(&self) -> &[String] {
        &self.classes
    }

    /// The names of the outcomes, sorted. Empty if the log has none.
    pub fn outcomes(&self) -> &[String] {
        &self.outcomes
    }

    /// The values of a column given to [`Reader::number_column`](super::Reader::number_column), one for each of
    /// [`jobs`](Self::jobs). All are finite, but for a NaN where no event of a case has a value.
    pub fn numbers(&self, name: &str) -> Option<&[f64]> {
        let index = names::position(self.numbers.iter().map(|(name, _)| name.as_str()), name)?;
        Some(&self.numbers[index].1)
    }

    /// For `devs-lump-gen`: each feature's value for each job, and for a column of text what the values stand for.
    #[doc(hidden)]
    pub fn __features(&self) -> &[(Vec<f64>, Option<Vec<String>>)] {
        &self.features
    }

    /// For `devs-lump-gen`: the local time of the first arrival, if the log has dates.
    #[doc(hidden)]
    pub fn __start(&self) -> Option<i128> {
        self.start
    }

    /// For `devs-lump-gen`: the first arrival on the log's own clock, in ticks.
    #[doc(hidden)]
    pub fn __origin(&self) -> i128 {
        self.origin
    }

    /// What was understood, and what was skipped.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }
}

/// One job of a [`Log`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Record {
    pub(super) arrival: Time,
    /// Infinite if there is none.
    pub(super) departure: Time,
    pub(super) class: u16,
    pub(super) outcome: u16,
}

impl Record {
    pub(super) const UNLABELLED: u16 = u16::MAX;

    /// When the job arrived.
    pub fn arrival(&self) -> Time {
        self.arrival
    }

    /// When the job left. `None` if it is unfinished, or the log has only arrivals.
    pub fn departure(&self) -> Option<Time> {
        self.departure.is_finite().then_some(self.departure)
    }

    /// The time in system, from arrival to departure.
    pub fn sojourn(&self) -> Option<Time> {
        self.departure().map(|departure| departure - self.arrival)
    }

    /// The job's index in [`Log::classes`], unless the log gives it no class.
    pub fn class(&self) -> Option<usize> {
        (self.class != Self::UNLABELLED).then_some(self.class.into())
    }

    /// The job's index in [`Log::outcomes`], unless the log gives it no outcome.
    pub fn outcome(&self) -> Option<usize> {
        (self.outcome != Self::UNLABELLED).then_some(self.outcome.into())
    }
}
