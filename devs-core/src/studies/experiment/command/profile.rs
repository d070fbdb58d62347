//! The command that says which component is worth lumping.

use std::path::PathBuf;

use super::flags::{ModelFlags, TimeFlags};
use crate::studies::experiment::Experiment;
use crate::studies::experiment::folder::json;
use crate::studies::report::Report;
use crate::support::error::Result;
use crate::support::progress::Progress;
use crate::support::text::print_line;

#[derive(Debug, clap::Args)]
pub(super) struct ProfileFlags {
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    times: TimeFlags,
    /// Prints one JSON object in place of the table
    #[arg(long)]
    json: bool,
    /// Also writes the profile to this file, as a page for a browser
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
}

impl ProfileFlags {
    pub(super) fn run(self, experiment: Experiment) -> Result<()> {
        let experiment = self.times.apply(self.model.apply(experiment)?);
        self.report.iter().try_for_each(Report::check_writable)?;
        let progress = Progress::new("profiling");
        let profile = experiment.profile()?;
        drop(progress);
        if let Some(file) = self.report {
            Report::new(format_args!("Profile of {}", experiment.subject.name()))
                .profile(&profile)
                .write(file)?;
        }
        print_line(if self.json { json(&profile)? } else { profile.to_string() })
    }
}
