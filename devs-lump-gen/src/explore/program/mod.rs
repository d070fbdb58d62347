//! Exploring a program. It takes a whole file of arrivals, so it cannot be paused, and each run is planned
//! to its end before it starts.

mod capacity;
pub(crate) mod schedule;
mod settings;

use std::sync::Arc;

use devs_core::__private::Progress;
use devs_core::{Error, ErrorKind, Result, Time};

use super::base::{Base, Run, settled_on_entry};
use super::workload::{Epoch, Workload};
use super::{Explorer, Kinds};
use crate::evidence::events::Note;
use crate::evidence::exits::{UNKNOWN, VANISHED};
use crate::evidence::program::{Order, Runner};
use crate::evidence::sample_path::{SamplePath, Visit};
use crate::thresholds::explore::FILLING;
use crate::thresholds::program::*;
pub(crate) use settings::note_agreement;

/// A base that lets each job go at once. Driving it gives the arrivals of a run that never pauses.
struct Bypass;

impl Base for Bypass {
    fn start(&self, _: u64) -> Result<Box<dyn Run + '_>> {
        Ok(settled_on_entry(|now, _, _| (now, 1)))
    }
}

/// One run, before its arrivals are drawn.
struct Plan {
    epochs: Vec<Epoch>,
    seed: u64,
    /// The value of each setting.
    place: Vec<f64>,
}

/// A program, and what is known of it so far.
pub(crate) struct Expedition<'a> {
    pub(crate) runner: &'a mut Runner,
    progress: &'a Progress,
    seed: u64,
    /// The most jobs, and the most seconds.
    budget: (usize, f64),
    /// As a multiple of the sample's rate, if an overload has shown it.
    pub(crate) capacity: Option<f64>,
    /// The capacity at each tried value of each setting, with the others at the sample's.
    curves: Vec<Vec<(f64, f64)>>,
    /// The capacity for each kind of job alone.
    by_kind: Vec<f64>,
    /// The runs whose last jobs are all missing.
    pub(crate) cut_short: usize,
}

impl<'a> Expedition<'a> {
    pub(crate) fn new(
        runner: &'a mut Runner,
        jobs: Option<usize>,
        seed: u64,
        progress: &'a Progress,
    ) -> Self {
        let budget = match (jobs, runner.program.time_budget) {
            (None, None) => (JOBS, TIME.as_secs_f64()),
            (jobs, time) => (
                jobs.unwrap_or(MOST_JOBS_IN_TIME),
                time.map_or(f64::INFINITY, |it| it.as_secs_f64()),
            ),
        };
        Self {
            runner,
            progress,
            seed,
            budget,
            capacity: None,
            curves: Vec::new(),
            by_kind: Vec::new(),
            cut_short: 0,
        }
    }

    /// What plans the runs. Its budget only sizes them.
    pub(crate) fn explorer<'e>(
        workload: &'e Workload,
        kinds: &'e Kinds,
        progress: &'e Progress,
    ) -> Explorer<'e> {
        Explorer { base: &Bypass, workload, kinds, budget: SIZING_BUDGET, progress }
    }

    fn highest_rate(&self) -> f64 {
        self.runner.program.max_rate.unwrap_or(HIGHEST_SOUGHT)
    }

    /// The seed of the run with this number in a series. No two runs share one, and none depends on the budget.
    fn seed(&self, series: usize, number: usize) -> u64 {
        xxhash_rust::xxh64::xxh64(
            [series, number].map(|it| (it as u64).to_le_bytes()).as_flattened(),
            self.seed,
        )
    }

    fn order(&self, explorer: &Explorer<'_>, Plan { epochs, seed, place }: &Plan) -> Result<Order> {
        let slowed =
            |epoch: &Epoch| Epoch { rate: epoch.rate.min(self.highest_rate()), ..epoch.clone() };
        let epochs: Vec<_> = epochs.iter().map(slowed).collect();
        let fastest = epochs.iter().map(|epoch| epoch.rate).fold(0.0, f64::max);
        let purpose = format!(
            "at {}{fastest:.2} times the sample's rate",
            if epochs.len() > 1 { "up to " } else { "" }
        );
        let too_long = |cause: &str| {
            let cause = format!(
                "no run can be planned {purpose}: {cause}; give the times in a longer unit"
            );
            Error::new(ErrorKind::Limit, cause)
        };
        let (path, _) = explorer.run(&epochs, *seed).map_err(|cause| too_long(&cause))?;
        if path.visits.last().is_none_or(|job| job.arrival >= Time::MAX) {
            return Err(too_long("it would last past the latest time"));
        }
        let inputs = &self.runner.inputs;
        let jobs = path
            .visits
            .iter()
            .map(|job| Visit { arrival: inputs.resolution.floor(job.arrival), ..*job });
        let levels = path
            .levels
            .iter()
            .map(|it| Note { time: inputs.resolution.floor(it.time), ..it.clone() });
        let levels = inputs.interface.notes_of(place, Time::ZERO).chain(levels).collect();
        Ok(Order { jobs: jobs.collect(), levels, seed: *seed, purpose })
    }

    fn run_all(&mut self, explorer: &Explorer<'_>, plans: &[Plan]) -> Result<Vec<SamplePath>> {
        let jobs = self.runner.effort.jobs + plans.iter().map(Plan::jobs).sum::<usize>();
        if jobs > self.budget.0 {
            let cause = format!(
                "a budget of {} jobs does not pay for finding the capacity and for the first trials, which take {jobs} or more",
                self.budget.0
            );
            return Err(Error::new(ErrorKind::Limit, cause));
        }
        let orders = crate::parallel::map(plans, |plan| self.order(explorer, plan));
        let paths =
            self.runner.run_all(orders.into_iter().collect::<Result<_>>()?, self.progress)?;
        self.cut_short += paths.iter().filter(|path| is_cut_short(&path.visits)).count();
        let filling = (FILLING * explorer.workload.occupancy.mean) as usize;
        Ok(paths.into_iter().map(|path| without_ends(path, filling)).collect())
    }
}

impl Plan {
    fn jobs(&self) -> usize {
        self.epochs.iter().map(|epoch| epoch.jobs).sum()
    }
}

fn missing_at_end(jobs: &[Visit]) -> usize {
    jobs.iter().rev().take_while(|job| job.exit == VANISHED).count()
}

/// Whether more jobs are missing at the end than the losses just before them explain.
fn is_cut_short(jobs: &[Visit]) -> bool {
    let missing = missing_at_end(jobs);
    let before = || jobs.iter().rev().skip(missing).take(missing);
    let lost = (before().filter(|job| job.exit == VANISHED).count() + 1) as f64
        / (before().count() + 2) as f64;
    lost.powf(missing as f64) < CUT_SHORT_CHANCE
}

/// The first jobs found the program empty, and the last ones met no later ones.
fn without_ends(mut path: SamplePath, filling: usize) -> SamplePath {
    let jobs = Arc::make_mut(&mut path.visits);
    let (last, finished) = (jobs[jobs.len() - 1].arrival, jobs.len() - missing_at_end(jobs));
    let inside =
        jobs.iter().filter(|job| job.departure.is_finite() && job.departure > last).count();
    jobs[finished..].iter_mut().for_each(|job| job.exit = UNKNOWN);
    let end = jobs.len().saturating_sub(2 * inside + 2).min(finished);
    path.with_usable(filling.min(end)..end)
}
