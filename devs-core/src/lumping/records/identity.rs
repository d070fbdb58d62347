//! Whether the column that detection took for the case behaves like an identity in the whole log.
//!
//! The first rows can mislead, and so can a name. An identity is used for one stay and then retired,
//! whereas a class, a server or a limit comes back again and again.

use super::Record;
use super::cases::Cases;
use super::endings::Endings;

/// A case goes through its first step less often than this, on average.
const MOST_BEGINNINGS: u64 = 3;
/// Without names of steps, so many rows for each value suggest that it comes back.
const MANY_ROWS: u64 = 30;

/// Why a column was taken for the case.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Grounds {
    Name,
    /// The rows with one value begin with the same step, and do not come back to it.
    Steps,
    /// The rows with one value have one arrival and one departure.
    Updates,
}

/// What the whole log says of the column.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Identity {
    Holds,
    /// Its values come back all through the log, but so do those of a few long cases.
    Doubtful,
    Fails,
}

impl Grounds {
    /// Whether all the rows bear them out. Each job still lasts from its first time to its last.
    pub(super) fn weigh(
        self,
        jobs: &[Record],
        rows: u64,
        cases: &Cases,
        events: &Endings,
    ) -> Identity {
        // Without names of steps, any row may be a new beginning.
        let (beginnings, too_many) = match cases.commonest_opening() {
            Some((name, openings)) => (events.events(name) / openings, MOST_BEGINNINGS),
            None => (rows / (jobs.len() as u64).max(1), MANY_ROWS),
        };
        match self {
            Self::Name if beginnings < 2 || !most_span_the_log(jobs) => Identity::Holds,
            Self::Name if beginnings < too_many => Identity::Doubtful,
            Self::Steps if beginnings < too_many => Identity::Holds,
            Self::Updates if 2 * cases.with_several_times() <= jobs.len() => Identity::Holds,
            _ => Identity::Fails,
        }
    }
}

fn most_span_the_log(jobs: &[Record]) -> bool {
    let first = jobs.iter().map(|job| job.arrival.ticks()).min().unwrap_or(0);
    let last = jobs.iter().map(|job| job.departure.ticks()).max().unwrap_or(0);
    let is_long = |job: &&Record| job.departure.ticks() - job.arrival.ticks() > (last - first) / 2;
    2 * jobs.iter().filter(is_long).count() > jobs.len()
}
