//! Reads the times and numbers of a row.

use jiff::SignedDuration;
use jiff::civil::Date;
use jiff::tz::{TimeZone, TimeZoneDatabase};

use super::conventions::{Conventions, Doubt};
use super::roles::Roles;
use super::row::{Row, is_missing};
use super::scale::{EPOCH_SECONDS, Scale, Scales};
use super::{DateOrder, DecimalMark, Format, Reader, SkipReason, Unit, date, layout};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text::literal;

/// The times of one row in nanoseconds, or in billionths of the log's own unit.
#[derive(Clone, Copy)]
pub(super) struct Times {
    pub(super) start: i128,
    pub(super) end: Option<i128>,
}

/// Why a row cannot be used, and the column at fault.
pub(super) enum Flaw {
    Skip { reason: SkipReason, column: Option<usize> },
    Doubt { doubt: Doubt, column: usize },
}

impl Flaw {
    fn skip(reason: SkipReason, column: usize) -> Self {
        Self::Skip { reason, column: Some(column) }
    }

    fn from_doubt(reason: SkipReason, column: usize) -> impl Fn(Doubt) -> Self {
        move |doubt| match doubt {
            Doubt::Unreadable => Self::skip(reason, column),
            _ => Self::Doubt { doubt, column },
        }
    }
}

pub(super) struct Values {
    pub(super) roles: Roles,
    pub(super) scales: Scales,
    pub(super) conventions: Conventions,
    /// The number columns of the row last read.
    pub(super) numbers: Vec<f64>,
    /// The arrival of the row last read, which may be known though the row has a flaw.
    pub(super) arrival: Option<i128>,
    is_swf: bool,
    zone: Option<TimeZone>,
    has_offsets: Option<bool>,
}

impl Values {
    pub(super) fn new(
        roles: Roles,
        scales: Scales,
        format: Format,
        options: &Reader,
    ) -> Result<Self> {
        let zone = options.time_zone.as_deref().map(|name| {
            // The machine's database may be newer than ours, but it may also be missing or partial.
            TimeZone::get(name).or_else(|_| TimeZoneDatabase::bundled().get(name)).map_err(|_| {
                let known = "try one like UTC or Europe/Stockholm";
                let cause = format_args!("--time-zone {} is unknown; {known}", literal(name));
                Error::new(ErrorKind::Setting, cause)
            })
        });
        Ok(Self {
            roles,
            scales,
            conventions: Conventions::new(options, format),
            numbers: Vec::new(),
            arrival: None,
            is_swf: format == Format::Swf,
            zone: zone.transpose()?,
            has_offsets: None,
        })
    }

    pub(super) fn read(&mut self, row: &Row) -> Result<Times, Flaw> {
        self.arrival = None;
        if row.is_malformed {
            return Err(Flaw::Skip { reason: SkipReason::MalformedRow, column: None });
        }
        if self.is_swf && matches!(row.cell(layout::SWF_STATUS), "2" | "3" | "4") {
            return Err(Flaw::skip(SkipReason::PartOfJob, layout::SWF_STATUS));
        }
        let Roles { arrival, departure, case, .. } = self.roles;
        self.arrival = self.instant(row, arrival, self.scales.arrival)?;
        let mut end = match departure {
            Some(column) => self.instant(row, column, self.scales.departure)?,
            None => None,
        };
        // An event of which only the end was logged is still a time of its case.
        let start = self.arrival.or(end.filter(|_| case.is_some()));
        let start = start.ok_or(Flaw::Skip { reason: SkipReason::NoArrival, column: None })?;
        if case.is_some_and(|column| row.cell(column).is_empty()) {
            return Err(Flaw::Skip { reason: SkipReason::NoCase, column: None });
        }
        if let Some(duration) = self.time_in_system(row)? {
            end = Some(start + duration);
        }
        if end.is_some_and(|end| end < start) {
            return Err(Flaw::Skip {
                reason: SkipReason::DepartureBeforeArrival,
                column: departure,
            });
        }
        self.read_numbers(row)?;
        Ok(Times { start, end })
    }

    fn is_unknown(&self, cell: &str) -> bool {
        is_missing(cell) || self.is_swf && cell.starts_with('-')
    }

    fn instant(&mut self, row: &Row, column: usize, scale: Scale) -> Result<Option<i128>, Flaw> {
        let cell = row.cell(column);
        if self.is_unknown(cell) {
            return Ok(None);
        }
        let flaw = |column| Flaw::from_doubt(SkipReason::UnreadableTime, column);
        let unreadable = |column| flaw(column)(Doubt::Unreadable);
        if let Scale::Epoch(_) | Scale::Numbers(_) = scale {
            let number = self.conventions.number(cell).map_err(flaw(column))?;
            let time = match scale.unit().unwrap_or(Unit::Seconds) {
                // A spreadsheet's days are good to the millisecond; the rest is rounding noise.
                Unit::Days => number.times(86_400_000) * 1_000_000,
                unit => number.times(unit.nanoseconds()),
            };
            // Seconds among milliseconds, or a zero for "unknown", would land in 1970.
            let is_stray =
                matches!(scale, Scale::Epoch(_)) && time < (*EPOCH_SECONDS.start() * 1e7) as i128;
            return if is_stray { Err(unreadable(column)) } else { Ok(Some(time)) };
        }
        let stamp = date::parse(cell).ok_or_else(|| unreadable(column))?;
        let clock = stamp.clock.unwrap_or(0);
        let end_date = self.roles.end_date.filter(|_| self.roles.departure == Some(column));
        let (dates, source) = match (scale, stamp.dates, end_date.or(self.roles.date)) {
            (Scale::Dates, dates, _) => (dates, column),
            (_, None, Some(other)) => {
                (date::parse(row.cell(other)).and_then(|day| day.dates), other)
            }
            (_, None, None) => return Ok(Some(clock - stamp.offset.unwrap_or(0))),
            _ => (None, column),
        };
        let day = self.conventions.date(dates.unwrap_or_default()).map_err(flaw(source))?;
        self.since_epoch(day, clock, stamp.offset).map(Some).map_err(flaw(column))
    }

    fn since_epoch(&mut self, day: Date, clock: i128, offset: Option<i128>) -> Result<i128, Doubt> {
        const EPOCH: Date = jiff::civil::date(1970, 1, 1);
        if let (Some(zone), None) = (&self.zone, offset) {
            let midnight = day.to_datetime(jiff::civil::Time::midnight());
            let clock = i64::try_from(clock).map_err(|_| Doubt::Unreadable)?;
            let local = midnight.checked_add(SignedDuration::from_nanos(clock));
            let instant = local.and_then(|local| zone.to_timestamp(local));
            return instant.map(|instant| instant.as_nanosecond()).map_err(|_| Doubt::Unreadable);
        }
        let has_offset = offset.is_some();
        if *self.has_offsets.get_or_insert(has_offset) != has_offset {
            return Err(Doubt::MixedZones);
        }
        Ok(day.duration_since(EPOCH).as_nanos() + clock - offset.unwrap_or(0))
    }

    /// The wait and the duration together. `None` if there is no duration.
    fn time_in_system(&mut self, row: &Row) -> Result<Option<i128>, Flaw> {
        let parts =
            [(self.roles.duration, self.scales.duration), (self.roles.wait, self.scales.wait)];
        let mut total = None;
        for (column, unit) in parts {
            let Some(column) = column else { break };
            let cell = row.cell(column);
            if self.is_unknown(cell) {
                let is_unfinished = total.is_none() && !self.is_swf;
                let unknown = Flaw::skip(SkipReason::UnknownDuration, column);
                return if is_unfinished { Ok(None) } else { Err(unknown) };
            }
            let span = match self.conventions.number(cell) {
                Ok(number) => Ok(number.times(unit.unwrap_or(Unit::Seconds).nanoseconds())),
                Err(Doubt::Unreadable) => date::span(cell, unit).ok_or(Doubt::Unreadable),
                Err(doubt) => Err(doubt),
            };
            match span.map_err(Flaw::from_doubt(SkipReason::UnreadableTime, column))? {
                ..0 => return Err(Flaw::skip(SkipReason::DepartureBeforeArrival, column)),
                span => total = Some(total.unwrap_or(0) + span),
            }
        }
        Ok(total)
    }

    fn read_numbers(&mut self, row: &Row) -> Result<(), Flaw> {
        self.numbers.clear();
        for &column in &self.roles.numbers {
            let flaw = Flaw::from_doubt(SkipReason::UnreadableNumber, column);
            let cell = row.cell(column);
            // Many events of a case have no value, and that must not shorten the case.
            if self.roles.case.is_some() && is_missing(cell) {
                self.numbers.push(f64::NAN);
                continue;
            }
            let number = self.conventions.number(cell).map_err(&flaw)?;
            let value = number.to_f64();
            if !value.is_finite() || self.is_swf && number.is_negative() {
                return Err(flaw(Doubt::Unreadable));
            }
            self.numbers.push(value);
        }
        Ok(())
    }

    /// How the times were written, in words.
    pub(super) fn time_format(&self) -> String {
        let mut words = vec![match self.scales.arrival {
            Scale::Dates => "dates".to_owned(),
            Scale::Clock => "times of day".to_owned(),
            Scale::Epoch(unit) => format!("epoch {unit}"),
            Scale::Numbers(Some(unit)) => unit.to_string(),
            Scale::Numbers(None) => "numbers in the log's own unit".to_owned(),
        }];
        words.extend(self.conventions.date_order().map(|order| match order {
            DateOrder::DayFirst => "day first".to_owned(),
            DateOrder::MonthFirst => "month first".to_owned(),
            DateOrder::YearFirst => "year first".to_owned(),
        }));
        words.extend(match (self.zone.as_ref().and_then(TimeZone::iana_name), self.has_offsets) {
            (Some(zone), _) => Some(format!("in {zone}")),
            (None, Some(true)) => Some("with offsets".to_owned()),
            (None, Some(false)) => Some("without a time zone".to_owned()),
            (None, None) => None,
        });
        if self.conventions.decimal_mark() == Some(DecimalMark::Comma) {
            words.push("decimal comma".to_owned());
        }
        words.extend(self.scales.duration.map(|unit| format!("durations in {unit}")));
        words.join(", ")
    }
}
