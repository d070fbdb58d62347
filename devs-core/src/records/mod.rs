//! Reads the log of a real system as jobs with arrival and departure times.
//!
//! [`Log::read`] detects the format, the encoding, the columns and the spelling of times. A
//! [`Reader`] settles what a file leaves open, and the [`Summary`] says what was understood and
//! which rows were skipped.
//!
//! ```
//! use devs_core::{Time, records::Log};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("desk.csv");
//! std::fs::write(&path, "Arrival;Departure\n10,5;12\n11;\n")?;
//! let log = Log::read(&path)?;
//! assert_eq!(log.jobs()[0].departure(), Some(Time::new(1.5)?));
//! assert_eq!(log.summary().unfinished, 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cases;
mod columns;
mod conventions;
mod date;
mod delimited;
mod fixed_date;
mod jobs;
mod json;
mod layout;
mod lines;
mod log;
mod names;
mod number;
mod options;
mod pass;
mod reader;
mod row;
mod scale;
mod summary;
mod table;
mod values;

use std::fmt::Display;

pub use self::log::{Log, Record};
pub use options::{DateOrder, DecimalMark, Format, Unit};
pub use reader::Reader;
pub use summary::{Columns, SkipReason, Skipped, Summary};

use crate::error::{Error, ErrorKind};

/// The longest line, or row of several lines, in bytes.
pub const MAX_LINE_BYTES: usize = 1 << 20;
/// The most lines in a log.
pub const MAX_LINES: u64 = 100_000_000;
/// The most columns in a log.
pub const MAX_COLUMNS: usize = 10_000;
/// The most classes in a log, and the most outcomes.
pub const MAX_CLASSES: usize = 1_000;
/// The longest name of a class or an outcome, in bytes.
pub const MAX_NAME_BYTES: usize = 1_000;

#[cold]
fn malformed(cause: impl Display) -> Error {
    Error::new(ErrorKind::Format, cause)
}

#[cold]
fn on_line(kind: ErrorKind, line: u64, cause: impl Display) -> Error {
    Error::new(kind, format_args!("line {line}: {cause}"))
}

/// A user's text for a message: short, and with control characters escaped.
fn quoted(text: &str) -> String {
    const SHOWN: usize = 60;
    match text.char_indices().nth(SHOWN) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}
