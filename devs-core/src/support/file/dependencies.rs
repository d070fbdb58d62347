//! The files that a build script has read, so that Cargo can be told to watch them.
//!
//! A model reads its data before `devs-lump-gen` ever sees it, so the list is the process's.

use std::collections::BTreeMap;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

/// Each path, and whether the script has written it.
static TOUCHED: Mutex<BTreeMap<PathBuf, bool>> = Mutex::new(BTreeMap::new());

/// Opens a file for reading. Every reader of the library goes through here.
pub(crate) fn open(path: &Path) -> std::io::Result<File> {
    File::open(path).inspect(|_| note(path, false))
}

pub(crate) fn note(path: &Path, is_written: bool) {
    // Cargo sets this for build scripts alone. Any other program would only grow the list.
    if std::env::var_os("CARGO_CFG_TARGET_ARCH").is_some()
        && let Ok(path) = std::path::absolute(path)
    {
        let mut touched = TOUCHED.lock().unwrap_or_else(PoisonError::into_inner);
        *touched.entry(path).or_default() |= is_written;
    }
}

/// The files and folders that were read. One that the script writes itself would rerun it for ever.
#[cfg(any(feature = "entity", feature = "lump"))]
pub(super) fn files_read() -> Vec<PathBuf> {
    let touched = TOUCHED.lock().unwrap_or_else(PoisonError::into_inner);
    let written = || touched.iter().filter(|(_, is_written)| **is_written);
    touched
        .keys()
        .filter(|path| !written().any(|(own, _)| own.starts_with(path)))
        .cloned()
        .collect()
}
