//! The pass over a file that turns its rows into a [`Log`].

use std::path::Path;

use super::cases::{Cases, Event};
use super::columns::Roles;
use super::conventions::{Doubt, Question};
use super::jobs::{Jobs, Labels};
use super::lines::Lines;
use super::row::Row;
use super::scale::Evidence;
use super::table::Table;
use super::values::{Flaw, Times, Values};
use super::{Format, Log, Reader, Record, SkipReason, Skipped, Summary};
use super::{layout, malformed, names, on_line, quoted};
use crate::error::{ErrorKind, Result};
use crate::time::Time;

pub(super) fn read(path: &Path, options: &Reader) -> Result<Log> {
    let lines = Lines::open(path, options.encoding.as_deref())?;
    let layout = layout::detect(path, &lines, options)?;
    let mut sample = Table::new(lines.preview(), layout.clone()).sample();
    if sample.iter().any(|row| !row.is_malformed) {
        sample.retain(|row| !row.is_malformed);
    }
    let mut notes = Vec::new();
    let roles = Roles::detect(&layout, &sample, options, &mut notes)?;
    let evidence = Evidence { layout: &layout, sample: &sample, options, notes: &mut notes };
    let scales = evidence.scales(&roles)?;
    let mut pass = Pass {
        path,
        options,
        sample,
        notes,
        classes: Labels::new("class", roles.class),
        outcomes: Labels::new("outcome", roles.outcome),
        values: Values::new(roles, scales, layout.format, options)?,
        table: Table::new(lines, layout),
        jobs: Jobs::default(),
        cases: Cases::default(),
        rows_used: 0,
        skipped: Vec::new(),
    };
    pass.read_rows()?;
    pass.check_usable()?;
    Ok(pass.into_log())
}

struct Pass<'a> {
    path: &'a Path,
    options: &'a Reader,
    sample: Vec<Row>,
    table: Table,
    values: Values,
    classes: Labels,
    outcomes: Labels,
    jobs: Jobs,
    cases: Cases,
    rows_used: u64,
    skipped: Vec<Skipped>,
    notes: Vec<String>,
}

impl Pass<'_> {
    fn read_rows(&mut self) -> Result<()> {
        // A row that starts with "Total" is held back: it is data unless it is the last, and the
        // only one of its kind.
        let (mut row, mut held, mut may_hold) = (Row::default(), None, true);
        while self.table.next(&mut row)? {
            if let Some(earlier) = held.take() {
                self.add(&earlier)?;
            }
            if may_hold && self.table.layout.format == Format::Delimited && is_totals(&row) {
                (held, may_hold) = (Some(row.clone()), false);
            } else {
                self.add(&row)?;
            }
        }
        held.map_or(Ok(()), |row| self.skip(&row, SkipReason::NotData, None))
    }

    fn add(&mut self, row: &Row) -> Result<()> {
        loop {
            match self.values.read(row) {
                Ok(times) => return self.keep(row, times),
                Err(Flaw::Skip { reason, column }) => {
                    if let (Some(arrival), None) = (self.values.arrival, self.values.roles.case) {
                        let arrival = self.jobs.place(arrival, row.line)?;
                        self.jobs.other_arrivals.push(arrival);
                    }
                    return self.skip(row, reason, column);
                }
                Err(Flaw::Doubt { doubt, column }) => {
                    let cell = row.cell(column);
                    if !matches!(doubt, Doubt::Ambiguous(question) if self.settle(question, cell)?)
                    {
                        let name = quoted(&self.table.layout.names[column]);
                        let cause =
                            format_args!("{} in {name} {}", quoted(cell), doubt.explanation());
                        return Err(on_line(ErrorKind::Format, row.line, cause));
                    }
                }
            }
        }
    }

    /// Looks ahead for a value that answers the question, through the whole file if need be.
    fn settle(&mut self, question: Question, cell: &str) -> Result<bool> {
        let Values { roles, conventions, .. } = &mut self.values;
        let times = [Some(roles.arrival), roles.departure, roles.duration, roles.wait, roles.date];
        let mut answers = |row: &Row| {
            let mut columns = times.iter().flatten().chain(&roles.numbers);
            !row.is_malformed
                && columns.any(|&column| conventions.learn(question, row.cell(column)))
        };
        if self.sample.iter().any(&mut answers) {
            return Ok(true);
        }
        // A pipe cannot be read twice.
        if !self.table.lines.is_short && self.path.is_file() {
            let lines = Lines::open(self.path, self.options.encoding.as_deref())?;
            let (mut table, mut row) =
                (Table::new(lines, self.table.layout.clone()), Row::default());
            while table.next(&mut row)? {
                if answers(&row) {
                    return Ok(true);
                }
            }
        }
        if question == Question::DecimalMark && self.table.layout.delimiter == b';' {
            let cell = quoted(cell);
            self.notes.push(format!("{cell} is taken to have a decimal point; see --decimal-mark"));
        }
        Ok(conventions.assume(question, cell))
    }

    fn keep(&mut self, row: &Row, Times { start, end }: Times) -> Result<()> {
        let Values { roles, numbers, .. } = &self.values;
        let names = &self.table.layout.names;
        let arrival = self.jobs.place(start, row.line)?;
        let departure = end.map(|end| self.jobs.place(end, row.line)).transpose()?;
        let record = Record {
            arrival,
            departure: departure.unwrap_or(if roles.case.is_some() {
                arrival
            } else {
                Time::INFINITY
            }),
            class: self.classes.index(row, names)?,
            outcome: self.outcomes.index(row, names)?,
        };
        self.rows_used += 1;
        let Some(case) = roles.case else {
            self.jobs.records.push(record);
            self.jobs.numbers.extend(numbers);
            return Ok(());
        };
        let (finals, name) =
            (&self.options.final_events, roles.event.map_or("", |at| row.cell(at)));
        let event = Event {
            case: row.cell(case),
            record,
            numbers,
            is_open: roles.has_ends() && end.is_none(),
            is_final: finals.is_empty()
                || finals.iter().any(|last| last.eq_ignore_ascii_case(name)),
        };
        self.cases.add(&event, &mut self.jobs.records, &mut self.jobs.numbers);
        Ok(())
    }

    fn skip(&mut self, row: &Row, reason: SkipReason, column: Option<usize>) -> Result<()> {
        let arrival = self.values.roles.arrival;
        let is_header = row.cell(arrival) == self.table.layout.names[arrival]
            && reason == SkipReason::UnreadableTime;
        let reason = if is_header { SkipReason::NotData } else { reason };
        let text = column.map_or(row.source.as_str(), |column| row.cell(column));
        if self.options.strict_rows {
            let cause = format_args!("{reason} ({}), which --strict-rows refuses", quoted(text));
            return Err(on_line(ErrorKind::Format, row.line, cause));
        }
        Skipped::count(&mut self.skipped, reason, row.line, text);
        Ok(())
    }

    /// Refuses a log that was mostly misunderstood: the rest would be a biased sample.
    fn check_usable(&self) -> Result<()> {
        use SkipReason::{DepartureBeforeArrival, MalformedRow, UnreadableTime};
        const STRAY_ROWS: u64 = 5;
        let Some(worst) = self.skipped.iter().max_by_key(|skipped| skipped.rows) else {
            return if self.rows_used > 0 { Ok(()) } else { Err(malformed("there are no rows")) };
        };
        let is_suspect =
            matches!(worst.reason, MalformedRow | UnreadableTime | DepartureBeforeArrival);
        if self.rows_used > 0 && !(is_suspect && worst.rows > self.rows_used.max(STRAY_ROWS)) {
            return Ok(());
        }
        let flags = match worst.reason {
            MalformedRow => "--delimiter and --log-format",
            _ => "--arrival, --departure, --duration, --date-order and --decimal-mark",
        };
        let columns = self.values.roles.named(&self.table.layout.names);
        Err(malformed(format_args!(
            "too few rows can be used ({}); {worst}; the columns were taken as {columns}; see {flags}",
            self.rows_used
        )))
    }

    fn into_log(mut self) -> Log {
        self.note_file();
        let has_ends = self.close_cases();
        let Self { table: Table { lines, layout, .. }, values, mut jobs, skipped, .. } = self;
        let classes = self.classes.sort(&mut jobs.records, |job| &mut job.class);
        let outcomes = self.outcomes.sort(&mut jobs.records, |job| &mut job.outcome);
        let numbers = jobs.sort(values.roles.numbers.len());
        let all_arrivals = jobs.all_arrivals();
        let jobs = jobs.records;

        let sojourns = jobs.iter().filter_map(Record::sojourn);
        let (finished, ticks) =
            sojourns.fold((0, 0), |(count, sum), time| (count + 1, sum + u128::from(time.ticks())));
        let last = all_arrivals
            .as_ref()
            .map_or(jobs.last().map(Record::arrival), |all| all.last().copied());
        let guess = lines.first_guess.map(|_| encoding_rs::WINDOWS_1252);
        let has_delimiter = layout.format == Format::Delimited && layout.names.len() > 1;
        let summary = Summary {
            format: layout.format,
            gzip: lines.gzip,
            encoding: lines.encoding.or(guess).unwrap_or(encoding_rs::UTF_8).name().to_owned(),
            delimiter: has_delimiter.then_some(layout.delimiter.into()),
            header_line: layout.header_line,
            columns: values.roles.named(&layout.names),
            time_format: values.time_format(),
            in_seconds: values.scales.arrival.unit().is_some(),
            rows_used: self.rows_used,
            skipped: skipped.iter().map(|skipped| skipped.rows).sum(),
            skipped_by_reason: skipped,
            jobs: jobs.len() as u64,
            arrivals: all_arrivals.as_ref().map_or(jobs.len(), Vec::len) as u64,
            unfinished: if has_ends { jobs.len() as u64 - finished } else { 0 },
            span: last.unwrap_or_default().as_f64(),
            sojourn_mean: (finished > 0)
                .then(|| ticks as f64 / finished as f64 / Time::TICKS_PER_UNIT as f64),
            notes: self.notes,
        };
        let numbers = self.options.number_columns.iter().cloned().zip(numbers).collect();
        Log { jobs, all_arrivals, classes, outcomes, numbers, summary }
    }

    /// Ends the cases of an event log, and says whether the log tells of departures at all.
    fn close_cases(&mut self) -> bool {
        let (roles, jobs) = (&self.values.roles, &mut self.jobs.records);
        std::mem::take(&mut self.cases).finish(jobs);
        if roles.case.is_none() || roles.has_ends() || !self.options.final_events.is_empty() {
            return roles.has_ends() || roles.case.is_some();
        }
        if self.options.arrivals_only || self.rows_used == jobs.len() as u64 {
            jobs.iter_mut().for_each(|job| job.departure = Time::INFINITY);
            return false;
        }
        let instant = jobs.iter().filter(|job| job.arrival == job.departure).count();
        if instant > 0 {
            self.notes.push(format!(
                "cases with only one time count as lasting 0 ({instant} of them); --final-event \
                 tells finished cases from unfinished ones"
            ));
        }
        true
    }

    fn note_file(&mut self) {
        let Table { lines, layout, first_long_row, .. } = &self.table;
        self.notes.extend(lines.first_guess.map(|line| {
            format!(
                "line {line} is not UTF-8 and is read as windows-1252; --encoding names another"
            )
        }));
        self.notes.extend(
            first_long_row.map(|line| {
                format!("quotes join several lines into one row, first on line {line}")
            }),
        );
        let late_keys = layout.keys.names.iter().skip(layout.names.len());
        let late_keys = late_keys.filter(|key| names::is_known(key, self.options));
        self.notes.extend(late_keys.take(5).map(|key| {
            format!("the key {} appears too late to be detected; name it to use it", quoted(key))
        }));
    }
}

fn is_totals(row: &Row) -> bool {
    let first = row.cells().find(|cell| !cell.is_empty()).unwrap_or("").trim_end_matches(':');
    ["total", "totals", "grand total", "sum", "average", "mean"]
        .iter()
        .any(|word| first.eq_ignore_ascii_case(word))
}
