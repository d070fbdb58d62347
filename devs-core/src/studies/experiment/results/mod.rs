//! What an experiment found.

mod export;
mod gather;
mod point;
mod precision;
mod spot_checks;
mod table;

use serde::Serialize;

pub use point::{Failure, Point, TimeSeries};

use super::Goal;
use super::plan::Plan;
use crate::support::parameters::Value;
use crate::support::stats::Estimate;
use crate::support::time::Time;

/// The results of an [`Experiment`](super::Experiment), with all that is needed to repeat it.
///
/// `Display` gives a table, and serde the JSON of the command line.
#[derive(Clone, Debug, PartialEq)]
pub struct Results {
    plan: Plan,
    points: Vec<Point>,
    /// The parameters that do not have one value throughout.
    varied: Vec<String>,
    /// The number of runs of the base that the lumped points were corrected by.
    spot_checks: usize,
}

/// A point's place in a ranking.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Rank {
    /// Its index in [`Results::points`].
    pub point: usize,
    /// Its estimate of the measure.
    pub estimate: Estimate,
    /// Its paired difference from the best point. The intervals of all points are simultaneous, as
    /// in multiple comparisons with the best. If one covers zero, that point may be the best.
    pub from_best: Estimate,
}

impl Results {
    /// The points, in the order of the sweeps.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// The name of the model's type.
    pub fn model(&self) -> &str {
        &self.plan.study.model
    }

    /// The seed.
    pub fn seed(&self) -> u64 {
        self.plan.study.settings.seed
    }

    /// When each run ended, or infinity if the model decided that.
    pub fn until(&self) -> Time {
        self.plan.study.until
    }

    /// The number of batches in a run, if the intervals come from batch means.
    pub fn batches(&self) -> Option<u64> {
        self.plan.study.batches
    }

    /// The parameters that differ between points. For a family, `design` stands for them all.
    pub(crate) fn varied(&self) -> impl Iterator<Item = &str> {
        self.varied.iter().map(String::as_str)
    }

    /// The parameters that are the same at every point.
    pub(crate) fn fixed(&self) -> impl Iterator<Item = (&str, &Value)> {
        let all = self.points.iter().take(1).flat_map(Point::parameters);
        all.filter(|(name, value)| {
            self.points.iter().all(|point| point.parameter(name) == Some(value))
        })
    }

    /// What tells `point` from the others, such as `servers=3, order=lifo`.
    pub fn label(&self, point: &Point) -> String {
        super::space::in_words(
            point.assignment().iter().filter(|(name, _)| self.varied.contains(name)),
        )
    }

    /// The name of each measure that any point has.
    pub fn measures(&self) -> Vec<&str> {
        distinct(self.points.iter().flat_map(Point::measures))
    }

    /// Whether every replication ran to its end.
    pub fn is_complete(&self) -> bool {
        self.points.iter().all(|point| point.failures().is_empty())
    }

    /// The measure and goal that [`Experiment::rank`](super::Experiment::rank) named.
    pub fn ranked_by(&self) -> Option<(&str, Goal)> {
        self.plan.ranking.as_ref().map(|(measure, goal)| (measure.as_str(), *goal))
    }

    /// The points at which `measure` is defined, from the best to the worst.
    pub fn ranking(&self, measure: &str, goal: Goal) -> Vec<Rank> {
        let estimate = |(index, point): (usize, &Point)| Some((index, point.estimate(measure)?));
        let mut order: Vec<_> = self.points.iter().enumerate().filter_map(estimate).collect();
        order.retain(|(_, estimate)| !estimate.mean.is_nan());
        order.sort_by(|(_, a), (_, b)| match goal {
            Goal::Minimize => a.mean.total_cmp(&b.mean),
            Goal::Maximize => b.mean.total_cmp(&a.mean),
        });
        let rank = |&(point, estimate): &(usize, Estimate)| {
            // The best of many estimates is partly luck, so each interval allows for all rivals.
            let from_best = self.points[point].difference_among(
                &self.points[order[0].0],
                measure,
                order.len() - 1,
            )?;
            Some(Rank { point, estimate, from_best })
        };
        order.iter().filter_map(rank).collect()
    }

    pub(super) fn plan(&self) -> &Plan {
        &self.plan
    }

    /// Whether the experiment has a lumped model, so that each row must say which model gave it.
    pub(crate) fn names_models(&self) -> bool {
        self.plan.study.lumped.is_some()
    }

    /// What the lumped rows rest on, if the lumped model was consulted.
    pub(crate) fn lumping(&self) -> Option<String> {
        let record = &self.plan.study.lumped.as_ref().filter(|it| !it.record.is_empty())?.record;
        let record =
            record.lines().map(crate::support::text::printable).collect::<Vec<_>>().join("\n");
        Some(match self.points.iter().filter(|point| point.is_lumped()).count() {
            0 => format!("{record}\nAll points are from the base."),
            lumped => format!(
                "{record}\n{lumped} of {} points are from the lumped model. They are corrected by {} spot checks on the base, and their intervals are for the base.",
                self.points.len(),
                self.spot_checks
            ),
        })
    }
}

/// Each name once, in the order of first appearance.
fn distinct<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut seen = std::collections::HashSet::new();
    names.filter(|name| seen.insert(*name)).collect()
}

/// The first items with commas between them, and how many more there are.
fn some_of(mut items: impl Iterator<Item = String>) -> String {
    let listed = items.by_ref().take(MOST_LISTED).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => listed,
        more => format!("{listed} and {more} more"),
    }
}

const MOST_LISTED: usize = 20;
