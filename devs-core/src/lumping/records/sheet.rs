//! A file as rows of cells, in any format that a log can have. It is for files whose columns have fixed
//! names, so no role is detected and no row is skipped.

use std::path::{Path, PathBuf};

use super::lines::Lines;
use super::number::{self, Decimal};
use super::row::{Row, is_missing};
use super::table::Table;
use super::{DecimalMark, Reader, columns, layout, malformed, names, on_line};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::file::{dependencies, problem};
use crate::support::text::literal;
use crate::support::time::Time;

/// The most cells in a sheet, all of which are held in memory.
const MAX_CELLS: usize = 100_000_000;

/// All the cells of a file.
#[derive(Debug)]
pub struct Sheet {
    file: PathBuf,
    /// Those of the columns.
    pub names: Vec<String>,
    /// Doubts about how the file was read.
    pub notes: Vec<String>,
    /// The column of times that it was read with.
    pub time: usize,
    mark: DecimalMark,
    lines: Vec<u64>,
    /// The cells one after the other, and where each ends.
    text: String,
    ends: Vec<usize>,
}

impl Sheet {
    /// Reads a file that has a column of times with this name.
    ///
    /// # Errors
    /// If it is unreadable or too large, lacks that column, or has a row with too many cells.
    pub fn read(file: &Path, options: &Reader, time: &str) -> Result<Self> {
        Self::parse(file, options, time).map_err(|error| problem(error.kind(), file, error))
    }

    /// As [`Sheet::read`], for a file that this process has had written, so that Cargo must not watch it.
    ///
    /// # Errors
    /// As for [`Sheet::read`].
    pub fn read_output(file: &Path, time: &str) -> Result<Self> {
        dependencies::note(file, true);
        Self::read(file, &Reader::new(), time)
    }

    fn parse(file: &Path, options: &Reader, time: &str) -> Result<Self> {
        let lines = Lines::open(file, options)?;
        let layout = layout::detect(file, &lines, options)?;
        let mut sheet = Self {
            file: file.to_owned(),
            time: columns::find(&layout.names, time).map_err(malformed)?,
            names: layout.names.clone(),
            notes: [&lines.notes[..], &layout.notes].concat(),
            mark: DecimalMark::Point,
            lines: Vec::new(),
            text: String::new(),
            ends: Vec::new(),
        };
        let (has_commas, width) = (layout.delimiter == b',', layout.names.len());
        let (mut table, mut row) = (Table::new(lines, layout), Row::default());
        while table.next(&mut row)? {
            if row.is_malformed {
                let cause = format!("{} does not fit the {width} columns", literal(&row.source));
                return Err(on_line(ErrorKind::Format, row.line, cause));
            } else if sheet.ends.len() + width > MAX_CELLS {
                let cause = format!("such a file may have at most {MAX_CELLS} cells");
                return Err(on_line(ErrorKind::Limit, row.line, cause));
            }
            sheet.lines.push(row.line);
            for column in 0..width {
                sheet.text.push_str(row.cell(column));
                sheet.ends.push(sheet.text.len());
            }
        }
        sheet.mark = options.decimal_mark.map_or_else(|| sheet.decimal_mark(has_commas), Ok)?;
        Ok(sheet)
    }

    /// The times decide, and else any cell, unless commas also part the cells.
    fn decimal_mark(&self, has_commas: bool) -> Result<DecimalMark> {
        let others = (0..self.names.len()).filter(|_| !has_commas);
        let mut doubt = None;
        for column in [self.time].into_iter().chain(others) {
            for row in 0..self.rows() {
                let cell = self.cell(row, column);
                match number::readings(cell) {
                    [Some(_), None] => return Ok(DecimalMark::Point),
                    [None, Some(_)] => return Ok(DecimalMark::Comma),
                    [Some(_), Some(_)] if cell.contains(',') => doubt = doubt.or(Some((row, cell))),
                    _ => {}
                }
            }
        }
        doubt.map_or(Ok(DecimalMark::Point), |(row, cell)| {
            let cause =
                "may have a decimal comma or a comma between thousands; give --decimal-mark";
            Err(on_line(ErrorKind::Format, self.lines[row], format!("{} {cause}", literal(cell))))
        })
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.lines.len()
    }

    /// The column with this name, in any case and with any spacing.
    pub fn find(&self, name: &str) -> Option<usize> {
        names::position(self.names.iter().map(String::as_str), name)
    }

    /// As [`Sheet::find`], for a column that must be there.
    ///
    /// # Errors
    /// If it is not. The message lists the columns.
    pub fn column(&self, name: &str) -> Result<usize> {
        columns::find(&self.names, name).map_err(|error| self.problem(ErrorKind::Format, error))
    }

    /// A cell, without the spaces around it.
    pub fn cell(&self, row: usize, column: usize) -> &str {
        let index = row * self.names.len() + column;
        &self.text[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]]
    }

    /// The number in a cell, which is NaN if the cell says that there is none. `None` for other text.
    pub fn number(&self, row: usize, column: usize) -> Option<f64> {
        let cell = self.cell(row, column);
        let number = number::parse(cell, self.mark).map(Decimal::to_f64);
        number.filter(|it| it.is_finite()).or_else(|| is_missing(cell).then_some(f64::NAN))
    }

    /// The time in a cell with its number of decimals, unless the cell says that there is none.
    ///
    /// # Errors
    /// If it is no number that a [`Time`] can be.
    pub fn time(&self, row: usize, column: usize) -> Result<Option<(Time, u32)>> {
        let cell = self.cell(row, column);
        let Some(number) = number::parse(cell, self.mark) else {
            let cause = "is no number; times are numbers on the program's own clock, not dates";
            return if is_missing(cell) { Ok(None) } else { Err(self.fault(row, column, cause)) };
        };
        let ticks = u64::try_from(number.times(Time::TICKS_PER_UNIT.into())).ok();
        let outside = || {
            let cause = format!(
                "is no time from 0 to {:.0}; count from the start of the run, or in a longer unit",
                Time::MAX
            );
            self.fault(row, column, cause)
        };
        let time = ticks.map(Time::from_ticks).filter(|it| it.is_finite()).ok_or_else(outside)?;
        Ok(Some((time, number.decimals())))
    }

    /// An error that quotes a cell, with its place, and goes on with `cause`.
    pub fn fault(&self, row: usize, column: usize, cause: impl std::fmt::Display) -> Error {
        let [cell, name] = [self.cell(row, column), &self.names[column]].map(literal);
        self.problem(
            ErrorKind::Format,
            format_args!("line {}: {cell} in {name} {cause}", self.lines[row]),
        )
    }

    /// An error that starts with the file's name.
    pub fn problem(&self, kind: ErrorKind, cause: impl std::fmt::Display) -> Error {
        problem(kind, &self.file, cause)
    }
}
