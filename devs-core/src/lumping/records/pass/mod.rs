//! The pass over a file that turns its rows into a [`Log`].

mod finish;

use std::path::Path;

use super::alternatives::Trial;
use super::cases::{Cases, Event, Stage};
use super::children::Children;
use super::columns::Clues;
use super::conventions::{Doubt, Question};
use super::endings::Endings;
use super::extras::Extra;
use super::identity::Identity;
use super::jobs::{Jobs, Labels};
use super::lines::Lines;
use super::repeats::{self, Watch};
use super::roles::Roles;
use super::row::Row;
use super::scale::Evidence;
use super::selection::Selection;
use super::slurm::Requeues;
use super::table::Table;
use super::tools::Tool;
use super::unfinished::Status;
use super::values::{Flaw, Times, Values};
use super::{Format, Log, Reader, Record, SkipReason, Skipped};
use super::{layout, malformed, names, on_line, sample};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text::literal;
use crate::support::time::Time;

pub(super) fn read(path: &Path, options: &Reader) -> Result<Log> {
    let mut no_case = None;
    loop {
        let mut pass = prepare(path, options, no_case)?;
        pass.read_rows()?;
        pass.check_usable()?;
        let Some(column) = pass.case_that(Identity::Fails) else { return pass.into_log() };
        // A pipe cannot be read twice.
        if no_case.replace(column).is_some() || !path.is_file() {
            let name = literal(&pass.table.layout.names[column]);
            return Err(malformed(format_args!(
                "{name} looks like a case, but its values keep coming back; give --case {name} if it is one, or else --ignore-column {name}"
            )));
        }
    }
}

/// Detects all that the first rows show. `no_case` is a column that an earlier pass wrongly took for the case.
fn prepare<'a>(path: &'a Path, given: &Reader, no_case: Option<usize>) -> Result<Pass<'a>> {
    let lines = Lines::open(path, given)?;
    let layout = layout::detect(path, &lines, given)?;
    let first_rows = sample::first_rows(&lines, &layout);
    let mut tool = Tool::recognize(&lines, &layout, &first_rows, given);
    let options = tool.options.clone();
    let selection = Selection::new(&options.conditions, &layout.names)?;
    let sample = sample::selected(&first_rows, &selection, (path, &lines, &layout), &options)?;
    let mut notes = [lines.notes.as_slice(), &layout.notes, &tool.notes].concat();
    notes.extend(no_case.and_then(|column| layout.names.get(column)).map(|name| {
        let name = literal(name);
        format!("{name} is not taken as the case, since its values keep coming back; --case {name} makes it so")
    }));
    let may_fill_later = !lines.is_short && !path.is_file();
    let clues = Clues { layout: &layout, sample: &sample, tool: &tool, may_fill_later, no_case };
    let mut roles = Roles::detect(&clues, &mut notes)?;
    roles.ignored.extend(selection.columns());
    let scales =
        Evidence { layout: &layout, sample: &sample, options: &options, notes: &mut notes }
            .scales(&roles)?;
    // The rows of these are known to be jobs.
    let is_by_row = layout.format == Format::Swf
        || tool.name.is_some_and(|name| name != "bupaR") && !roles.has_cases();
    let timed = if is_by_row {
        Vec::new()
    } else {
        Trial { layout: &layout, sample: &sample, tool: &tool }.read(&roles)?
    };
    if !roles.has_cases() && !is_by_row {
        match Children::by_parent(&roles, &timed, &layout.names, &mut notes) {
            Some(children) => tool.children = children,
            None => repeats::find_case(&mut roles, (&sample, &timed), &layout.names, &mut notes),
        }
    }
    if !roles.has_cases() && layout.names.iter().any(|name| name == names::PARENT_NUMBER) {
        let name = literal(names::PARENT_NUMBER);
        notes.push(format!("the rows come from several arrays, and each row is taken as a job; if each array is one job, give --case {name}"));
    }
    if !options.final_events.is_empty() && (!roles.has_cases() || roles.event.is_none()) {
        return Err(Error::new(
            ErrorKind::Setting,
            "--final-event needs the columns --case and --event",
        ));
    }
    notes.extend(Trial { layout: &layout, sample: &sample, tool: &tool }.notes(&roles));
    let watch = Watch::new(&roles, (&sample, &timed), &layout.names);
    Ok(Pass {
        path,
        options,
        notes,
        selection,
        watch,
        requeues: tool.slurm().filter(|_| !roles.has_cases()).cloned().map(Requeues::new),
        status: Status::find(&roles, &sample),
        extras: roles.features.iter().map(|column| Extra::new(*column, &sample)).collect(),
        sample,
        classes: Labels::new("class", roles.class, given.class.is_some()),
        outcomes: Labels::new("outcome", roles.outcome, given.outcome.is_some()),
        values: Values::new(roles, scales, layout.format, &tool)?,
        table: Table::new(lines, layout),
        jobs: Jobs::default(),
        cases: Cases::default(),
        endings: Endings::default(),
        rows_used: 0,
        rows_left_out: 0,
        skipped: Vec::new(),
    })
}

struct Pass<'a> {
    path: &'a Path,
    options: Reader,
    sample: Vec<Row>,
    table: Table,
    values: Values,
    classes: Labels,
    outcomes: Labels,
    jobs: Jobs,
    cases: Cases,
    endings: Endings,
    selection: Selection,
    watch: Watch,
    status: Option<Status>,
    requeues: Option<Requeues>,
    extras: Vec<Extra>,
    rows_used: u64,
    rows_left_out: u64,
    skipped: Vec<Skipped>,
    notes: Vec<String>,
}

impl Pass<'_> {
    fn read_rows(&mut self) -> Result<()> {
        // A row that starts with "Total" is held back: it is data unless it is the last, and the
        // only one of its kind.
        let (mut row, mut held, mut may_hold) = (Row::default(), None, true);
        while self.table.next(&mut row)? {
            if !self.selection.keeps(&row) {
                self.rows_left_out += 1;
                continue;
            }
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
                    if let Some(arrival) =
                        self.values.arrival.filter(|_| !self.values.roles.has_cases())
                    {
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

        let mut answers = |row: &Row| {
            let mut columns = roles.times().chain(roles.numbers.iter().copied());
            !row.is_malformed
                && columns.any(|column| {
                    conventions.learn(question, row.cell(column), Some(column) == roles.date)
                })
        };
        if self.sample.iter().any(&mut answers) {
            return Ok(true);
        }
        // A pipe cannot be read twice.
        if !self.table.lines.is_short && self.path.is_file() {
            let lines = Lines::open(self.path, &self.options)?;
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
        let Values { roles, numbers, conventions, tool, .. } = &mut self.values;
        let names = &self.table.layout.names;
        for extra in &mut self.extras {
            numbers.push(extra.read(row, conventions, names)?);
        }
        self.watch.see(row);
        let arrival = self.jobs.place(start, row.line)?;
        let end = end.filter(|_| !self.status.as_mut().is_some_and(|status| status.overrules(row)));
        let departure = end.map(|end| self.jobs.place(end, row.line)).transpose()?;
        let record = Record {
            arrival,
            departure: departure.unwrap_or(if roles.has_cases() {
                arrival
            } else {
                Time::INFINITY
            }),
            class: self.classes.index(row, names, false)?,
            outcome: self.outcomes.index(row, names, tool.slurm().is_some())?,
        };
        self.rows_used += 1;
        if !roles.has_cases() {
            self.requeues.iter_mut().for_each(|requeues| requeues.see(row));
            self.jobs.records.push(record);
            self.jobs.numbers.extend(&*numbers);
            return Ok(());
        }
        let (finals, name) =
            (&self.options.final_events, roles.event.map_or("", |at| row.cell(at)));
        let event = Event {
            row,
            stage: roles
                .lifecycle
                .and_then(|column| Stage::of(row.cell(column)))
                .unwrap_or_default(),
            name: if roles.event.is_some() { self.endings.count(name) } else { u16::MAX },
            record,
            numbers,
            is_open: roles.has_ends()
                && end.is_none()
                && !(roles.is_logged_at_end && self.options.arrivals_only),
            may_be_update: !tool.is_inner_span(row),
            is_final: finals.is_empty()
                || finals.iter().any(|last| last.eq_ignore_ascii_case(name)),
        };
        self.endings.has_met_final |= event.is_final;
        self.cases.add(&event, &roles.case, &mut self.jobs.records, &mut self.jobs.numbers);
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
