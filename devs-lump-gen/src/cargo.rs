//! Talking to Cargo from a build script.

use std::fmt::Display;
use std::path::PathBuf;
use std::time::Duration;

use devs_core::__private::watch;
pub(crate) use devs_core::__private::{out_dir, watch_files_read};
use devs_core::{Error, ErrorKind, Result};
use tempfile::TempDir;

const SLOW: Duration = Duration::from_secs(2);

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

/// Where `build` keeps the fit of the model with this name. Another generator might fit another model.
pub(crate) fn kept_fit(name: &str) -> Result<PathBuf> {
    let folder = std::env::var_os("DEVS_LUMP_CACHE")
        .filter(|folder| !folder.is_empty())
        .map_or_else(out_dir, |folder| Ok(folder.into()))?;
    let cannot = |error| {
        Error::new(
            ErrorKind::Io,
            format_args!("cannot make the folder {}: {error}", folder.display()),
        )
    };
    std::fs::create_dir_all(&folder).map_err(cannot)?;
    let package = std::env::var("CARGO_PKG_NAME").unwrap_or_default();
    Ok(folder.join(format!("{package}-{name}-{}.lump", env!("SOURCE_DIGEST"))))
}

/// Where `build` keeps the runs of a program, which serve any generator.
#[cfg(feature = "programs")]
pub(crate) fn kept_runs(fit: &std::path::Path, name: &str) -> PathBuf {
    fit.with_file_name(format!(
        "{}-{name}.runs",
        std::env::var("CARGO_PKG_NAME").unwrap_or_default()
    ))
}

/// Whether a kept fit is to be used as it is. Cargo runs the script again once that changes.
pub(crate) fn skips_observing() -> bool {
    println!("cargo::rerun-if-env-changed=DEVS_LUMP_UNCHECKED");
    std::env::var_os("DEVS_LUMP_UNCHECKED").is_some_and(|value| value == "1")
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
            "cargo::warning={name}: observing and fitting took {:.0} s because Cargo does not optimise build scripts. Put \
             `opt-level = 2` under [profile.dev.build-override] and [profile.release.build-override] in the \
             workspace's Cargo.toml",
            took.as_secs_f64()
        );
    }
}
