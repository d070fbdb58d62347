//! The order in which a program's runs are made. It does not depend on the budget, which only says where it ends.

use devs_core::{Result, Time};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Expedition, Plan};
use crate::explore::workload::Epoch;
use crate::explore::{Condition, Explored, Explorer, Trial, Varied};
use crate::thresholds::explore::{HIGHEST_RATE, HIGHEST_TRIED, MOST_JOBS, NEAR_CAPACITY};
use crate::thresholds::program::*;

/// What the runs of a schedule gave.
#[derive(Default)]
pub(crate) struct Harvest {
    /// Those with other mixes, with the sample's, and with other sizes and keys.
    pub(crate) explored: [Vec<Explored>; 3],
    pub(crate) trials: Vec<Trial>,
}

/// Runs of one sort. They take turns with the others so that each has its share of the jobs.
struct Series {
    purpose: Purpose,
    share: f64,
    /// The runs and the jobs that have been planned.
    planned: (usize, usize),
    runs: Vec<Explored>,
}

enum Purpose {
    Exploring(Varied),
    /// With the value of each setting.
    Trial(Condition, Vec<f64>),
}

impl Expedition<'_> {
    /// The rate that exploring centres on: the capacity, or what stands for one that was not found.
    pub(super) fn reach(&self) -> f64 {
        self.capacity.or(self.runner.program.max_rate).unwrap_or(HIGHEST_RATE)
    }

    /// Finds the capacities, and makes the first runs, in which the mix is the sample's.
    pub(crate) fn begin(&mut self, explorer: &Explorer<'_>) -> Result<Vec<Explored>> {
        self.progress.begin("finding the capacity");
        let usual = [(explorer.workload.epoch(0, 1.0), self.runner.inputs.place.clone())];
        self.capacity = self.capacities(explorer, &usual, (FIRST_RATE, CAPACITY_LENGTH))?[0];
        self.chart_settings(explorer)?;
        let plan =
            |number| self.explored_run(explorer, Varied::Rate, self.seed(usize::MAX - 1, number));
        let plans: Vec<_> = (0..FIRST_RUNS).map(plan).collect();
        self.explored(explorer, &plans).map(|runs| runs.into_iter().flatten().collect())
    }

    /// Spends the rest of the budget. Each series has at least one run.
    pub(crate) fn finish(&mut self, explorer: &Explorer<'_>) -> Result<Harvest> {
        self.chart_kinds(explorer)?;
        let mut series = self.series(explorer)?;
        self.progress.begin("exploring");
        let (mut allowed, mut is_last) = (0, false);
        loop {
            let (mut plans, mut owners, mut jobs) = (Vec::new(), Vec::new(), 0);
            while let Some((index, plan)) = self.next_run(explorer, &series) {
                jobs += plan.jobs();
                if jobs > allowed && series[index].planned.0 > 0 {
                    break;
                }
                series[index].planned =
                    (series[index].planned.0 + 1, series[index].planned.1 + plan.jobs());
                plans.push(plan);
                owners.push(index);
            }
            for (owner, run) in owners.into_iter().zip(self.explored(explorer, &plans)?) {
                series[owner].runs.extend(run);
            }
            if is_last || plans.is_empty() {
                break;
            }
            (allowed, is_last) = self.affordable();
        }
        let mut harvest = Harvest::default();
        for Series { purpose, runs, .. } in series.into_iter().filter(|it| !it.runs.is_empty()) {
            match purpose {
                Purpose::Exploring(Varied::Mix) => harvest.explored[0] = runs,
                Purpose::Exploring(Varied::Rate) => harvest.explored[1] = runs,
                Purpose::Exploring(Varied::Tilt) => harvest.explored[2] = runs,
                Purpose::Trial(condition, _) => harvest.trials.push(Trial { condition, runs }),
            }
        }
        Ok(harvest)
    }

    /// The jobs to plan next, and whether they are the last. It goes by the recorded times, so a resumed
    /// exploration ends where an unbroken one would.
    fn affordable(&self) -> (usize, bool) {
        let (effort, (most_jobs, most_seconds)) = (self.runner.effort, self.budget);
        let (jobs, seconds) = (most_jobs - effort.jobs, most_seconds - effort.elapsed);
        let is_last = seconds < LAST_SHARE_OF_TIME * most_seconds;
        let per_second = effort.jobs as f64 / effort.seconds * self.runner.threads() as f64;
        let in_time = (per_second * if is_last { seconds } else { seconds / 2.0 }) as usize;
        (jobs.min(in_time), is_last || jobs <= in_time)
    }

    fn explored(
        &mut self,
        explorer: &Explorer<'_>,
        plans: &[Plan],
    ) -> Result<Vec<Option<Explored>>> {
        let runs = self.run_all(explorer, plans)?.into_iter().zip(plans);
        let run = |(path, plan): (_, &Plan)| Explored {
            path,
            epochs: Vec::new(),
            seed: plan.seed,
            site: 0,
        };
        Ok(runs.map(run).map(|run| (run.path.usable.len() > 1).then_some(run)).collect())
    }

    fn series(&mut self, explorer: &Explorer<'_>) -> Result<Vec<Series>> {
        let (reach, usual) = (self.reach(), self.runner.inputs.place.clone());
        let is_open_ended = self.capacity.or(self.runner.program.max_rate).is_none();
        let high = if is_open_ended { HIGHEST_TRIED } else { NEAR_CAPACITY * reach };
        let others = explorer.with_other_inputs(0);
        let cases: Vec<_> = others.iter().map(|it| (it.epoch.clone(), usual.clone())).collect();
        let capacities =
            self.capacities(explorer, &cases, (MILD_OVERLOAD * reach, OTHER_CAPACITY_LENGTH))?;
        let highest = self.highest_rate();
        let ratio = |own: Option<f64>| own.unwrap_or(highest) / self.capacity.unwrap_or(highest);
        let others =
            others.into_iter().zip(capacities).map(|(it, own)| it.at_same_load(ratio(own)));
        let conditions = explorer.at_other_loads(0, high).into_iter().chain(others);
        let mut conditions: Vec<_> =
            conditions.map(|condition| (condition, usual.clone())).collect();
        conditions.extend(self.with_other_settings(explorer)?);

        let weight = |condition: &Condition| match condition.factor {
            Some(1.0) => TRIAL_WEIGHTS[0],
            Some(factor) if factor == high => TRIAL_WEIGHTS[1],
            _ => 1.0,
        };
        let whole: f64 = conditions.iter().map(|(condition, _)| weight(condition)).sum();
        let for_trials = 1.0 - EXPLORED_SHARES.iter().sum::<f64>();
        let trials = conditions
            .into_iter()
            .map(|(it, place)| (for_trials * weight(&it) / whole, Purpose::Trial(it, place)));
        let applies = |(_, varied): &(f64, Varied)| {
            *varied != Varied::Tilt || !explorer.kinds.tilts.is_empty()
        };
        let exploring = EXPLORED_SHARES
            .into_iter()
            .zip([Varied::Mix, Varied::Rate, Varied::Tilt])
            .filter(applies);
        let all =
            exploring.map(|(share, varied)| (share, Purpose::Exploring(varied))).chain(trials);
        Ok(all
            .map(|(share, purpose)| Series { purpose, share, planned: (0, 0), runs: Vec::new() })
            .collect())
    }

    /// That of the series which is furthest behind its share. Exploring ends when more would teach nothing.
    fn next_run(&self, explorer: &Explorer<'_>, series: &[Series]) -> Option<(usize, Plan)> {
        let is_exploring = |it: &Series| matches!(it.purpose, Purpose::Exploring(_));
        let explored: usize =
            series.iter().filter(|it| is_exploring(it)).map(|it| it.planned.1).sum();
        let open = series
            .iter()
            .enumerate()
            .filter(|(_, it)| !is_exploring(it) || (explored as f64) < MOST_JOBS);
        let lead = |it: &Series| it.planned.1 as f64 / it.share;
        let (index, Series { purpose, planned: (runs, _), .. }) =
            open.min_by(|a, b| lead(a.1).total_cmp(&lead(b.1)))?;
        let seed = self.seed(index, *runs);
        let plan = match purpose {
            Purpose::Exploring(varied) => self.explored_run(explorer, *varied, seed),
            Purpose::Trial(condition, place) => {
                let first = FIRST_TRIAL_LENGTH * explorer.short_run();
                let on_the_clock = (Time::MAX.as_f64() / 2.0 * explorer.workload.rate) as usize;
                let longest = match condition.factor {
                    Some(1.0) => on_the_clock.clamp(LONGEST_TRIAL, LONGEST_RUN),
                    _ => LONGEST_TRIAL,
                };
                let jobs = (first << (*runs).min(longest.ilog2() as usize)).min(longest).max(first);
                Plan {
                    epochs: vec![Epoch { jobs, ..condition.epoch.clone() }],
                    seed,
                    place: place.clone(),
                }
            }
        };
        Some((index, plan))
    }

    /// Each rate goes with the capacity of its mix, and is lowered if the settings lower that.
    fn explored_run(&self, explorer: &Explorer<'_>, varied: Varied, seed: u64) -> Plan {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let place = self.random_place(explorer, &mut random);
        let capacity = self.capacity_at(&place);
        let shares = explorer.shares();
        let (mut epochs, seed) =
            explorer.plan((capacity.max(self.reach()), varied), &shares, &mut random);
        if varied == Varied::Rate {
            epochs = vec![steady(&epochs, capacity.max(self.reach()))];
        }
        for epoch in &mut epochs {
            epoch.rate *= (capacity / self.reach()).min(1.0) * self.effect_of(&epoch.mix, &shares);
        }
        Plan { epochs, seed, place }
    }
}

/// One epoch as long as these, at the first of their rates that a program can keep up with. Where a job's time depends on
/// later jobs, a change of rate teaches a model what no steady run does.
fn steady(epochs: &[Epoch], capacity: f64) -> Epoch {
    let highest = HIGHEST_STEADY * capacity;
    let first = epochs.iter().find(|epoch| epoch.rate < highest).unwrap_or(&epochs[0]);
    Epoch {
        jobs: epochs.iter().map(|epoch| epoch.jobs).sum(),
        rate: first.rate.min(highest),
        ..first.clone()
    }
}
