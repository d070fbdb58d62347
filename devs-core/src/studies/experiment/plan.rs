//! All that decides an experiment's results.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::lumped::Coverage;
use super::refusal;
use super::space::{Assignment, in_words};
use crate::kernel::engine::Settings;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::time::Time;

/// The most replications or batches, of all points together.
const MAX_SAMPLES: u64 = 10_000_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Plan {
    pub(super) study: Study,
    pub(super) effort: Effort,
    pub(super) ranking: Option<(String, Goal)>,
}

/// What decides the outcome of each single replication. Two studies never share a folder.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Study {
    pub(super) model: String,
    pub(super) settings: Settings,
    pub(super) until: Time,
    pub(super) warm_up: WarmUp,
    pub(super) batches: Option<u64>,
    pub(super) points: Vec<Assignment>,
    /// Whether the points are designs, which go by their names.
    #[serde(default)]
    pub(super) is_named: bool,
    /// Present if the experiment has a lumped model, even one that no point uses.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) lumped: Option<Coverage>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum WarmUp {
    Fixed(Time),
    Detected,
}

/// How many replications there are.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Effort {
    pub(super) replications: u64,
    pub(super) max_replications: u64,
    /// The largest relative half width of one measure, or of all.
    pub(super) precision: Vec<(Option<String>, f64)>,
    #[serde(default)]
    pub(super) stopping: StoppingRule,
}

/// When a precision counts as reached. Reading a folder repeats the rounds, so it needs the rule
/// that they were made by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum StoppingRule {
    /// The rule of folders of version 1.
    #[default]
    FirstNarrowInterval,
    WithMargin,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Shard {
    pub(super) number: u64,
    pub(super) count: u64,
}

/// One replication at one point.
#[derive(Clone, Copy, Debug)]
pub(super) struct Task {
    pub(super) point: usize,
    pub(super) replication: u64,
    pub(super) is_lumped: bool,
}

impl Default for Effort {
    fn default() -> Self {
        Self {
            replications: 10,
            max_replications: 1000,
            precision: Vec::new(),
            stopping: StoppingRule::WithMargin,
        }
    }
}

impl Effort {
    pub(super) fn demand(&mut self, measure: Option<String>, share: f64) {
        self.precision.retain(|(earlier, _)| *earlier != measure);
        self.precision.push((measure, share));
    }
}

impl Plan {
    /// The number of runs that every point starts with.
    pub(super) fn first_round(&self) -> u64 {
        match self.study.batches {
            Some(_) => 1,
            // An interval needs two.
            None if !self.effort.precision.is_empty() => self.effort.replications.max(2),
            None => self.effort.replications,
        }
    }

    /// A replication of a point, on the lumped model if that covers it.
    pub(super) fn task(&self, point: usize, replication: u64) -> Task {
        let is_lumped = self.study.lumped.as_ref().is_some_and(|lumped| lumped.covers(point));
        Task { point, replication, is_lumped }
    }

    /// Which of `count` shards a task falls to.
    pub(super) fn shard_of(&self, task: Task, count: u64) -> u64 {
        let own = || task.point as u64 * self.first_round() + task.replication;
        task.spot_check_number().unwrap_or_else(own) % count + 1
    }

    pub(super) fn check(&self) -> Result<()> {
        let Self { study: Study { until, warm_up, batches, points, .. }, effort, .. } = self;
        let has_precision = !effort.precision.is_empty();
        let bad_share = effort.precision.iter().find(|(_, share)| !(*share > 0.0 && *share < 1.0));
        let fault = match (warm_up, batches) {
            _ if points.is_empty() => "there must be at least one point".to_owned(),
            _ if self.study.lumped.as_ref().is_some_and(|lumped| !lumped.fits(points.len())) => {
                "the lumped model's coverage is of other points".to_owned()
            }
            _ if effort.replications == 0 => "there must be at least one replication".to_owned(),
            (WarmUp::Fixed(end), _) if end >= until && *end > Time::ZERO => {
                format!("the warm-up of {end} leaves nothing of a run until {until}")
            }
            (WarmUp::Detected, _) | (_, Some(_)) if !until.is_finite() => {
                "batches and a detected warm-up need an end time; give `--until`".to_owned()
            }
            (_, Some(0 | 1)) => "there must be at least two batches".to_owned(),
            (_, Some(_)) if has_precision => {
                "a precision is reached by replications, and cannot go with batches".to_owned()
            }
            _ => bad_share.map_or_else(String::new, |(_, share)| {
                format!("a precision is a share above 0 and below 1, such as 0.01, not {share}")
            }),
        };
        if !fault.is_empty() {
            return Err(refusal(fault));
        }
        let most = effort.replications.max(if has_precision { effort.max_replications } else { 0 });
        if batches.unwrap_or(most).saturating_mul(points.len() as u64) > MAX_SAMPLES {
            let cause = format!(
                "an experiment can have at most {MAX_SAMPLES} replications or batches in all"
            );
            return Err(Error::new(ErrorKind::Limit, cause));
        }
        Ok(())
    }

    pub(super) fn check_shard(&self, Shard { number, count }: Shard) -> Result<()> {
        if !(1..=count).contains(&number) {
            Err(refusal(format_args!("there is no shard {number} of {count}; shards count from 1")))
        } else if !self.effort.precision.is_empty() {
            Err(refusal("a shard cannot tell when a precision is reached; give `--replications`"))
        } else {
            Ok(())
        }
    }
}

impl Study {
    /// The first way in which `other` differs from this one, in words.
    pub(super) fn difference(&self, other: &Self) -> Option<String> {
        let traits = |study: &Self| {
            [
                format!("the model {}", crate::support::text::quoted(&study.model)),
                format!("seed {}", study.settings.seed),
                format!("{:?}", study.settings),
                format!("runs until {}", study.until),
                format!("{}", study.warm_up),
                study.batches.map_or("replications".to_owned(), |count| format!("{count} batches")),
                format!("{} points", study.points.len()),
                Coverage::describe(study.lumped.as_ref()),
            ]
        };
        let in_traits =
            traits(self).into_iter().zip(traits(other)).find(|(own, other)| own != other);
        let in_points = || {
            let (own, other) =
                self.points.iter().zip(&other.points).find(|(own, other)| own != other)?;
            let only = |a: &Assignment, b: &Assignment| {
                in_words(a.iter().filter(|pair| !b.contains(pair)))
            };
            Some((only(own, other), only(other, own)))
        };
        let (own, other) = in_traits.or_else(in_points)?;
        let are_lumped = [&own, &other].iter().all(|it| it.starts_with("the lumped model"));
        let cause = if are_lumped { ", so the base model or its `Study` has changed" } else { "" };
        Some(format!("{own}, not {other}{cause}"))
    }
}

impl fmt::Display for WarmUp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fixed(Time::ZERO) => f.write_str("no warm-up"),
            Self::Fixed(end) => write!(f, "a warm-up of {end}"),
            Self::Detected => f.write_str("a detected warm-up"),
        }
    }
}

/// Which end of a ranking is the good one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Goal {
    /// The least value is the best.
    Minimize,
    /// The greatest value is the best.
    Maximize,
}
