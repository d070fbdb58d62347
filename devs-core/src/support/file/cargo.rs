//! Talking to Cargo from a build script.

use std::path::{Path, PathBuf};

use super::AtomicFile;
use super::dependencies::files_read;
use crate::support::error::{Error, ErrorKind, Result};

/// Where a build script puts what it generates.
///
/// # Errors
/// If this is no build script.
pub fn out_dir() -> Result<PathBuf> {
    let cause = "`build` is for build scripts, where Cargo sets OUT_DIR; elsewhere use `write`";
    std::env::var_os("OUT_DIR")
        .map(PathBuf::from)
        .ok_or_else(|| Error::new(ErrorKind::Setting, cause))
}

/// Has Cargo watch all that the script has read through `devs-core`.
///
/// Naming any path turns off Cargo's default, which would run the script again after each edit in the package.
/// It still reruns a script that it has rebuilt, so a model's source needs no entry.
pub fn watch_files_read() {
    let is_ours = |file: &Path| out_dir().is_ok_and(|folder| file.starts_with(folder));
    let files = files_read().into_iter().chain(["build.rs".into()]);
    // A path that is gone would rerun the script on every build.
    files.filter(|file| file.exists() && !is_ours(file)).for_each(|file| watch(&file));
}

/// Has Cargo run the script again when this changes.
pub fn watch(path: &Path) {
    match path.to_str().filter(|path| !path.contains('\n')) {
        Some(path) => println!("cargo::rerun-if-changed={path}"),
        None => println!("cargo::warning=Cargo cannot watch {path:?}, so a change to it is missed"),
    }
}

/// Leaves a file that is right as it is, so that Cargo rebuilds nothing for it.
///
/// # Errors
/// If it cannot be written.
pub fn write_if_changed(file: &Path, source: &str) -> Result<()> {
    if std::fs::read(file).is_ok_and(|old| old == source.as_bytes()) {
        return Ok(());
    }
    AtomicFile::write_whole(file, source.as_bytes())
}
