//! Decides which replications there are, and folds their outcomes in a fixed order.

use std::collections::BTreeSet;
use std::path::Path;

use super::precision::{next_round, shortfalls};
use super::some_of;
use super::{Point, Results, distinct};
use crate::studies::experiment::folder::Folder;
use crate::studies::experiment::plan::{Plan, Task};
use crate::studies::experiment::refusal;
use crate::studies::experiment::replication::Replicated;
use crate::studies::experiment::space::DESIGN;
use crate::support::error::{ErrorKind, Result};
use crate::support::file::problem;
use crate::support::text::quoted;

/// Outcomes are held this many at a time before they are folded.
const TASKS_AT_ONCE: usize = 1 << 13;

/// Gives each task's outcome, if it can be had.
type Obtain<'a> = &'a mut dyn FnMut(&[Task]) -> Result<Vec<Option<Replicated>>>;

impl Results {
    /// The results that an experiment or its shards have left in one or more output folders.
    ///
    /// # Errors
    /// If a folder is damaged or of other settings than the first, or replications are missing.
    /// The message names their shards.
    pub fn read(folders: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self> {
        let paths: Vec<_> = folders.into_iter().map(|folder| folder.as_ref().to_owned()).collect();
        let folders: Vec<Folder> =
            paths.iter().map(|path| Folder::open(path)).collect::<Result<_>>()?;
        let first = folders.first().ok_or_else(|| refusal("there is no folder to load"))?;
        let plan = first.plan();
        folders.iter().try_for_each(|folder| folder.check_study(plan))?;

        let (mut missing, mut shards) = (0, BTreeSet::new());
        let mut find = |task: &Task| {
            let copies =
                folders.iter().map(|folder| folder.read(*task)).collect::<Result<Vec<_>>>()?;
            let best = copies.into_iter().flatten().min_by_key(|copy| copy.failure.is_some());
            if best.is_none() {
                missing += 1;
                shards.extend(first.shards().map(|count| plan.shard_of(*task, count)));
            }
            Ok(best)
        };
        let results = Self::gather(plan.clone(), &|_| true, &mut |tasks| {
            tasks.iter().map(&mut find).collect()
        })?;
        let whose = match first.shards() {
            _ if missing == 0 => return Ok(results),
            Some(count) => format!(
                ", of shard {}",
                some_of(shards.iter().map(|number| format!("{number}/{count}")))
            ),
            None => String::new(),
        };
        let cause =
            format!("{missing} replications are missing{whose}; the command `continue` runs them");
        Err(problem(ErrorKind::Io, &paths[0], cause))
    }

    /// The rounds of a precision depend on results alone, and so not on the number of threads.
    pub(in crate::studies::experiment) fn gather(
        plan: Plan,
        is_mine: &dyn Fn(Task) -> bool,
        obtain: Obtain<'_>,
    ) -> Result<Self> {
        let points: Vec<Point> = plan.study.points.iter().cloned().map(Point::new).collect();
        let mut rounds = vec![0..plan.first_round(); points.len()];
        let mut results = Self { varied: varied(&points, plan.study.is_named), plan, points };
        let seed = results.seed();
        while rounds.iter().any(|round| !round.is_empty()) {
            let tasks = rounds.iter().enumerate().flat_map(|(point, round)| {
                round.clone().map(move |replication| Task { point, replication })
            });
            let tasks: Vec<Task> = tasks.filter(|task| is_mine(*task)).collect();
            for tasks in tasks.chunks(TASKS_AT_ONCE) {
                for (task, outcome) in tasks.iter().zip(obtain(tasks)?) {
                    outcome.into_iter().for_each(|outcome| {
                        results.points[task.point].add(seed, task.replication, outcome)
                    });
                }
            }
            let Plan { effort, ranking, .. } = &results.plan;
            let demanded = effort.precision.iter().filter_map(|(measure, _)| measure.as_ref());
            demanded
                .chain(ranking.iter().map(|(measure, _)| measure))
                .try_for_each(|measure| results.check_measure(measure))?;
            for (round, point) in rounds.iter_mut().zip(&results.points) {
                *round = round.end..next_round(effort, point, round.end);
            }
        }
        for point in &mut results.points {
            point.note_doubts(results.plan.study.batches.is_some());
            let short = some_of(
                shortfalls(&results.plan.effort, point).map(|measure| format!("`{measure}`")),
            );
            if !short.is_empty() {
                let count = point.replications();
                point
                    .notes
                    .push(format!("{count} replications did not reach the precision for {short}"));
            }
        }
        Ok(results)
    }

    pub(in crate::studies::experiment) fn set_series(&mut self, pilots: Vec<Replicated>) {
        let until = self.until();
        self.points
            .iter_mut()
            .zip(pilots)
            .for_each(|(point, pilot)| point.set_series(pilot, until));
    }

    pub(super) fn check_measure(&self, measure: &str) -> Result<()> {
        let known = self.measures();
        if known.contains(&measure) || self.points.iter().all(|point| point.replications() == 0) {
            return Ok(());
        }
        let known = some_of(known.into_iter().map(quoted));
        Err(refusal(format_args!(
            "there is no measure {}; the model reports: {known}",
            quoted(measure)
        )))
    }
}

fn varied(points: &[Point], is_named: bool) -> Vec<String> {
    if is_named && points.len() > 1 {
        return vec![DESIGN.to_owned()];
    }
    let names = distinct(points.iter().flat_map(Point::parameters).map(|(name, _)| name));
    let differs =
        |name: &&str| points.iter().any(|point| point.parameter(name) != points[0].parameter(name));
    names.into_iter().filter(differs).map(str::to_owned).collect()
}
