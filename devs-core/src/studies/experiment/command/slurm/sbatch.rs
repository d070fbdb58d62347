//! Calling `sbatch`, and reading the options that the user passes to it.

use std::ffi::OsStr;
use std::process::Command;

use crate::support::error::{Error, ErrorKind, Result};
use crate::support::file::AtomicFile;
use crate::support::text::quoted;
use crate::support::text::{print_line, shell_word};

/// The user's options for `sbatch`.
pub(super) struct Options(pub(super) Vec<String>);

impl Options {
    /// The last value of an option, in any of the forms `--long=V`, `--long V`, `-sV` and `-s V`.
    pub(super) fn value(&self, long: &str, short: &str) -> Option<&str> {
        self.0.iter().enumerate().rev().find_map(|(index, word)| {
            if word == long || word == short {
                return self.0.get(index + 1).map(String::as_str);
            }
            let joined = word.strip_prefix(long).and_then(|rest| rest.strip_prefix('='));
            joined.or(word.strip_prefix(short)).map(str::trim)
        })
    }
}

/// Submits the jobs of one experiment, each of which waits for the one before.
pub(super) struct Chain<'a> {
    /// Where scripts and logs go.
    pub(super) folder: String,
    pub(super) options: &'a Options,
    pub(super) dry_run: bool,
    pub(super) submitted: Vec<Job>,
}

pub(super) struct Job {
    pub(super) number: String,
    /// Given by `sbatch` if there are several. A job's number means something only there.
    pub(super) cluster: Option<String>,
}

impl Chain<'_> {
    /// Submits a script, as an array with these indices if there are any.
    pub(super) fn submit(&mut self, name: &str, script: &str, array: Option<String>) -> Result<()> {
        let file = format!("{}/{name}.sh", self.folder);
        AtomicFile::write_whole(file.as_ref(), script.as_bytes())?;
        // In a name with a backslash, sbatch fills in no pattern, and each backslash must be doubled.
        let log = match (self.folder.contains('\\'), array.is_some()) {
            (true, _) => format!("{}/{name}.log", self.folder.replace('\\', "\\\\")),
            (false, true) => format!("{}/{name}-%a.log", self.folder.replace('%', "%%")),
            (false, false) => format!("{}/{name}.log", self.folder.replace('%', "%%")),
        };
        let mut arguments = vec![
            "--parsable".to_owned(),
            format!("--job-name=devs-{name}"),
            format!("--output={log}"),
            "--open-mode=append".to_owned(),
        ];
        arguments.extend(self.options.0.iter().cloned());
        // These come after the user's, and so take their place.
        arguments.extend(array.map(|indices| format!("--array={indices}")));
        if let Some(Job { number, cluster }) = self.submitted.last() {
            arguments.push(format!("--dependency=afterany:{number}"));
            arguments.extend(cluster.as_ref().map(|cluster| format!("--clusters={cluster}")));
        }
        arguments.push(file);
        let job = if self.dry_run {
            let words: Vec<String> = arguments.iter().map(|word| shell_word(word)).collect();
            print_line(format_args!("sbatch {}", words.join(" ")))?;
            Job { number: format!("{}_JOB", name.to_uppercase()), cluster: None }
        } else {
            Job::from_answer(&call("sbatch", &arguments)?)?
        };
        self.submitted.push(job);
        Ok(())
    }
}

impl Job {
    /// Reads `NUMBER` or `NUMBER;CLUSTER`.
    fn from_answer(answer: &str) -> Result<Self> {
        let line = answer.trim().lines().last().unwrap_or_default().trim();
        let (number, cluster) = line.split_once(';').unwrap_or((line, ""));
        if number.parse::<u64>().is_err() {
            let cause = format!("sbatch gave no job number, but {}", quoted(answer));
            return Err(Error::new(ErrorKind::Io, cause));
        }
        let cluster = (!cluster.is_empty()).then(|| cluster.to_owned());
        Ok(Self { number: number.to_owned(), cluster })
    }
}

impl std::fmt::Display for Job {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "job {}", self.number)?;
        self.cluster.iter().try_for_each(|cluster| write!(f, " on {cluster}"))
    }
}

pub(super) fn call(program: &str, arguments: &[impl AsRef<OsStr>]) -> Result<String> {
    let output = Command::new(program).args(arguments).output().map_err(|error| {
        Error::new(
            ErrorKind::Io,
            format_args!("cannot run {program}, which comes with Slurm: {error}"),
        )
    })?;
    if !output.status.success() {
        let complaint = String::from_utf8_lossy(if output.stderr.is_empty() {
            &output.stdout
        } else {
            &output.stderr
        });
        return Err(Error::new(
            ErrorKind::Io,
            format_args!("{program} failed: {}", complaint.trim()),
        ));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
