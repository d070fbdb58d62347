//! Submits an experiment as a Slurm job array, and a merge that waits for it.
//!
//! The jobs read their settings from the output folder, so no parameter passes through a shell.

mod limits;
mod sbatch;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::flags::PlanFlags;
use super::output::OutputFlags;
use crate::studies::experiment::folder::make_folder;
use crate::studies::experiment::plan::{Shard, WarmUp};
use crate::studies::experiment::replication::PILOTS;
use crate::studies::experiment::{Experiment, refusal, runner};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::file::problem;
use crate::support::text::{print_line, shell_word};
use sbatch::{Chain, Options};

#[derive(Debug, clap::Args)]
pub(super) struct SubmitFlags {
    #[command(flatten)]
    plan: PlanFlags,
    /// The folder for results, scripts and logs, which all nodes must see
    #[arg(long, short, value_name = "FOLDER")]
    output: PathBuf,
    /// The number of shards [default: so many that each CPU of a task has one replication, within
    /// the cluster's limits]
    #[arg(long, value_name = "N")]
    shards: Option<u64>,
    /// Lets at most this many tasks of an array run at once
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    throttle: Option<u64>,
    /// Submits at most this many jobs, counting each task of an array [default: what the cluster's
    /// MaxSubmitJobs leaves]
    #[arg(long, value_name = "N")]
    max_jobs: Option<u64>,
    /// Passes an option to sbatch, as in --sbatch=--time=10
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true)]
    sbatch: Vec<String>,
    /// Writes the scripts, and prints the commands in place of running them
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    shown: OutputFlags,
}

/// A job array. A task takes several shards if there are more shards than tasks.
#[derive(Clone, Copy)]
struct Array {
    tasks: u64,
    shards: u64,
}

impl SubmitFlags {
    pub(super) fn submit(self, experiment: Experiment) -> Result<()> {
        let experiment = self.shown.prepare(self.plan.apply(experiment)?.output(&self.output))?;
        let (plan, options) = (experiment.plan()?, Options(self.sbatch));
        if options.value("--array", "-a").is_some() {
            return Err(refusal("`submit` makes the array; use `--shards` and `--throttle`"));
        }
        let points = plan.study.points.len() as u64;
        let runs = plan.first_round() * points;
        let pilots = if plan.study.warm_up == WarmUp::Detected { PILOTS * points } else { 0 };
        let cpus = options.value("--cpus-per-task", "-c").and_then(|cpus| cpus.parse().ok());
        let tasks_for = |runs: u64| runs.div_ceil(cpus.unwrap_or(1_u64).max(1));

        let largest = match limits::array_tasks(&options) {
            Err(_) if self.dry_run => limits::USUAL_ARRAY_LIMIT,
            limit => limit?,
        };
        let room = self.max_jobs.or_else(|| limits::room_for_jobs(&options)).unwrap_or(u64::MAX);
        let fewest = if pilots > 0 { 3 } else { 2 };
        if room < fewest {
            return Err(refusal(format_args!(
                "the experiment needs {fewest} jobs at least, but there is room for {room}; see \
                 MaxSubmitJobs and `--max-jobs`"
            )));
        }
        // One job is the merge, and the pilots get at most half of the others.
        let pilot_tasks = tasks_for(pilots).min(largest).min((room - 1) / 2);
        let most = largest.min(room - 1 - pilot_tasks);
        let shards = self.shards.unwrap_or(tasks_for(runs).min(most)).min(runs);
        plan.check_shard(Shard { number: 1, count: shards })?;
        runner::prepare(&experiment, &plan, shards)?;

        let scripts = Scripts::new(&self.output)?;
        let merge = scripts.merge(&self.shown)?;
        let folder = format!("{}/slurm", scripts.folder);
        make_folder(folder.as_ref())?;
        let mut chain =
            Chain { folder, options: &options, dry_run: self.dry_run, submitted: Vec::new() };
        let throttle = self.throttle.map(|tasks| format!("%{tasks}")).unwrap_or_default();
        let mut submit_array = |name: &str, flag: &str, mut array: Array| loop {
            let indices = format!("0-{}{throttle}", array.tasks - 1);
            match chain.submit(name, &scripts.array(flag, array), Some(indices)) {
                // A limit that accounting did not show, such as that of a partition.
                Err(error) if array.tasks > 1 && limits::is_too_many_jobs(&error.to_string()) => {
                    array.tasks /= 2;
                }
                outcome => break outcome.map(|()| array.tasks),
            }
        };
        let mut roles = Vec::new();
        let arrays = (|| {
            if pilots > 0 {
                let array = Array { tasks: pilot_tasks, shards: pilot_tasks };
                let tasks = submit_array("pilots", " --pilots", array)?;
                roles.push(format!("the {pilots} pilots of the warm-up, in {tasks} tasks"));
            }
            let tasks = submit_array("array", "", Array { tasks: shards.min(most), shards })?;
            roles.push(format!(
                "an array of {tasks} tasks, for {runs} replications in {shards} shards"
            ));
            Ok(())
        })();
        let outcome = arrays.and_then(|()| chain.submit("merge", &merge, None));
        roles.push(format!(
            "the merge, which writes results.json and results.csv in {}",
            scripts.folder
        ));
        let lines = chain.submitted.iter().zip(roles).map(|(job, role)| format!("{job}: {role}"));
        let submitted = lines.collect::<Vec<_>>().join("\n");
        match outcome {
            Ok(()) if self.dry_run => Ok(()),
            Ok(()) => print_line(submitted),
            Err(error) if submitted.is_empty() => Err(error),
            Err(error) => Err(Error::new(
                error.kind(),
                format_args!(
                    "{error}\nThis much is submitted. When it has ended, run `merge` or `submit` again.\n{submitted}"
                ),
            )),
        }
    }
}

/// The shell scripts of the jobs.
struct Scripts {
    /// The first lines of each.
    start: String,
    /// As a word for the shell.
    program: String,
    folder: String,
}

impl Scripts {
    fn new(output: &Path) -> Result<Self> {
        Ok(Self {
            start: format!(
                "#!/bin/sh\ncd {} || exit\n",
                shell_word(&located(std::env::current_dir())?)
            ),
            program: shell_word(&located(std::env::current_exe())?),
            folder: located(std::path::absolute(output))?,
        })
    }

    fn array(&self, flag: &str, Array { tasks, shards }: Array) -> String {
        let (Self { start, program, .. }, folder) = (self, shell_word(&self.folder));
        format!(
            "{start}status=0\nthreads=${{SLURM_CPUS_PER_TASK:-${{SLURM_CPUS_ON_NODE:-1}}}}\n\
             shard=$((SLURM_ARRAY_TASK_ID + 1))\nwhile [ $shard -le {shards} ]; do\n  \
             {program} continue {folder}{flag} --shard $shard/{shards} --threads \"$threads\" || status=1\n  \
             shard=$((shard + {tasks}))\ndone\nexit $status\n"
        )
    }

    fn merge(&self, shown: &OutputFlags) -> Result<String> {
        let (Self { start, program, .. }, folder) = (self, shell_word(&self.folder));
        let arguments = shown.arguments();
        let words =
            arguments.iter().map(|word| text(word).map(|word| format!(" {}", shell_word(word))));
        Ok(format!("{start}exec {program} merge {folder}{}\n", words.collect::<Result<String>>()?))
    }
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
