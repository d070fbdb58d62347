//! Reads the log of a real system as jobs with arrival and departure times. Needs the Cargo feature
//! `records`.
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

mod alternatives;
mod cases;
mod children;
mod columns;
mod containers;
mod conventions;
mod date;
mod delimited;
mod dialect;
mod endings;
mod extras;
mod fixed_date;
mod identity;
mod jobs;
mod json;
mod layout;
mod lines;
pub(crate) mod local_time;
mod log;
mod names;
mod number;
mod options;
mod pass;
mod quotes;
mod reader;
mod repeats;
mod roles;
mod row;
mod sample;
mod scale;
mod selection;
pub(crate) mod sheet;
mod slurm;
mod stamp;
mod summary;
mod table;
mod timeline;
mod tools;
mod unfinished;
mod values;

use std::fmt::Display;

pub use self::log::{Log, Record};
pub use options::{DateOrder, DecimalMark, Format, Unit};
pub use reader::Reader;
pub use summary::{Columns, SkipReason, Skipped, Summary};

use crate::support::error::{Error, ErrorKind, Result};
use std::path::Path;

/// The longest line, or row of several lines, in bytes.
pub const MAX_LINE_BYTES: usize = 1 << 20;
/// The most lines in a log.
pub const MAX_LINES: u64 = 100_000_000;
/// The most bytes that a workbook or a row group of a Parquet file may unpack to.
pub const MAX_UNPACKED_BYTES: u64 = 1 << 30;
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

impl Reader {
    /// Reads the log at `path`.
    ///
    /// # Errors
    /// If the file cannot be read, is ambiguous, passes a limit or has no usable row. The message
    /// names the file, the line, and the flag that settles the matter.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Log> {
        let path = path.as_ref();
        pass::read(path, self)
            .map_err(|error| Error::new(error.kind(), format_args!("{}: {error}", path.display())))
    }
}

impl Log {
    /// Reads the log at `path` with everything detected.
    ///
    /// # Errors
    /// As for [`Reader::read`].
    pub fn read(path: impl AsRef<Path>) -> Result<Log> {
        Reader::new().read(path)
    }
}
