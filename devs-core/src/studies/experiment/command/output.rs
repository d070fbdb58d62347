//! The flags that say how results are shown.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::studies::experiment::costs::Summary;
use crate::studies::experiment::folder::{json, make_folder};
use crate::studies::experiment::plan::Shard;
use crate::studies::experiment::{Experiment, Goal, Results, refusal};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::file::AtomicFile;
use crate::support::text::print_line;

#[derive(Debug, clap::Args)]
pub(super) struct OutputFlags {
    /// Ranks the points by a measure, the least first
    #[arg(long, value_name = "MEASURE")]
    minimize: Option<String>,
    /// Ranks the points by a measure, the greatest first
    #[arg(long, value_name = "MEASURE", conflicts_with = "minimize")]
    maximize: Option<String>,
    /// Also shows each point's paired difference from the first
    #[arg(long)]
    compare: bool,
    /// Prints one JSON object in place of the table
    #[arg(long)]
    json: bool,
    /// Also writes the estimates as CSV
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Also writes the results to this file, as a page for a browser
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
}

#[derive(serde::Serialize)]
struct Timed<'a> {
    #[serde(flatten)]
    results: &'a Results,
    #[serde(flatten)]
    costs: Option<&'a Summary>,
}

impl OutputFlags {
    pub(super) fn ranking(&self) -> Option<(String, Goal)> {
        let least = self.minimize.clone().map(|measure| (measure, Goal::Minimize));
        least.or(self.maximize.clone().map(|measure| (measure, Goal::Maximize)))
    }

    /// Asks for all that will be shown, and refuses a file that cannot be written before the long run.
    pub(super) fn prepare(&self, experiment: Experiment) -> Result<Experiment> {
        for (flag, file) in self.files() {
            if experiment.shard.is_some() {
                return Err(refusal(format_args!(
                    "a shard has only a part of the results; give `{flag}` to `merge`"
                )));
            }
            if let Some(folder) =
                experiment.output.as_deref().filter(|folder| file.parent() == Some(folder))
            {
                make_folder(folder)?;
            }
            AtomicFile::create(file)?;
        }
        let wants_series = experiment.wants_series || self.report.is_some();
        Ok(Experiment {
            ranking: self.ranking().or(experiment.ranking),
            wants_series,
            ..experiment
        })
    }

    pub(super) fn show(&self, experiment: &Experiment, results: &Results) -> Result<()> {
        if let Some(file) = &self.csv {
            AtomicFile::write_whole(file, results.csv().as_bytes())?;
        }
        if let Some(file) = &self.report {
            super::report::write(file, experiment, results)?;
        }
        // Times differ from run to run, so only an experiment that is meant to save some shows them.
        let costs =
            results.plan().study.lumped.as_ref().map(|it| experiment.costs.summary(it.base_runs));
        match experiment.shard {
            _ if self.json => print_line(json(&Timed { results, costs: costs.as_ref() })?)?,
            Some(Shard { number, count }) if results.is_complete() => {
                let done: u64 = results.points().iter().map(|point| point.replications()).sum();
                print_line(format_args!(
                    "shard {number}/{count} is complete, with {done} replications"
                ))?;
            }
            _ if self.compare => {
                print_line(format_args!(
                    "{results}\n\npaired differences from the first point:\n{}",
                    results.differences_table().trim_end()
                ))?;
            }
            _ => print_line(results)?,
        }
        costs.filter(|_| !self.json).map_or(Ok(()), print_line)?;
        check_complete(results)
    }

    /// These flags again, for a later `merge`.
    pub(super) fn arguments(&self) -> Vec<OsString> {
        let switches = [("--compare", self.compare), ("--json", self.json)];
        let switches =
            switches.into_iter().filter(|(_, is_on)| *is_on).map(|(flag, _)| flag.into());
        let files = self.files().map(|(flag, file)| {
            [flag.as_ref(), "=".as_ref(), file.as_os_str()].into_iter().collect()
        });
        switches.chain(files).collect()
    }

    fn files(&self) -> impl Iterator<Item = (&'static str, &Path)> {
        [("--csv", &self.csv), ("--report", &self.report)]
            .into_iter()
            .filter_map(|(flag, file)| Some((flag, file.as_deref()?)))
    }
}

fn check_complete(results: &Results) -> Result<()> {
    let mut failures = results
        .points()
        .iter()
        .flat_map(|point| point.failures().iter().map(move |failure| (point, failure)));
    let Some((point, first)) = failures.next() else { return Ok(()) };
    let mut repeat = format!("once --seed {} --replication {}", first.seed, first.replication);
    if results.until().is_finite() {
        repeat += &format!(" --until {}", results.until());
    }
    for (name, value) in point.parameters() {
        repeat +=
            &format!(" --set {}", crate::support::text::shell_word(&format!("{name}={value}")));
    }
    let cause = format!(
        "{} of the replications failed. The first: {}\nThis repeats it: {repeat}",
        1 + failures.count(),
        first.cause
    );
    Err(Error::new(ErrorKind::Model, cause))
}
