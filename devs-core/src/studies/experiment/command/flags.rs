//! The flags that say what to run.

use std::path::PathBuf;

use crate::studies::experiment::plan::{Shard, WarmUp};
use crate::studies::experiment::{Experiment, parameter_file, refusal, space};
use crate::support::error::Result;
use crate::support::parameters::is_same_word;
use crate::support::text::quoted;
use crate::support::time::Time;

#[derive(Clone, Debug, clap::Args)]
pub(super) struct ModelFlags {
    /// Reads parameters, sweeps and settings from a TOML file; flags override it
    #[arg(long, value_name = "FILE")]
    parameters: Vec<PathBuf>,
    /// Gives a parameter a value
    #[arg(long, value_name = "NAME=VALUE", value_parser = pair)]
    set: Vec<(String, String)>,
    #[cfg(feature = "entity")]
    #[command(flatten)]
    family: super::design_flags::DesignFlags,
}

#[derive(Debug, clap::Args)]
pub(super) struct TimeFlags {
    /// The seed of the random numbers
    #[arg(long)]
    seed: Option<u64>,
    /// When a run ends, its warm-up included
    #[arg(long, value_name = "TIME", value_parser = time, allow_negative_numbers = true)]
    until: Option<Time>,
    /// The time to leave out of the measures, or `auto` to detect it
    #[arg(long, value_name = "TIME", alias = "warm-up", allow_negative_numbers = true)]
    #[arg(value_parser = |text: &str| parameter_file::warm_up(&text.into()))]
    warmup: Option<WarmUp>,
}

#[derive(Debug, clap::Args)]
pub(super) struct PlanFlags {
    #[command(flatten)]
    model: ModelFlags,
    /// Tries each value of a parameter; a value may be a range, as 1..=4 or 0.1..=0.9:0.2
    #[arg(long, value_name = "NAME=A,B,C", value_parser = pair)]
    sweep: Vec<(String, String)>,
    #[command(flatten)]
    times: TimeFlags,
    /// The number of independent runs at each point
    #[arg(long, value_name = "N")]
    replications: Option<u64>,
    /// Makes one run at each point, and cuts it into this many batches
    #[arg(long, value_name = "N", conflicts_with = "replications")]
    batches: Option<u64>,
    /// Replicates until the interval of a measure, or of all, is within this share of its mean
    #[arg(long, value_name = "[MEASURE=]SHARE", value_parser = precision)]
    precision: Vec<(Option<String>, f64)>,
    /// Gives up on a precision after this many replications
    #[arg(long, value_name = "N")]
    max_replications: Option<u64>,
    /// Runs the base model at every point, also where a lumped one would do
    #[arg(long)]
    base_only: bool,
}

#[derive(Debug, clap::Args)]
pub(super) struct WorkFlags {
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Runs only part I of N, counted from 1; `merge` joins the parts
    #[arg(long, value_name = "I/N", value_parser = super::parse_shard)]
    shard: Option<Shard>,
}

impl ModelFlags {
    pub(super) fn apply(self, experiment: Experiment) -> Result<Experiment> {
        let experiment = self.parameters.iter().try_fold(experiment, Experiment::parameter_file)?;
        #[cfg(feature = "entity")]
        let experiment = self.family.apply(experiment)?;
        for (name, list) in self.set.iter().filter(|(_, value)| value.contains(',')) {
            experiment.space.check(name, &[list.as_str().into()]).map_err(|error| {
                refusal(format_args!("{error}\nTo try several values, use `--sweep`"))
            })?;
        }
        Ok(self.set.into_iter().fold(experiment, |all, (name, value)| all.set(name, value)))
    }
}

impl TimeFlags {
    pub(super) fn apply(self, mut experiment: Experiment) -> Experiment {
        experiment.settings.seed = self.seed.unwrap_or(experiment.settings.seed);
        experiment.until = self.until.unwrap_or(experiment.until);
        experiment.warm_up = self.warmup.unwrap_or(experiment.warm_up);
        experiment
    }
}

impl PlanFlags {
    pub(super) fn apply(self, experiment: Experiment) -> Result<Experiment> {
        let is_set = |name: &str| self.model.set.iter().any(|(own, _)| is_same_word(own, name));
        if let Some((name, _)) = self.sweep.iter().find(|(name, _)| is_set(name)) {
            return Err(refusal(format_args!("{} is both set and swept", quoted(name))));
        }
        let mut experiment =
            sweep_all(self.times.apply(self.model.apply(experiment)?), self.sweep)?;
        if let Some(replications) = self.replications {
            experiment = experiment.replications(replications);
        }
        experiment.is_base_only |= self.base_only;
        experiment.batches = self.batches.or(experiment.batches);
        let effort = &mut experiment.effort;
        effort.max_replications = self.max_replications.unwrap_or(effort.max_replications);
        self.precision.into_iter().for_each(|(measure, share)| effort.demand(measure, share));
        Ok(experiment)
    }
}

impl WorkFlags {
    pub(super) fn apply(self, experiment: Experiment) -> Experiment {
        let (threads, shard) =
            (self.threads.or(experiment.threads), self.shard.or(experiment.shard));
        Experiment { threads, shard, ..experiment }
    }
}

pub(super) fn sweep_all(
    experiment: Experiment,
    lists: Vec<(String, String)>,
) -> Result<Experiment> {
    lists.into_iter().try_fold(experiment, |experiment, (name, list)| {
        Ok(experiment.sweep(name, space::parse_sweep(&list)?))
    })
}

pub(super) fn time(text: &str) -> Result<Time> {
    parameter_file::typed("time", &text.into())
}

pub(super) fn pair(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("it needs a name, `=` and a value")?;
    Ok((name.trim().to_owned(), value.to_owned()))
}

fn precision(text: &str) -> Result<(Option<String>, f64), &'static str> {
    let (measure, share) =
        text.rsplit_once('=').map_or((None, text), |(measure, share)| (Some(measure), share));
    let (number, scale) = share.strip_suffix('%').map_or((share, 1.0), |percent| (percent, 100.0));
    let number: f64 = number.trim().parse().map_err(|_| "a share is written as 0.01 or 1%")?;
    Ok((measure.map(str::to_owned), number / scale))
}
