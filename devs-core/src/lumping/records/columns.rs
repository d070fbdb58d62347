//! Decides which column plays which role.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::cases::Stage;
use super::names::{self, Vocabulary};
use super::roles::Roles;
use super::row::{Row, is_missing};
use super::scale::{self, Spelling};
use super::table::Layout;
use super::{Columns, Format, Reader, date, local_time, malformed};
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
            None => chooser.arrival(&mut roles, options, notes)?,
        };
        roles.date = roles.date.or_else(|| chooser.date_before(roles.arrival));
        chooser.taken.extend(roles.date);
        if roles.date.is_none() && chooser.spelling(roles.arrival) == Some(Spelling::Clock) {
            roles.date = chooser
                .pick("--date", names::DATE, Spelling::is_date)?
                .or_else(|| chooser.six_digit_date());
        }
        // With --time, the user says that there is one time column.
        if !options.arrivals_only && options.time.is_none() {
            chooser.ends(&mut roles, notes)?;
        }
        if roles.service_start.is_some() && (roles.duration.is_none() || roles.wait.is_some()) {
            return Err(Error::new(
                ErrorKind::Setting,
                "--service-start needs a --duration column, and no --wait",
            ));
        }
        roles.end_date = roles.departure.and_then(|column| chooser.date_before(column));
        if layout.format != Format::Swf {
            chooser.case(&mut roles, options);
        }
        if !options.arrivals_only {
            roles.class = roles.class.or_else(|| chooser.label(names::CLASS));
            roles.outcome = roles.outcome.or_else(|| chooser.label(names::OUTCOME));
        }
        Ok(roles)
    }

    pub(super) fn named(&self, names: &[String]) -> Columns {
        let name = |column: Option<usize>| column.map(|column| names[column].clone());
        let case: Vec<&str> = self.case.iter().map(|column| names[*column].as_str()).collect();
        Columns {
            case: self.has_cases().then(|| case.join(" + ")),
            arrival: names[self.arrival].clone(),
            departure: name(self.departure),
            duration: name(self.duration),
            wait: name(self.wait),
            service_start: name(self.service_start),
            date: name(self.date),
            end_date: name(self.end_date.filter(|_| self.end_date != self.date)),
            event: name(self.event.filter(|_| self.has_cases())),
            lifecycle: name(self.lifecycle.filter(|_| self.has_cases())),
            class: name(self.class),
            outcome: name(self.outcome),
        }
    }
}

/// The column with this name or number.
pub(super) fn find(names: &[String], name: &str) -> Result<usize> {
    let by_number = || name.parse::<usize>().ok()?.checked_sub(1);
    let column = names::position(names.iter().map(String::as_str), name)
        .or_else(|| by_number().filter(|&column| column < names.len()));
    column.ok_or_else(|| {
        Error::new(
            ErrorKind::Setting,
            format_args!("there is no column {}; {}", literal(name), listing(names)),
        )
    })
}

fn listing(names: &[String]) -> String {
    const SHOWN: usize = 30;
    let shown: Vec<_> = names.iter().take(SHOWN).map(|name| literal(name)).collect();
    let more = if names.len() > SHOWN { ", ..." } else { "" };
    format!("the columns are {}{more}", shown.join(", "))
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
        let all = |names: &[String]| {
            names.iter().map(|name| find(self.names, name)).collect::<Result<Vec<_>>>()
        };
        let (ignored, case) = (all(&options.ignored_columns)?, all(&options.case)?);
        let (numbers, features) = (all(&options.number_columns)?, all(&options.feature_columns)?);
        self.taken.extend(ignored.iter().chain(&case));
        let mut take = |name: &Option<String>| {
            let column = name.as_deref().map(|name| find(self.names, name)).transpose()?;
            self.taken.extend(column);
            Ok::<_, Error>(column)
        };
        let roles = Roles {
            departure: take(&options.departure)?,
            duration: take(&options.duration)?,
            wait: take(&options.wait)?,
            service_start: take(&options.service_start)?,
            date: take(&options.date)?,
            event: take(&options.event)?,
            class: take(&options.class)?,
            outcome: take(&options.outcome)?,
            case,
            numbers,
            features,
            ignored,
            ..Roles::default()
        };
        Ok((roles, take(&options.arrival)?.or(take(&options.time)?)))
    }

    fn values(&self, column: usize) -> impl Iterator<Item = &str> {
        self.sample.iter().map(move |row| row.cell(column)).filter(|cell| !is_missing(cell))
    }

    fn six_digit_date(&mut self) -> Option<usize> {
        let is_date = |column: &usize| {
            self.values(*column).next().is_some()
                && self.values(*column).all(|cell| date::six_digits(cell).is_some())
        };
        let column = self.ranked(names::DATE).into_iter().map(|(_, column)| column).find(is_date);
        self.taken.extend(column);
        column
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

    /// The column whose name fits best, among those that hold suitable values, or else none.
    fn pick(
        &mut self,
        flag: &str,
        vocabulary: Vocabulary,
        suits: fn(Spelling) -> bool,
    ) -> Result<Option<usize>> {
        let mut ranked = self.ranked(vocabulary);
        ranked.retain(|&(_, column)| self.spelling(column).is_none_or(suits));
        if ranked.iter().any(|&(_, column)| self.spelling(column).is_some()) {
            ranked.retain(|&(_, column)| self.spelling(column).is_some());
        }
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

    fn arrival(
        &mut self,
        roles: &mut Roles,
        options: &Reader,
        notes: &mut Vec<String>,
    ) -> Result<usize> {
        let by_name = self.pick("--arrival", names::ARRIVAL, Spelling::is_instant)?;
        if let Some(column) = by_name.filter(|column| self.spelling(*column).is_some()) {
            return Ok(column);
        }
        self.other_arrival(roles, options, notes).or_else(|error| by_name.ok_or(error))
    }

    fn other_arrival(
        &mut self,
        roles: &mut Roles,
        options: &Reader,
        notes: &mut Vec<String>,
    ) -> Result<usize> {
        // Beside a column of dates, a number called "time" is more likely a duration.
        let suitable: [fn(Spelling) -> bool; 3] =
            [|spelling| spelling == Spelling::Clock, Spelling::is_date, Spelling::is_instant];
        let has_full_dates =
            self.free().any(|column| scale::has_date_and_time(self.sample, column));
        let is_epoch = |column: usize| scale::epoch_unit(self.sample, column).is_some();
        let numbers_may_do =
            !has_full_dates || self.ranked(names::TIME).iter().any(|&(_, column)| is_epoch(column));
        for suits in &suitable[usize::from(has_full_dates)..2 + usize::from(numbers_may_do)] {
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
        let found = [candidates.next(), candidates.next(), candidates.next()];
        if let ([Some(first), Some(second), None], false) =
            (found, roles.has_ends() || options.arrivals_only)
            && self.is_before(first, second)
        {
            let [arrival, departure] = [first, second].map(|column| literal(&self.names[column]));
            notes.push(format!("{arrival} and {departure} are the only dates, and are taken as arrival and departure; see --arrival and --departure"));
            roles.departure = Some(second);
            self.taken.extend([first, second]);
            return Ok(first);
        }
        let [Some(column), None, _] = found else {
            return Err(malformed(format_args!(
                "no column is clearly the arrival time; name it with --arrival, or with --time in \
                 an event log; {}",
                listing(self.names)
            )));
        };
        let has_clock = self.date_before(column + 1).is_some()
            && self.names.get(column + 1).is_some_and(|name| !is_something_else(name));
        let column = column + usize::from(has_clock);
        self.taken.insert(column);
        Ok(column)
    }

    /// Whether both columns have dates with times of day, and the first is nearly always the earlier.
    fn is_before(&self, first: usize, second: usize) -> bool {
        let pairs = self.sample.iter().filter_map(|row| {
            Some((local_time::parse(row.cell(first))?, local_time::parse(row.cell(second))?))
        });
        let (ordered, others): (Vec<_>, Vec<_>) =
            pairs.partition(|(first, second)| first <= second);
        ordered.len() > 20 * others.len()
            && [first, second].iter().all(|column| scale::has_date_and_time(self.sample, *column))
    }

    /// Finds the departure, or else the duration.
    fn ends(&mut self, roles: &mut Roles, notes: &mut Vec<String>) -> Result<()> {
        let mut empty_departure = None;
        if !roles.has_ends() && roles.wait.is_none() && roles.service_start.is_none() {
            roles.departure = self.pick("--departure", names::DEPARTURE, Spelling::is_instant)?;
            empty_departure = roles.departure.take_if(|column| self.spelling(*column).is_none());
        }
        if !roles.has_ends() {
            roles.duration = self.pick("--duration", names::DURATION, Spelling::is_span)?;
            // These may mean the whole time or only the service.
            if roles
                .duration
                .is_some_and(|column| names::rank(&self.names[column], names::DURATION) > Some(0))
            {
                self.start_or_wait(roles, notes)?;
            }
        }
        if !roles.has_ends() {
            roles.duration = self.pick("--duration", names::SERVICE, Spelling::is_span)?;
            if let Some(column) = roles.duration {
                if roles.wait.is_none() && roles.service_start.is_none() {
                    roles.wait = self.pick("--wait", names::WAIT, Spelling::is_span)?;
                }
                self.start_or_wait(roles, notes)?;
                if roles.wait.is_none() && roles.service_start.is_none() {
                    notes.push(format!(
                        "{} is taken as the whole time in system; --wait adds a column of waits",
                        literal(&self.names[column])
                    ));
                }
            }
        }
        if empty_departure.is_some()
            && roles.duration.is_none_or(|column| self.spelling(column).is_none())
        {
            (roles.departure, roles.duration, roles.wait, roles.service_start) =
                (empty_departure, None, None, None);
        }
        if !roles.has_ends() && roles.wait.is_some() {
            return Err(Error::new(ErrorKind::Setting, "--wait needs a --duration column"));
        }
        Ok(())
    }

    /// A log with a start beside its arrival counts its durations from that start.
    fn start_or_wait(&mut self, roles: &mut Roles, notes: &mut Vec<String>) -> Result<()> {
        if roles.wait.is_some() || roles.service_start.is_some() {
            return Ok(());
        }
        let start = self.pick("--service-start", names::START, Spelling::is_instant)?;
        roles.service_start =
            start.filter(|column| self.spelling(*column) == self.spelling(roles.arrival));
        if let (Some(start), Some(duration)) = (roles.service_start, roles.duration) {
            let [start, duration] = [start, duration].map(|column| literal(&self.names[column]));
            notes.push(format!("{duration} is taken to count from {start}, so the wait before is added; --duration {duration} takes it as the whole time"));
        }
        Ok(())
    }

    /// Finds the columns of an event log by their names. `repeats` then looks at the values.
    fn case(&mut self, roles: &mut Roles, options: &Reader) {
        if !roles.has_cases() {
            roles.case.extend(self.label(names::CASE));
        }
        roles.lifecycle = (0..self.names.len())
            .filter(|column| !roles.ignored.contains(column))
            .find(|column| Stage::fills(self.values(*column)));
        self.taken.extend(roles.lifecycle);
        let has_final = |column: &usize| {
            self.values(*column)
                .any(|cell| options.final_events.iter().any(|last| last.eq_ignore_ascii_case(cell)))
        };
        let variety = |column: &usize| self.values(*column).collect::<HashSet<_>>().len();
        let named: Vec<(usize, usize)> = self.ranked(names::EVENT);
        let with_final = named
            .iter()
            .map(|(_, column)| *column)
            .chain(self.free())
            .chain(roles.lifecycle)
            .find(has_final);
        let likeliest = named
            .iter()
            .min_by_key(|(rank, column)| (*rank, Reverse(variety(column))))
            .map(|(_, column)| *column);
        roles.event = roles.event.or(with_final).or(likeliest);
        // A column such as `status` can name the final event and give the outcome too.
        self.taken.extend(
            roles
                .event
                .filter(|column| names::rank(&self.names[*column], names::OUTCOME).is_none()),
        );
        if !roles.has_cases() && roles.event.is_some() && options.arrival.is_none() {
            let column = self.label(names::IDENTIFIER);
            let repeats = |column: &usize| {
                self.values(*column).collect::<HashSet<_>>().len() < self.values(*column).count()
            };
            roles.case.extend(column.filter(|column| repeats(column) || !roles.has_ends()));
        }
    }
}
