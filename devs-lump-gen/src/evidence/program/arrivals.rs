//! A file of arrivals: as it is read, and as copies of its jobs are written for the program.

use std::fmt::Write;

use devs_core::__private::Sheet;
use devs_core::__private::trace::{Record, Sort};
use devs_core::stats::Tally;
use devs_core::{ErrorKind, Result, Time};
use rustc_hash::FxHashSet;

use super::Arrivals;
use super::columns::{Resolution, quoted};
use crate::evidence::exits::UNKNOWN;
use crate::evidence::fields::{Fields, Schema};
use crate::evidence::interface::{Column, Interface, Values};
use crate::evidence::sample_path::Visit;
use crate::thresholds::program::MOST_COLUMNS;
use crate::thresholds::survey::STAMP_SPREAD;

pub(crate) struct ArrivalFile {
    sheet: Sheet,
    id: usize,
    pub(super) times: Vec<Time>,
    pub(super) resolution: Resolution,
    /// All columns but the first two.
    fields: Vec<Field>,
}

struct Field {
    index: usize,
    column: Column,
    values: Vec<f64>,
    /// Whether it goes with the arrival, as a deadline does, and so moves with it in a copy.
    is_stamp: bool,
}

/// The identities that jobs are given in a run. They look like the file's first, and count on from it.
pub(super) struct Numbering<'a> {
    prefix: &'a str,
    first: u64,
}

impl ArrivalFile {
    pub(super) fn read(
        Arrivals { file, reader, .. }: &Arrivals,
        known: &Interface,
    ) -> Result<Self> {
        let sheet = Sheet::read(file, reader, "arrival")?;
        let (id, (times, resolution)) = (sheet.column("id")?, Resolution::read(&sheet)?);
        check_titles(&sheet)?;
        let mut seen = FxHashSet::default();
        if let Some(row) = (0..sheet.rows()).find(|row| !seen.insert(sheet.cell(*row, id))) {
            return Err(sheet.fault(row, id, "is also that of an earlier job"));
        }
        let known = known.fields.iter().map(|column| Ok((sheet.column(&column.title)?, column)));
        let known = known.collect::<Result<Vec<_>>>()?;
        let (mut named, mut fields) = (Interface::default(), Vec::new());
        for index in (0..sheet.names.len()).filter(|index| ![id, sheet.time].contains(index)) {
            let own = known.iter().find(|(own, _)| *own == index).map(|(_, it)| (*it).clone());
            let column = own.unwrap_or_else(|| named.column_of(&sheet, index));
            let values = (0..sheet.rows()).map(|row| column.field(&sheet, row, index));
            let values = values.collect::<Result<Vec<_>>>()?;
            if let Some(row) = values.iter().position(|value| value.is_nan())
                && !column.has_blanks
                && column.values != Values::Text
            {
                let cause = "is no value, and the sample has one in each row";
                return Err(sheet.fault(row, index, cause));
            }
            let is_stamp = column.number().is_some() && follows(&values, &times);
            named.fields.push(column.clone());
            fields.push(Field { index, column, values, is_stamp });
        }
        Ok(Self { sheet, id, times, resolution, fields })
    }

    /// Its columns as a model has them. A whole number would be taken for a time in ticks, so a stamp is real.
    pub(super) fn columns(&self) -> Vec<Column> {
        let column = |Field { column, is_stamp, .. }: &Field| Column {
            values: if *is_stamp { Values::Real } else { column.values.clone() },
            ..column.clone()
        };
        self.fields.iter().map(column).collect()
    }

    /// Doubts about the file, and the columns that a model does not know.
    pub(super) fn notes(&self, known: &Interface) -> Vec<String> {
        let others = self.fields.iter().filter(|field| field.among(known).is_none());
        let unknown = |field: &Field| {
            format!(
                "the sample had no column {:?}, so the model does not read it",
                field.column.title
            )
        };
        self.sheet.notes.iter().cloned().chain(others.map(unknown)).collect()
    }

    pub(super) fn jobs(&self) -> Vec<Visit> {
        let visit = |(row, arrival): (u32, &Time)| Visit {
            arrival: *arrival,
            departure: Time::INFINITY,
            row,
            class: 0,
            exit: UNKNOWN,
        };
        (0..).zip(&self.times).map(visit).collect()
    }

    /// The fields that a model knows.
    pub(super) fn fields(&self, known: &Interface) -> Fields {
        let (mut schema, mut columns, mut fields) =
            (Schema::default(), Vec::new(), Fields::default());
        for field in &self.fields {
            let Some(column) = field.among(known) else { continue };
            let sort = column.number().unwrap_or(Sort::Label);
            schema.note(&Record::Field(&column.name, sort));
            if sort == Sort::Label {
                let texts: FxHashSet<_> = self.cells(field.index).collect();
                texts.into_iter().for_each(|text| schema.note(&Record::Label(text)));
            }
            columns.push(field.values.clone());
        }
        super::levels::note_fields(known, &mut schema);
        fields.append(&schema, columns, vec![0; self.times.len()]);
        fields
    }

    fn cells(&self, column: usize) -> impl Iterator<Item = &str> {
        (0..self.sheet.rows()).map(move |row| self.sheet.cell(row, column))
    }

    /// For each column with at most so many values: `title=value` for each, and the index of each job's.
    pub(crate) fn classes(&self, most: usize) -> Vec<(Vec<String>, Vec<u16>)> {
        let of = |Field { index, column, .. }: &Field| {
            let mut texts = std::collections::BTreeSet::new();
            self.cells(*index)
                .try_for_each(|text| (!texts.insert(text) || texts.len() <= most).then_some(()))?;
            let texts: Vec<&str> = texts.into_iter().collect();
            let classes =
                self.cells(*index).map(|text| texts.partition_point(|own| *own < text) as u16);
            let names = texts.iter().map(|text| format!("{}={text}", column.title));
            (texts.len() > 1).then(|| (names.collect(), classes.collect()))
        };
        self.fields.iter().filter_map(of).collect()
    }

    pub(crate) fn id(&self, row: usize) -> &str {
        self.sheet.cell(row, self.id)
    }

    pub(super) fn numbering(&self) -> Numbering<'_> {
        let prefix = self.id(0).trim_end_matches(|c: char| c.is_ascii_digit());
        Numbering { prefix, first: self.id(0)[prefix.len()..].parse::<u32>().map_or(1, u64::from) }
    }

    /// The file for a run with copies of these jobs.
    pub(super) fn text(&self, jobs: &[Visit]) -> String {
        let titles = self.fields.iter().map(|field| format!(",{}", quoted(&field.column.title)));
        let mut text = format!("id,arrival{}\n", titles.collect::<String>());
        let Numbering { prefix, first } = self.numbering();
        // Writing to a `String` cannot fail.
        for (number, Visit { arrival, row, .. }) in (first..).zip(jobs) {
            let _ = write!(text, "{},{arrival}", quoted(&format!("{prefix}{number}")));
            for Field { index, column, values, is_stamp } in &self.fields {
                let (row, mut value) = (*row as usize, values[*row as usize]);
                if *is_stamp {
                    value += arrival.as_f64() - self.times[row].as_f64();
                    value = if column.values == Values::Whole { value.round() } else { value };
                }
                let cell = self.sheet.cell(row, *index);
                let _ = if column.number().is_some() && !value.is_nan() && cell.parse() != Ok(value)
                {
                    write!(text, ",{value}")
                } else {
                    write!(text, ",{}", quoted(cell))
                };
            }
            text.push('\n');
        }
        text
    }

    pub(super) fn has_column(&self, title: &str) -> bool {
        self.sheet.find(title).is_some()
    }
}

impl Field {
    fn among<'a>(&self, known: &'a Interface) -> Option<&'a Column> {
        known.fields.iter().find(|column| column.title == self.column.title)
    }
}

impl Numbering<'_> {
    /// The index of the job that a cell names. A table of numbers may have made `7.0` of `7`.
    pub(super) fn index(&self, id: &str) -> Option<usize> {
        let digits = id.strip_prefix(self.prefix)?;
        let number = digits.parse::<f64>().ok().filter(|it| it.fract() == 0.0 && *it >= 0.0)?;
        (number as u64).checked_sub(self.first).map(|index| index as usize)
    }
}

pub(super) fn check_titles(sheet: &Sheet) -> Result<()> {
    let names = &sheet.names;
    if names.len() > MOST_COLUMNS {
        let cause = format!("there may be at most {MOST_COLUMNS} columns");
        return Err(sheet.problem(ErrorKind::Limit, cause));
    }
    match (1..names.len()).find(|index| names[..*index].contains(&names[*index])) {
        Some(index) => {
            Err(sheet
                .problem(ErrorKind::Format, format!("two columns are called {:?}", names[index])))
        }
        None => Ok(()),
    }
}

fn follows(values: &[f64], times: &[Time]) -> bool {
    let pairs = || values.iter().zip(times).filter(|(value, _)| !value.is_nan());
    let leads: Tally = pairs().map(|(value, time)| value - time.as_f64()).collect();
    let arrivals: Tally = pairs().map(|(_, time)| time.as_f64()).collect();
    leads.variance() < STAMP_SPREAD.powi(2) * arrivals.variance()
}
