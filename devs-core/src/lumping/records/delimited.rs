//! Splits delimited text into cells.
//!
//! The CSV parser is fed a line at a time, so that line numbers hold for any line ending and an
//! unclosed quote cannot swallow the file.

use csv_core::{ReadFieldResult, ReaderBuilder};

use super::lines::Lines;
use super::row::Row;
use super::{MAX_LINE_BYTES, on_line};
use crate::support::error::{ErrorKind, Result};

pub(super) struct Splitter {
    delimiter: u8,
    parser: csv_core::Reader,
    line: String,
    field: Vec<u8>,
}

impl Splitter {
    /// A space as the delimiter stands for any run of spaces and tabs.
    pub(super) fn new(delimiter: u8) -> Self {
        let parser = ReaderBuilder::new().delimiter(delimiter).build();
        Self { delimiter, parser, line: String::new(), field: Vec::new() }
    }

    /// Fills the row from its source, and from further lines while a quote is open.
    pub(super) fn split(&mut self, row: &mut Row, lines: &mut Lines) -> Result<()> {
        self.line.clone_from(&row.source);
        if self.line.contains('"') {
            return self.split_quoted(row, lines);
        }
        match self.delimiter {
            b' ' => self.line.split_ascii_whitespace().for_each(|cell| row.push(cell)),
            other => {
                let mut start = 0;
                for end in memchr::memchr_iter(other, self.line.as_bytes()).chain([self.line.len()])
                {
                    row.push(&self.line[start..end]);
                    start = end + 1;
                }
            }
        }
        Ok(())
    }

    fn split_quoted(&mut self, row: &mut Row, lines: &mut Lines) -> Result<()> {
        self.line.push('\n');
        let (mut at, mut filled, mut size) = (0, 0, self.line.len());
        loop {
            if filled == 0 {
                at += self.line.bytes().skip(at).take_while(|&byte| byte == b' ').count();
            }
            if self.field.len() <= size {
                self.field.resize(size + 1, 0);
            }
            let input = &self.line.as_bytes()[at..];
            let (result, read, written) = self.parser.read_field(input, &mut self.field[filled..]);
            at += read;
            filled += written;
            if let ReadFieldResult::Field { record_end } = result {
                row.push(&String::from_utf8_lossy(&self.field[..filled]));
                filled = 0;
                if record_end {
                    return Ok(());
                }
            } else if !lines.next(&mut self.line)? {
                self.parser.reset();
                return Err(on_line(ErrorKind::Format, row.line, "a quote is never closed"));
            } else {
                self.line.push('\n');
                (at, size) = (0, size + self.line.len());
                if size > MAX_LINE_BYTES {
                    let cause = format_args!("a quote is not closed within {MAX_LINE_BYTES} bytes");
                    return Err(on_line(ErrorKind::Limit, row.line, cause));
                }
            }
        }
    }
}
