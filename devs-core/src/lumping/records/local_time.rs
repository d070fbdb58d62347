//! Dates as nanoseconds since 1970 on the local clock.

use jiff::civil::{Date, DateTime};

use super::date;

pub(super) const EPOCH: Date = jiff::civil::date(1970, 1, 1);

/// Reads a date with or without a time of day, unless its order is ambiguous. An offset is ignored.
pub fn parse(text: &str) -> Option<i128> {
    let stamp = date::parse(text)?;
    let mut readings = stamp.dates?.into_iter().flatten();
    let day = readings.next()?;
    readings
        .all(|other| other == day)
        .then(|| day.duration_since(EPOCH).as_nanos() + stamp.clock.unwrap_or(0))
}

pub(super) fn civil(time: i128) -> Option<DateTime> {
    let span = jiff::SignedDuration::new(
        i64::try_from(time.div_euclid(1_000_000_000)).ok()?,
        time.rem_euclid(1_000_000_000) as i32,
    );
    EPOCH.at(0, 0, 0, 0).checked_add(span).ok()
}

/// As in `2024-03-14 09:00:00`.
pub fn text(time: i128) -> String {
    civil(time).map_or_else(String::new, |time| format!("{} {}", time.date(), time.time()))
}
