//! How many jobs the cluster lets this user submit.

use super::sbatch::{Options, call};
use crate::studies::experiment::refusal;
use crate::support::error::Result;

/// Slurm's own default.
pub(super) const USUAL_ARRAY_LIMIT: u64 = 1001;

/// The most tasks that an array may have, on every cluster that the job may go to.
pub(super) fn array_tasks(options: &Options) -> Result<u64> {
    let mut limits = Vec::new();
    for cluster in clusters(options) {
        let configuration = call("scontrol", &on(cluster, &["show", "config"]))?;
        let number_after = |key: &str| {
            let rest = configuration.split_once(key)?.1.trim_start_matches([' ', '=']);
            rest.split(|letter: char| !letter.is_ascii_digit()).next()?.parse::<u64>().ok()
        };
        limits.extend(["MaxArraySize", "max_array_tasks"].into_iter().filter_map(number_after));
    }
    match limits.into_iter().min() {
        Some(0) => Err(refusal(
            "this cluster allows no job arrays; submit `run --shard I/N` as jobs of your own",
        )),
        limit => Ok(limit.unwrap_or(USUAL_ARRAY_LIMIT)),
    }
}

/// How many more jobs the user may submit, if accounting limits that. Each task of an array counts.
///
/// Where several associations might apply, the least limit is taken, which costs only larger tasks.
/// A cluster without accounting, or one that keeps it private, gives no answer and so no limit.
pub(super) fn room_for_jobs(options: &Options) -> Option<u64> {
    let user = call("id", &["-un"]).ok()?;
    let user = user.trim();
    let mut filter = vec![format!("user={user}")];
    filter.extend(options.value("--account", "-A").map(|account| format!("account={account}")));
    let associations = accounting("assoc", &filter, "DefaultQOS,MaxSubmitJobs,GrpSubmitJobs")?;
    let defaults = associations.iter().filter_map(|row| row.first());
    let defaults = defaults.map(|name| if name.is_empty() { "normal" } else { name });
    let qualities: Vec<&str> =
        options.value("--qos", "-q").map_or_else(|| defaults.collect(), |named| vec![named]);
    let columns = "Name,MaxSubmitJobsPerUser,MaxSubmitJobsPerAccount,GrpSubmitJobs";
    let mut rows = accounting("qos", &[], columns).unwrap_or_default();
    rows.retain(|row| row.first().is_some_and(|name| qualities.contains(&name.as_str())));
    let cells = rows.iter().chain(&associations).flat_map(|row| row.iter().skip(1));
    let limit = cells.filter_map(|cell| cell.parse::<u64>().ok()).min()?;

    let queued = |cluster| {
        let jobs =
            call("squeue", &on(cluster, &["--noheader", "--array", "--format=%i", "--user", user]));
        let is_job = |line: &&str| line.starts_with(|letter: char| letter.is_ascii_digit());
        jobs.map_or(0, |jobs| jobs.lines().filter(is_job).count() as u64)
    };
    Some(limit.saturating_sub(clusters(options).into_iter().map(queued).max().unwrap_or(0)))
}

/// Whether `sbatch` refused a job because too many would be queued.
pub(super) fn is_too_many_jobs(complaint: &str) -> bool {
    complaint.contains("SubmitJob")
}

fn accounting(table: &str, filter: &[String], columns: &str) -> Option<Vec<Vec<String>>> {
    let mut arguments = ["--noheader", "--parsable2", "show", table].map(str::to_owned).to_vec();
    arguments.extend(filter.iter().cloned().chain([format!("format={columns}")]));
    let rows = call("sacctmgr", &arguments).ok()?;
    Some(
        rows.lines()
            .map(|row| row.split('|').map(|cell| cell.trim().to_owned()).collect())
            .collect(),
    )
}

/// The clusters that `--clusters` names. `None` is the local one, which also stands for `all`.
fn clusters(options: &Options) -> Vec<Option<&str>> {
    match options.value("--clusters", "-M").filter(|names| *names != "all") {
        Some(names) => names.split(',').map(Some).collect(),
        None => vec![None],
    }
}

fn on(cluster: Option<&str>, arguments: &[&str]) -> Vec<String> {
    let cluster = cluster.map(|name| format!("--clusters={name}"));
    cluster.into_iter().chain(arguments.iter().map(|word| (*word).to_owned())).collect()
}
