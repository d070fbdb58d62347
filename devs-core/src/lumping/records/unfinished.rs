//! Jobs that are still open, although their rows have a departure or a duration.

use super::Record;
use super::roles::Roles;
use super::row::Row;
use crate::support::text::literal;
use crate::support::time::Time;

const OPEN: [&str; 8] =
    ["open", "new", "pending", "in progress", "running", "queued", "waiting", "unresolved"];
const ENDED: [&str; 7] = ["closed", "resolved", "solved", "done", "completed", "finished", "ended"];
/// So many jobs must share the last departure, and this many times as many as share the one before.
const PILE: (usize, usize) = (5, 3);
const YEAR: Time = Time::from_ticks(365 * 86_400 * Time::TICKS_PER_UNIT);

/// A column of outcomes that tells open jobs from those that have ended.
pub(super) struct Status {
    column: usize,
    overruled: u64,
}

impl Status {
    pub(super) fn find(roles: &Roles, sample: &[Row]) -> Option<Self> {
        let column = roles.outcome.filter(|_| roles.has_ends() && !roles.has_cases())?;
        let has_ended = sample.iter().any(|row| is_one_of(row.cell(column), &ENDED));
        has_ended.then_some(Self { column, overruled: 0 })
    }

    /// Whether a row that has an end is open all the same.
    pub(super) fn overrules(&mut self, row: &Row) -> bool {
        let is_open = is_one_of(row.cell(self.column), &OPEN);
        self.overruled += u64::from(is_open);
        is_open
    }

    pub(super) fn note(&self, names: &[String]) -> Option<String> {
        let (rows, name) = (self.overruled, literal(&names[self.column]));
        (rows > 0).then(|| format!("{rows} rows have an end, but {name} says that they are open, so those jobs are unfinished; --ignore-column {name} takes them as finished"))
    }
}

fn is_one_of(cell: &str, words: &[&str]) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(cell))
}

/// Looks for many jobs that leave at the log's very last instant, and says what it made of them. They
/// are unfinished if that is a date long after all else.
pub(super) fn settle_last_departure(jobs: &mut [Record], has_dates: bool) -> Option<String> {
    let latest_before = |limit: Time| {
        let departures = || jobs.iter().map(|job| job.departure);
        let latest = departures().filter(|time| *time < limit).max()?;
        Some((latest, departures().filter(|time| *time == latest).count()))
    };
    let (last, count) = latest_before(Time::INFINITY).filter(|(_, count)| *count >= PILE.0)?;
    let (before, _) = latest_before(last).filter(|(_, others)| count > PILE.1 * others)?;
    let all_else = jobs.iter().map(|job| job.arrival).fold(before, Time::max);
    let first = jobs.iter().map(|job| job.arrival).min()?;
    if has_dates && last.max(all_else) - all_else > YEAR.max(all_else - first) {
        let open = jobs.iter_mut().filter(|job| job.departure == last);
        open.for_each(|job| job.departure = Time::INFINITY);
        return Some(format!(
            "{count} departures are one date long after all others, so they are taken as placeholders of unfinished jobs"
        ));
    }
    Some(format!(
        "{count} jobs leave at the very last instant of the log, and count as finished; if that is the time of the export, empty those cells"
    ))
}
