//! Talking to Cargo from a build script.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::time::Duration;

use devs_core::__private::files_read;
use devs_core::{Error, ErrorKind, Result};
use tempfile::TempDir;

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

/// Has Cargo watch the paths that the user named.
pub(crate) fn watch_named(paths: &[PathBuf]) -> Result<()> {
    if let Some(missing) = paths.iter().find(|path| !path.exists()) {
        let cause = format!("`depends_on` names {}, which does not exist", missing.display());
        return Err(Error::new(ErrorKind::Io, cause));
    }
    paths.iter().for_each(|path| watch(path));
    Ok(())
}

/// Has Cargo watch all that the script has read through `devs-core`.
///
/// Naming any path turns off Cargo's default, which would fit again after each edit in the package.
/// It still reruns a script that it has rebuilt, so the observed model's source needs no entry.
pub(crate) fn watch_files_read() {
    let is_ours = |file: &Path| out_dir().is_ok_and(|folder| file.starts_with(folder));
    let files = files_read().into_iter().chain(["build.rs".into()]);
    // A path that is gone would rerun the script on every build.
    files.filter(|file| file.exists() && !is_ours(file)).for_each(|file| watch(&file));
}

fn watch(path: &Path) {
    match path.to_str().filter(|path| !path.contains('\n')) {
        Some(path) => println!("cargo::rerun-if-changed={path}"),
        None => println!("cargo::warning=Cargo cannot watch {path:?}, so a change to it is missed"),
    }
}

pub(crate) fn print_report(
    name: &str,
    report: impl Display,
    warnings: impl Iterator<Item = String>,
    took: Duration,
) {
    // Indented, so that no line of it can be taken for an instruction to Cargo.
    report.to_string().lines().for_each(|line| println!("  {line}"));
    for warning in warnings {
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
