//! The flag `--report FILE`.

use std::path::{Path, PathBuf};

use clap::builder::{PathBufValueParser, TypedValueParser};

use crate::studies::report::Report;
use crate::support::error::Result;
use crate::support::text::shell_word;

/// The file is tried while the arguments are parsed, so that a bad one costs no run.
#[derive(Clone, Debug, clap::Args)]
#[command(about = None, long_about = None)]
pub(crate) struct ReportFlag {
    /// Also writes the results to this file, as a page for a browser
    #[arg(long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(writable))]
    report: Option<PathBuf>,
}

fn writable(file: PathBuf) -> Result<PathBuf> {
    Report::check_writable(&file).map(|()| file)
}

impl ReportFlag {
    /// If a report is asked for, writes what `fill` adds to it, and then the command line.
    pub(crate) fn write(
        &self,
        subject: &str,
        fill: impl FnOnce(Report) -> Result<Report>,
    ) -> Result<()> {
        let Some(file) = &self.report else { return Ok(()) };
        let mut words = std::env::args_os();
        let path = words.next().unwrap_or_default();
        let program = Path::new(&path).file_stem().unwrap_or_default().to_string_lossy();
        let words: Vec<String> = words.map(|word| shell_word(&word.to_string_lossy())).collect();
        fill(Report::new(format_args!("{program}: {subject}")))?
            .heading("Command")
            .code(format_args!("{} {}", shell_word(&program), words.join(" ")))
            .write(file)
    }
}
