//! Submits an experiment as a Slurm job array, and a merge that waits for it.
//!
//! The jobs read their settings from the output folder, so no parameter passes through a shell.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::flags::PlanFlags;
use super::output::OutputFlags;
use crate::error::{Error, ErrorKind, Result};
use crate::experiment::folder::make_folder;
use crate::experiment::plan::Shard;
use crate::experiment::{Experiment, conduct, refusal};
use crate::file::{AtomicFile, problem};
use crate::text::print_line;
use crate::text::shell_word;

/// Slurm's own default.
const USUAL_ARRAY_LIMIT: u64 = 1001;

#[derive(Debug, clap::Args)]
pub(super) struct SubmitFlags {
    #[command(flatten)]
    plan: PlanFlags,
    /// The folder for results, scripts and logs, which all nodes must see
    #[arg(long, short, value_name = "FOLDER")]
    output: PathBuf,
    /// The number of shards [default: one for each replication, up to the size that an array may have]
    #[arg(long, value_name = "N")]
    shards: Option<u64>,
    /// Passes an option to sbatch, as in --sbatch=--time=10
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true)]
    sbatch: Vec<String>,
    /// Writes the scripts, and prints the commands in place of running them
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    shown: OutputFlags,
}

impl SubmitFlags {
    pub(super) fn submit(self, experiment: Experiment) -> Result<()> {
        let experiment = self.shown.prepare(self.plan.apply(experiment)?.output(&self.output))?;
        let plan = experiment.plan()?;
        let runs = plan.first_round() * plan.study.points.len() as u64;
        let limit = match array_limit() {
            Err(_) if self.dry_run => USUAL_ARRAY_LIMIT,
            limit => limit?,
        };
        let shards = self.shards.unwrap_or(limit).min(runs);
        plan.check_shard(Shard { number: 1, count: shards })?;
        let size = shards.min(limit);
        conduct::prepare(&experiment, &plan, shards)?;

        let here = located(std::env::current_dir())?;
        let folder = located(std::path::absolute(&self.output))?;
        let program = shell_word(&located(std::env::current_exe())?);
        let start = format!("#!/bin/sh\ncd {} || exit\n", shell_word(&here));
        // A task takes several shards if there are more than an array may have.
        let array = format!(
            "{start}status=0\nshard=$((SLURM_ARRAY_TASK_ID + 1))\nwhile [ $shard -le {shards} ]; do\n  \
             {program} continue {} --shard $shard/{shards} --threads \"${{SLURM_CPUS_PER_TASK:-1}}\" || status=1\n  \
             shard=$((shard + {size}))\ndone\nexit $status\n",
            shell_word(&folder)
        );
        let shown = self.shown.arguments();
        let shown = shown
            .iter()
            .map(|argument| text(argument).map(|text| format!(" {}", shell_word(text))));
        let merge = format!(
            "{start}exec {program} merge {}{}\n",
            shell_word(&folder),
            shown.collect::<Result<String>>()?
        );

        let jobs =
            Jobs { folder: format!("{folder}/slurm"), options: self.sbatch, dry_run: self.dry_run };
        make_folder(jobs.folder.as_ref())?;
        let array =
            jobs.submit("array", &array, format!("--array=0-{}", size - 1), "array-%a.log")?;
        let merge = jobs
            .submit("merge", &merge, format!("--dependency=afterany:{array}"), "merge.log")
            .map_err(|error| {
                Error::new(
                    error.kind(),
                    format_args!(
                        "{error}\nThe array, job {array}, is submitted; run `merge` when it ends"
                    ),
                )
            })?;
        if self.dry_run {
            return Ok(());
        }
        print_line(format_args!(
            "job {array}: an array of {size} tasks, for {runs} replications in {shards} shards\n\
             job {merge}: the merge, which writes results.json and results.csv in {folder}"
        ))
    }
}

struct Jobs {
    folder: String,
    options: Vec<String>,
    dry_run: bool,
}

impl Jobs {
    /// Returns the job's number.
    fn submit(&self, name: &str, script: &str, role: String, log: &str) -> Result<String> {
        let file = format!("{}/{name}.sh", self.folder);
        AtomicFile::write_whole(file.as_ref(), script.as_bytes())?;
        // In a name with a backslash, sbatch fills in no pattern, and each backslash must be doubled.
        let log = match self.folder.contains('\\') {
            true => format!("{}/{name}.log", self.folder.replace('\\', "\\\\")),
            false => format!("{}/{log}", self.folder.replace('%', "%%")),
        };
        let own = [
            "--parsable".to_owned(),
            format!("--job-name=devs-{name}"),
            format!("--output={log}"),
            "--open-mode=append".to_owned(),
        ];
        let arguments = [&own[..], &self.options, &[role, file]].concat();
        if self.dry_run {
            let words: Vec<String> =
                arguments.iter().map(|argument| shell_word(argument)).collect();
            return print_line(format_args!("sbatch {}", words.join(" ")))
                .map(|()| "ARRAY_JOB".to_owned());
        }
        let answer = call("sbatch", &arguments)?;
        let number = answer
            .lines()
            .last()
            .and_then(|line| line.split(';').next()?.trim().parse::<u64>().ok());
        number.map(|number| number.to_string()).ok_or_else(|| {
            Error::new(
                ErrorKind::Io,
                format_args!(
                    "sbatch gave no job number, but {}",
                    crate::parameters::quoted(&answer)
                ),
            )
        })
    }
}

/// The most tasks that an array may have on this cluster.
fn array_limit() -> Result<u64> {
    let configuration = call("scontrol", &["show".to_owned(), "config".to_owned()])?;
    let number_after = |key: &str| {
        let rest = configuration.split_once(key)?.1.trim_start_matches([' ', '=']);
        rest.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok()
    };
    match ["MaxArraySize", "max_array_tasks"].into_iter().filter_map(number_after).min() {
        Some(0) => Err(refusal(
            "this cluster allows no job arrays; submit `run --shard I/N` as jobs of your own",
        )),
        limit => Ok(limit.unwrap_or(USUAL_ARRAY_LIMIT)),
    }
}

fn call(program: &str, arguments: &[String]) -> Result<String> {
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

fn located(path: std::io::Result<PathBuf>) -> Result<String> {
    let path = path.map_err(|error| {
        Error::new(ErrorKind::Io, format_args!("cannot tell a path for the jobs: {error}"))
    })?;
    text(path.as_os_str()).map(str::to_owned)
}

fn text(path: &OsStr) -> Result<&str> {
    path.to_str()
        .ok_or_else(|| problem(ErrorKind::Setting, Path::new(path), "a job's path must be UTF-8"))
}
