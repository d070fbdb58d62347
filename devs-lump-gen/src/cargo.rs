//! Talking to Cargo from a build script.

use std::path::{Path, PathBuf};
use std::time::Duration;

use devs_core::{Error, ErrorKind, Result};
use tempfile::TempDir;

use crate::FitReport;

const SLOW: Duration = Duration::from_secs(2);

pub(crate) fn out_dir() -> Result<PathBuf> {
    let cause =
        "`build` is for build scripts, where Cargo sets OUT_DIR; elsewhere use `fit` and `write`";
    std::env::var_os("OUT_DIR")
        .map(PathBuf::from)
        .ok_or_else(|| Error::new(ErrorKind::Setting, cause))
}

/// A folder for traces that are needed only while fitting.
pub(crate) fn scratch_folder() -> Result<TempDir> {
    let parent = out_dir().ok().filter(|folder| folder.is_dir()).unwrap_or_else(std::env::temp_dir);
    let cannot = |error| {
        Error::new(
            ErrorKind::Io,
            format_args!("cannot make a folder in {}: {error}", parent.display()),
        )
    };
    TempDir::new_in(&parent).map_err(cannot)
}

/// Cargo reruns a script that it has rebuilt, so a change to the observed model needs no entry.
pub(crate) fn rerun_if_changed<'a>(files: impl Iterator<Item = &'a Path>) {
    // A path that does not exist, or that the script itself writes, would rerun it on every build.
    let files = files.filter(|file| !out_dir().is_ok_and(|folder| file.starts_with(folder)));
    for file in files.chain([Path::new("build.rs")]).filter(|file| file.exists()) {
        file.to_str()
            .filter(|file| !file.contains('\n'))
            .inspect(|file| println!("cargo::rerun-if-changed={file}"));
    }
}

pub(crate) fn print_report(name: &str, report: &FitReport, took: Duration) {
    // Indented, so that no line of it can be taken for an instruction to Cargo.
    report.to_string().lines().for_each(|line| println!("  {line}"));
    for warning in report.warnings() {
        println!("cargo::warning={name}: {warning}");
    }
    if took > SLOW && env!("COMPILED_OPT_LEVEL") == "0" {
        println!(
            "cargo::warning={name}: observing took {:.0} s because Cargo does not optimise build scripts. Put \
             `opt-level = 2` under [profile.dev.build-override] and [profile.release.build-override] in the \
             workspace's Cargo.toml",
            took.as_secs_f64()
        );
    }
}
