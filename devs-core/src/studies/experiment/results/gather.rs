//! Decides which replications there are, and folds their outcomes in a fixed order.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::precision::{next_round, shortfalls};
use super::some_of;
use super::{Point, Results, distinct};
use crate::studies::experiment::folder::Folder;
use crate::studies::experiment::plan::{Goal, Plan, Task};
use crate::studies::experiment::refusal;
use crate::studies::experiment::replication::Replicated;
use crate::studies::experiment::space::{Assignment, DESIGN};
use crate::support::error::{ErrorKind, Result};
use crate::support::file::problem;
use crate::support::text::quoted;

/// Outcomes are held this many at a time before they are folded.
const TASKS_AT_ONCE: usize = 1 << 13;

/// Gives each task's outcome, if it can be had.
pub(super) type Obtain<'a> = &'a mut dyn FnMut(&[Task]) -> Result<Vec<Option<Replicated>>>;

impl Results {
    /// The results that an experiment or its shards have left in one or more output folders.
    ///
    /// # Errors
    /// If a folder is damaged or of other settings than the first, or replications are missing.
    /// The message names their shards.
    pub fn read(folders: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self> {
        let paths: Vec<_> = folders.into_iter().map(|folder| folder.as_ref().to_owned()).collect();
        Self::read_ranked(&paths, None)
    }

    /// The same, with another ranking than the folder's.
    pub(in crate::studies::experiment) fn read_ranked(
        paths: &[PathBuf],
        ranking: Option<(String, Goal)>,
    ) -> Result<Self> {
        let folders: Vec<Folder> =
            paths.iter().map(|path| Folder::open(path)).collect::<Result<_>>()?;
        let first = folders.first().ok_or_else(|| refusal("there is no folder to load"))?;
        let plan =
            &Plan { ranking: ranking.or(first.plan().ranking.clone()), ..first.plan().clone() };
        folders.iter().try_for_each(|folder| folder.check_study(plan))?;

        let (mut missing, mut shards) = (0, BTreeSet::new());
        let read = |task: &Task| {
            let copies =
                folders.iter().map(|folder| folder.read(*task)).collect::<Result<Vec<_>>>()?;
            Ok(copies.into_iter().flatten().min_by_key(|copy| copy.failure.is_some()))
        };
        let mut find = |task: &Task| {
            let best = read(task)?;
            if best.is_none() {
                missing += 1;
                shards.extend(first.shards().map(|count| plan.shard_of(*task, count)));
            }
            Ok(best)
        };
        let mut results = Self::gather(plan.clone(), &|_| true, &mut |tasks| {
            tasks.iter().map(&mut find).collect()
        })?;
        let whose = match first.shards() {
            _ if missing == 0 => {
                return results
                    .confirm_best(&mut |tasks| tasks.iter().map(read).collect())
                    .map(|()| results);
            }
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
        let point = |(index, values): (usize, &Assignment)| {
            Point::new(values.clone(), plan.task(index, 0).is_lumped)
        };
        let points: Vec<Point> = plan.study.points.iter().enumerate().map(point).collect();
        let mut results =
            Self { varied: varied(&points, plan.study.is_named), plan, points, spot_checks: 0 };
        let all: Vec<usize> = (0..results.points.len()).collect();
        results.replicate(&all, is_mine, obtain)?;
        results.spot_check(is_mine, obtain)?;
        all.into_iter().for_each(|point| results.note_doubts(point));
        Ok(results)
    }

    /// Gives these points their replications, each on the model that it has now.
    pub(super) fn replicate(
        &mut self,
        points: &[usize],
        is_mine: &dyn Fn(Task) -> bool,
        obtain: Obtain<'_>,
    ) -> Result<()> {
        let (mut rounds, seed) = (vec![0..self.plan.first_round(); points.len()], self.seed());
        while rounds.iter().any(|round| !round.is_empty()) {
            let tasks = points.iter().zip(&rounds).flat_map(|(&point, round)| {
                let is_lumped = self.points[point].is_lumped();
                round.clone().map(move |replication| Task { point, replication, is_lumped })
            });
            let tasks: Vec<Task> = tasks.filter(|task| is_mine(*task)).collect();
            for tasks in tasks.chunks(TASKS_AT_ONCE) {
                for (task, outcome) in tasks.iter().zip(obtain(tasks)?) {
                    outcome.into_iter().for_each(|outcome| {
                        self.points[task.point].add(seed, task.replication, outcome)
                    });
                }
            }
            let Plan { study, effort, ranking } = &self.plan;
            let demanded = effort.precision.iter().filter_map(|(measure, _)| measure.as_ref());
            for measure in demanded.chain(ranking.iter().map(|(measure, _)| measure)) {
                study.lumped.iter().try_for_each(|coverage| coverage.check_decides(measure))?;
                self.check_measure(measure)?;
            }
            for (round, point) in rounds.iter_mut().zip(points) {
                *round = round.end..next_round(effort, &self.points[*point], round.end);
            }
        }
        Ok(())
    }

    pub(super) fn note_doubts(&mut self, point: usize) {
        let point = &mut self.points[point];
        point.note_doubts(self.plan.study.batches.is_some());
        let short =
            some_of(shortfalls(&self.plan.effort, point).map(|measure| format!("`{measure}`")));
        if !short.is_empty() {
            let count = point.replications();
            point
                .notes
                .push(format!("{count} replications did not reach the precision for {short}"));
        }
    }

    pub(in crate::studies::experiment) fn set_series(&mut self, pilots: Vec<Replicated>) {
        let until = self.until();
        self.points
            .iter_mut()
            .zip(pilots)
            .for_each(|(point, pilot)| point.set_series(pilot, until));
    }

    fn check_measure(&self, measure: &str) -> Result<()> {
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
