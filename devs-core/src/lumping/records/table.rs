//! A log of any format as a stream of rows.

use super::Format;
use super::delimited::Splitter;
use super::json::Keys;
use super::lines::Lines;
use super::row::{Row, trim};
use crate::support::error::Result;

/// How the lines of a file make a table.
#[derive(Clone)]
pub(super) struct Layout {
    pub(super) format: Format,
    pub(super) delimiter: u8,
    pub(super) header_line: Option<u64>,
    /// Doubts about lines that were taken as a title or as the header.
    pub(super) notes: Vec<String>,
    /// The line on which the rows start.
    pub(super) first_line: u64,
    pub(super) names: Vec<String>,
    /// The row of units below the header, or nothing.
    pub(super) units: Row,
    pub(super) keys: Keys,
    /// In a format without quotes, the column that takes any cells that a row has too many.
    pub(super) unquoted: Option<usize>,
}

impl Layout {
    pub(super) fn new(format: Format, delimiter: u8) -> Self {
        let (names, units, keys) = Default::default();
        Self {
            format,
            delimiter,
            header_line: None,
            notes: Vec::new(),
            first_line: 1,
            names,
            units,
            keys,
            unquoted: None,
        }
    }
}

pub(super) struct Table {
    pub(super) lines: Lines,
    pub(super) layout: Layout,
    /// The first row that spans several lines.
    pub(super) first_long_row: Option<u64>,
    splitter: Splitter,
}

impl Table {
    pub(super) fn new(lines: Lines, layout: Layout) -> Self {
        Self {
            lines,
            splitter: Splitter::new(layout.delimiter, layout.names.len()),
            layout,
            first_long_row: None,
        }
    }

    /// Replaces `row` with the next that is not empty. False at the end of the file.
    pub(super) fn next(&mut self, row: &mut Row) -> Result<bool> {
        while self.lines.next(&mut row.source)? {
            row.line = self.lines.number;
            row.clear();
            let text = trim(&row.source);
            if row.line < self.layout.first_line || text.is_empty() {
                continue;
            }
            match self.layout.format {
                Format::JsonLines => self.layout.keys.split(row),
                Format::Swf if text.starts_with(';') => continue,
                Format::Swf => {
                    self.splitter.split(row, &mut self.lines)?;
                    row.is_malformed = row.len() < 4;
                }
                _ => {
                    let width = self.layout.names.len();
                    match self.layout.unquoted {
                        Some(column) => self.splitter.split_unquoted(row, column, width),
                        None => self.splitter.split(row, &mut self.lines)?,
                    }
                    row.is_malformed = row.width() > width;
                }
            }
            if self.lines.number > row.line {
                self.first_long_row.get_or_insert(row.line);
            }
            if row.is_malformed || row.width() > 0 || self.is_object(row) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// An object of nulls is a row without times, not an empty row.
    fn is_object(&self, row: &Row) -> bool {
        self.layout.format == Format::JsonLines && row.len() > 0
    }

    /// All remaining rows, as far as they can be read. Meant for a preview, whose last row may be
    /// cut off inside a quote.
    pub(super) fn sample(&mut self) -> Vec<Row> {
        let mut row = Row::default();
        std::iter::from_fn(|| self.next(&mut row).unwrap_or(false).then(|| row.clone())).collect()
    }
}
