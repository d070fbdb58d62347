//! The pass over a file that turns its rows into a [`Log`].

mod finish;

use std::path::Path;

use super::cases::{Cases, Event};
use super::conventions::{Doubt, Question};
use super::jobs::{Jobs, Labels};
use super::lines::Lines;
use super::roles::Roles;
use super::row::Row;
use super::scale::Evidence;
use super::table::Table;
use super::values::{Flaw, Times, Values};
use super::{Format, Log, Reader, Record, SkipReason, Skipped};
use super::{layout, on_line};
use crate::support::error::{ErrorKind, Result};
use crate::support::text::literal;
use crate::support::time::Time;

pub(super) fn read(path: &Path, options: &Reader) -> Result<Log> {
    let lines = Lines::open(path, options.encoding.as_deref())?;
    let layout = layout::detect(path, &lines, options)?;
    let mut sample = Table::new(lines.preview(), layout.clone()).sample();
    if sample.iter().any(|row| !row.is_malformed) {
        sample.retain(|row| !row.is_malformed);
    }
    let mut notes = layout.notes.clone();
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
                        let name = literal(&self.table.layout.names[column]);
                        let cause =
                            format_args!("{} in {name} {}", literal(cell), doubt.explanation());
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
            let mut columns = times.iter().flatten().chain(&roles.end_date).chain(&roles.numbers);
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
            let cell = literal(cell);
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
            let cause = format_args!("{reason} ({}), which --strict-rows refuses", literal(text));
            return Err(on_line(ErrorKind::Format, row.line, cause));
        }
        Skipped::count(&mut self.skipped, reason, row.line, text);
        Ok(())
    }
}

fn is_totals(row: &Row) -> bool {
    let first = row.cells().find(|cell| !cell.is_empty()).unwrap_or("").trim_end_matches(':');
    ["total", "totals", "grand total", "sum", "average", "mean"]
        .iter()
        .any(|word| first.eq_ignore_ascii_case(word))
}
