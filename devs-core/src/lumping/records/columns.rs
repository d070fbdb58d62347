//! Decides which column plays which role.

use std::collections::HashSet;

use super::names::{self, Vocabulary};
use super::roles::Roles;
use super::row::{Row, is_missing};
use super::scale::{self, Spelling};
use super::table::Layout;
use super::{Columns, Format, Reader, malformed};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text::literal;

impl Roles {
    pub(super) fn detect(
        layout: &Layout,
        sample: &[Row],
        options: &Reader,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let mut chooser = Chooser { names: &layout.names, sample, taken: HashSet::new() };
        let (mut roles, arrival) = chooser.given(options)?;
        roles.arrival = match arrival {
            Some(column) => column,
            None => chooser.arrival()?,
        };
        roles.date = roles.date.or_else(|| chooser.date_before(roles.arrival));
        chooser.taken.extend(roles.date);
        if roles.date.is_none() && chooser.spelling(roles.arrival) == Some(Spelling::Clock) {
            roles.date = chooser.pick("--date", names::DATE, Spelling::is_date)?;
        }
        // With --time, the user says that there is one time column.
        if !options.arrivals_only && options.time.is_none() {
            chooser.ends(&mut roles, notes)?;
        }
        roles.end_date = roles.departure.and_then(|column| chooser.date_before(column));
        if layout.format != Format::Swf {
            chooser.case(&mut roles, options, notes);
        }
        if !options.arrivals_only {
            roles.class = roles.class.or_else(|| chooser.label(names::CLASS));
            roles.outcome = roles.outcome.or_else(|| chooser.label(names::OUTCOME));
        }
        if !options.final_events.is_empty() && (roles.case.is_none() || roles.event.is_none()) {
            let cause = "--final-event needs the columns --case and --event";
            return Err(Error::new(ErrorKind::Setting, cause));
        }
        Ok(roles)
    }

    pub(super) fn named(&self, names: &[String]) -> Columns {
        let name = |column: Option<usize>| column.map(|column| names[column].clone());
        Columns {
            case: name(self.case),
            arrival: names[self.arrival].clone(),
            departure: name(self.departure),
            duration: name(self.duration),
            wait: name(self.wait),
            date: name(self.date),
            class: name(self.class),
            outcome: name(self.outcome),
        }
    }
}

struct Chooser<'a> {
    names: &'a [String],
    sample: &'a [Row],
    taken: HashSet<usize>,
}

impl Chooser<'_> {
    /// The columns that the user named, and among them the arrival.
    fn given(&mut self, options: &Reader) -> Result<(Roles, Option<usize>)> {
        for (flags, both) in [
            ("--arrival or --time", options.arrival.is_some() && options.time.is_some()),
            (
                "--departure or --duration",
                options.departure.is_some() && options.duration.is_some(),
            ),
            ("--departure or --wait", options.departure.is_some() && options.wait.is_some()),
        ] {
            if both {
                return Err(Error::new(ErrorKind::Setting, format_args!("give {flags}, not both")));
            }
        }
        for name in &options.ignored_columns {
            self.taken.insert(self.find(name)?);
        }
        let numbers = options.number_columns.iter().map(|name| self.find(name));
        let numbers = numbers.collect::<Result<_>>()?;
        let mut take = |name: &Option<String>| {
            let column = name.as_deref().map(|name| self.find(name)).transpose()?;
            self.taken.extend(column);
            Ok::<_, Error>(column)
        };
        let roles = Roles {
            arrival: 0,
            departure: take(&options.departure)?,
            duration: take(&options.duration)?,
            wait: take(&options.wait)?,
            date: take(&options.date)?,
            end_date: None,
            case: take(&options.case)?,
            event: take(&options.event)?,
            class: take(&options.class)?,
            outcome: take(&options.outcome)?,
            numbers,
        };
        Ok((roles, take(&options.arrival)?.or(take(&options.time)?)))
    }

    fn find(&self, name: &str) -> Result<usize> {
        let by_number = || name.parse::<usize>().ok()?.checked_sub(1);
        let column = names::position(self.names.iter().map(String::as_str), name)
            .or_else(|| by_number().filter(|&column| column < self.names.len()));
        column.ok_or_else(|| {
            let cause = format_args!("there is no column {}; {}", literal(name), self.listing());
            Error::new(ErrorKind::Setting, cause)
        })
    }

    fn listing(&self) -> String {
        const SHOWN: usize = 30;
        let shown: Vec<_> = self.names.iter().take(SHOWN).map(|name| literal(name)).collect();
        let more = if self.names.len() > SHOWN { ", ..." } else { "" };
        format!("the columns are {}{more}", shown.join(", "))
    }

    fn free(&self) -> impl Iterator<Item = usize> {
        (0..self.names.len()).filter(|column| !self.taken.contains(column))
    }

    fn spelling(&self, column: usize) -> Option<Spelling> {
        scale::spelling_of(self.sample, column)
    }

    /// The column before a time of day, if it holds the date that goes with it.
    fn date_before(&self, column: usize) -> Option<usize> {
        column.checked_sub(1).filter(|&before| {
            self.spelling(column) == Some(Spelling::Clock)
                && self.spelling(before) == Some(Spelling::Date)
                && !scale::has_date_and_time(self.sample, before)
        })
    }

    /// The free columns whose names fit a role, best first.
    fn ranked(&self, vocabulary: Vocabulary) -> Vec<(usize, usize)> {
        let rank = |column: usize| Some((names::rank(&self.names[column], vocabulary)?, column));
        let mut ranked: Vec<_> = self.free().filter_map(rank).collect();
        ranked.sort_unstable();
        ranked
    }

    /// The column whose name fits best, among those that hold suitable values or none yet.
    fn pick(
        &mut self,
        flag: &str,
        vocabulary: Vocabulary,
        suits: fn(Spelling) -> bool,
    ) -> Result<Option<usize>> {
        let mut ranked = self.ranked(vocabulary);
        ranked.retain(|&(_, column)| self.spelling(column).is_none_or(suits));
        // "Start date" and "Start time" are one time, not two.
        ranked.dedup_by(|later, earlier| {
            let is_pair = self.date_before(later.1) == Some(earlier.1);
            if is_pair {
                *earlier = *later;
            }
            is_pair
        });
        if let [(best, one), (next, other), ..] = ranked[..]
            && best == next
        {
            let (one, other) = (literal(&self.names[one]), literal(&self.names[other]));
            let role = flag.trim_start_matches('-');
            return Err(malformed(format_args!(
                "either {one} or {other} could be the {role}; choose one with {flag}"
            )));
        }
        let column = ranked.first().map(|&(_, column)| column);
        self.taken.extend(column);
        Ok(column)
    }

    fn label(&mut self, vocabulary: Vocabulary) -> Option<usize> {
        let &(_, column) = self.ranked(vocabulary).first()?;
        self.taken.insert(column);
        Some(column)
    }

    fn arrival(&mut self) -> Result<usize> {
        if let Some(column) = self.pick("--arrival", names::ARRIVAL, Spelling::is_instant)? {
            return Ok(column);
        }
        // Beside a column of dates, a number called "time" is more likely a duration.
        let suitable: [fn(Spelling) -> bool; 3] =
            [|spelling| spelling == Spelling::Clock, Spelling::is_date, Spelling::is_instant];
        let has_full_dates =
            self.free().any(|column| scale::has_date_and_time(self.sample, column));
        for suits in &suitable[usize::from(has_full_dates)..] {
            if let Some(column) = self.pick("--time", names::TIME, *suits)? {
                return Ok(column);
            }
        }
        let is_something_else = |name: &str| {
            let others = [names::DEPARTURE, names::DURATION, names::SERVICE, names::WAIT];
            names::is_gap(name) || others.iter().any(|other| names::rank(name, other).is_some())
        };
        let filled: Vec<_> =
            self.free().filter(|&column| self.spelling(column).is_some()).collect();
        let suits = if filled.len() == 1 { Spelling::is_instant } else { Spelling::is_date };
        let mut candidates = filled.iter().copied().filter(|&column| {
            self.spelling(column).is_some_and(suits) && !is_something_else(&self.names[column])
        });
        let (Some(column), None) = (candidates.next(), candidates.next()) else {
            return Err(malformed(format_args!(
                "no column is clearly the arrival time; name it with --arrival, or with --time in \
                 an event log; {}",
                self.listing()
            )));
        };
        let has_clock = self.date_before(column + 1).is_some()
            && self.names.get(column + 1).is_some_and(|name| !is_something_else(name));
        let column = column + usize::from(has_clock);
        self.taken.insert(column);
        Ok(column)
    }

    /// Finds the departure, or else the duration.
    fn ends(&mut self, roles: &mut Roles, notes: &mut Vec<String>) -> Result<()> {
        if !roles.has_ends() && roles.wait.is_none() {
            roles.departure = self.pick("--departure", names::DEPARTURE, Spelling::is_instant)?;
        }
        if !roles.has_ends() {
            roles.duration = self.pick("--duration", names::DURATION, Spelling::is_span)?;
        }
        if !roles.has_ends() {
            roles.duration = self.pick("--duration", names::SERVICE, Spelling::is_span)?;
            if roles.duration.is_some() && roles.wait.is_none() {
                roles.wait = self.pick("--wait", names::WAIT, Spelling::is_span)?;
            }
            if let (Some(column), None) = (roles.duration, roles.wait) {
                notes.push(format!(
                    "{} is taken as the whole time in system; --wait adds a column of waits",
                    literal(&self.names[column])
                ));
            }
        }
        if !roles.has_ends() {
            if roles.wait.is_some() {
                return Err(Error::new(ErrorKind::Setting, "--wait needs a --duration column"));
            }
            let could_end = |&column: &usize| {
                self.spelling(column).is_some_and(Spelling::is_date)
                    || names::rank(&self.names[column], names::DEPARTURE).is_some()
            };
            notes.extend(self.free().find(could_end).map(|column| {
                let name = literal(&self.names[column]);
                format!("{name} is not used; if it holds departures, name it with --departure")
            }));
        }
        Ok(())
    }

    /// Finds the case column, if this is an event log.
    fn case(&mut self, roles: &mut Roles, options: &Reader, notes: &mut Vec<String>) {
        roles.case = roles.case.or_else(|| self.label(names::CASE));
        roles.event = roles.event.or_else(|| self.label(names::EVENT));
        if roles.case.is_some() {
            return;
        }
        let Some(column) = self.label(names::IDENTIFIER) else { return };
        let mut seen = HashSet::new();
        let cells = self.sample.iter().map(|row| row.cell(column));
        let repeats = cells.filter(|cell| !is_missing(cell)).any(|cell| !seen.insert(cell));
        if roles.event.is_some() && (repeats || !roles.has_ends()) && options.arrival.is_none() {
            roles.case = Some(column);
        } else if repeats {
            notes.push(format!(
                "values of {} repeat, yet each row is taken as a job; --case joins such rows",
                literal(&self.names[column])
            ));
        }
    }
}
