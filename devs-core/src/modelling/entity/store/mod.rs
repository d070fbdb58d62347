//! Files of structures and prunings, and folders of them.

mod folder;
mod handwritten;
mod pruning;
mod references;
mod structure;
mod uses;

use std::path::Path;

pub use folder::{Folder, Saved, SavedKind};
pub(super) use uses::reference;

use crate::support::error::{ErrorKind, Result};
use crate::support::file::problem;

const MAX_FILE_BYTES: u64 = 1 << 26;

fn read_text(file: &Path) -> Result<String> {
    crate::support::file::read_text(file, MAX_FILE_BYTES)
}

/// Writes a file, unless it could not be read again.
fn write_text(file: &Path, text: &str) -> Result<()> {
    if text.len() as u64 <= MAX_FILE_BYTES {
        return crate::support::file::AtomicFile::write_whole(file, text.as_bytes());
    }
    let cause =
        format_args!("a structure or a pruning can have at most {} MiB", MAX_FILE_BYTES >> 20);
    Err(problem(ErrorKind::Limit, file, cause))
}

fn unknown_version(version: impl std::fmt::Display, newest: u64) -> String {
    format!(
        "this is version {version} of the format, but this release reads only up to version {newest}"
    )
}
