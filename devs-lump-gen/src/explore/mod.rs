//! The second stage: driving a base alone, far beyond the one condition that was observed.

pub(crate) mod base;
pub(crate) mod component;
pub(crate) mod levels;
pub(crate) mod policies;
#[cfg(feature = "programs")]
pub(crate) mod program;
pub(crate) mod workload;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use devs_core::__private::Progress;
use devs_core::__private::jobs::MAX_EXITS;
use devs_core::rand_distr::StandardNormal;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::evidence::exits::Exits;
use crate::evidence::sample_path::SamplePath;
use crate::parallel;
use crate::thresholds::explore::*;
use base::Base;
use levels::Plan;
use workload::{Epoch, Workload, drive};

/// The kinds of job, whose mix is varied.
#[derive(Default)]
pub(crate) struct Kinds {
    pub(crate) names: Vec<String>,
    /// That of each row.
    pub(crate) of_row: Vec<u8>,
    /// For each feature that tells kinds apart, each kind's values of it in words.
    pub(crate) traits: Vec<Vec<String>>,
    pub(crate) tilts: Vec<Tilt>,
}

/// A way to favour some jobs beyond their kinds, such as the large ones or those with popular keys.
pub(crate) struct Tilt {
    /// The jobs that it favours, in words.
    pub(crate) name: String,
    /// For each row, on the scale of a standard normal variable.
    pub(crate) scores: Vec<f32>,
}

/// What differs between the epochs of explored runs, each with all before it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Varied {
    /// Also the levels, and the users of a closed system.
    Rate,
    /// Also the spacing of the arrivals.
    Mix,
    Tilt,
}

/// A run that was explored, and how to drive another base alike.
#[derive(Clone)]
pub(crate) struct Explored {
    pub(crate) path: SamplePath,
    /// Empty if the base could not answer, so that its very arrivals serve for any other.
    pub(crate) epochs: Vec<Epoch>,
    pub(crate) seed: u64,
    /// The index of its workload.
    pub(crate) site: usize,
}

impl Explored {
    /// Drives a model as the base was. Each round has other random numbers in the model.
    pub(crate) fn again(
        &self,
        model: &dyn Base,
        pattern: (&Workload, &Kinds),
        round: u64,
    ) -> devs_core::Result<SamplePath> {
        let mut run = model.start(self.seed.wrapping_add(round))?;
        match &self.epochs[..] {
            [] => base::repeat(&mut *run, &self.path, &pattern.0.patterns.visits),
            epochs => drive(&mut *run, pattern, epochs, self.seed),
        }
    }
}

/// A way to drive the base that the candidates are tried in.
#[derive(Clone)]
pub(crate) struct Condition {
    pub(crate) name: String,
    pub(crate) epoch: Epoch,
    /// The multiple of the observed load, unless more than that differs.
    pub(crate) factor: Option<f64>,
    /// Whether its levels, settings, sizes or keys are not the observed ones.
    pub(crate) varies_more_than_rates: bool,
}

/// The runs of the base in one condition.
pub(crate) struct Trial {
    pub(crate) condition: Condition,
    pub(crate) runs: Vec<Explored>,
}

/// What the runs so far have shown, beyond their jobs.
#[derive(Default)]
pub(crate) struct Discoveries {
    pub(crate) exits: Exits,
    /// Why runs failed.
    pub(crate) failures: Vec<String>,
}

pub(crate) struct Explorer<'a> {
    pub(crate) base: &'a dyn Base,
    pub(crate) workload: &'a Workload,
    pub(crate) kinds: &'a Kinds,
    /// The number of jobs that the runs are sized by.
    pub(crate) budget: usize,
    pub(crate) progress: &'a Progress,
}

impl Explorer<'_> {
    /// One run. A model may fail or panic at a load that its author never meant.
    pub(crate) fn run(
        &self,
        epochs: &[Epoch],
        seed: u64,
    ) -> Result<(SamplePath, Option<Exits>), String> {
        let attempt = AssertUnwindSafe(|| {
            let mut run = self.base.start(seed)?;
            let path = drive(&mut *run, (self.workload, self.kinds), epochs, seed)?;
            Ok::<_, devs_core::Error>((path, run.facts().exits.cloned()))
        });
        catch_unwind(attempt)
            .map_err(|_| "it panicked".to_owned())?
            .map_err(|error| error.to_string())
    }

    /// Makes runs side by side. Each numbers new exits by itself, and they are renumbered here in order.
    fn run_all(
        &self,
        plans: &[(Vec<Epoch>, u64)],
        found: &mut Discoveries,
    ) -> Vec<Option<SamplePath>> {
        let runs =
            parallel::runs(plans, (self.progress, self.base.is_local()), |(epochs, seed)| {
                self.run(epochs, *seed)
            });
        let before = found.exits.clone();
        let take_in = |run: Result<(SamplePath, Option<Exits>), String>| {
            let (mut path, own) = run.map_err(|failure| found.failures.push(failure)).ok()?;
            if let Some(own) = own {
                let mut merged = found.exits.clone();
                let Some(numbers) =
                    merged.merge(&before, &own).filter(|_| merged.count() <= MAX_EXITS)
                else {
                    found.failures.push("its responses had too many outcomes".to_owned());
                    return None;
                };
                for job in Arc::make_mut(&mut path.visits) {
                    job.exit = numbers.get(usize::from(job.exit)).copied().unwrap_or(job.exit);
                }
                found.exits = merged;
            }
            Some(path).filter(|path| path.usable.len() > 1)
        };
        runs.into_iter().map(take_in).collect()
    }

    /// Enough jobs to fill the component many times, within a share of the budget.
    fn short_run(&self) -> usize {
        let occupancy = self.workload.occupancy;
        let least = (SHORT_RUN_LEAST_FILLS * occupancy.mean) as usize + SHORT_RUN_LEAST_JOBS;
        (SHORT_RUN_FILLS * occupancy.most)
            .max(SHORT_RUN_JOBS)
            .min(self.budget / SHORT_RUNS_IN_BUDGET)
            .max(least)
    }

    /// A short run at a low rate and then in deep overload, which the observation may never have reached.
    /// Two bases that differ in it are not the same.
    pub(crate) fn probe(&self, levels: Plan) -> Result<SamplePath, String> {
        let (jobs, most_inside) = (
            self.short_run() / 2,
            (self.workload.occupancy.most + 1) << MOST_CROWDING_DOUBLINGS as u32,
        );
        let epoch = |rate| Epoch {
            rate,
            users: None,
            most_inside,
            levels,
            ..self.workload.epoch(jobs, 1.0)
        };
        // It takes more jobs than that to fill it so far.
        let filling =
            (2 * most_inside).min(self.workload.patterns.usable.len() / PROBED_PART).max(jobs);
        self.run(&[epoch(LOWEST_RATE), Epoch { jobs: filling, ..epoch(SATURATING_RATE) }], 0)
            .map(|(path, _)| path)
    }

    /// For the jobs and levels of each epoch, the rate at which the base takes jobs when it is kept full, as a multiple of the
    /// observed one.
    pub(crate) fn capacities(&self, mixes: &[Epoch], found: &mut Discoveries) -> Vec<f64> {
        let jobs = (self.budget / CAPACITY_RUNS_IN_BUDGET).max(self.short_run());
        let most_inside = (CAPACITY_CROWDING * self.workload.occupancy.most + 4).min(jobs / 5);
        let plan = |mix: &Epoch| {
            (
                vec![Epoch {
                    jobs,
                    rate: SATURATING_RATE,
                    users: None,
                    most_inside,
                    is_poisson: true,
                    ..mix.clone()
                }],
                1,
            )
        };
        let capacity = |path: Option<SamplePath>| {
            let Some(mut path) = path else { return 1.0 / NEAR_CAPACITY };
            // The first jobs only fill it.
            path.usable.start = path.usable.start.max(path.usable.end / 3);
            (path.rate() / self.workload.rate).clamp(1e-3, HIGHEST_RATE)
        };
        self.run_all(&mixes.iter().map(plan).collect::<Vec<_>>(), found)
            .into_iter()
            .map(capacity)
            .collect()
    }

    fn shares(&self) -> Vec<f64> {
        let (jobs, mut shares) =
            (self.workload.patterns.usable(), vec![0.0; self.kinds.names.len()]);
        jobs.iter().for_each(|job| {
            shares[usize::from(self.kinds.of_row[job.row as usize])] += 1.0 / jobs.len() as f64
        });
        shares
    }

    /// Drives about `jobs` jobs in epochs, each with a limit inside of its own.
    pub(crate) fn explore(
        &self,
        jobs: usize,
        (capacity, varied): (f64, Varied),
        (site, seed): (usize, u64),
        found: &mut Discoveries,
    ) -> Vec<Explored> {
        let (mut random, shares) = (Xoshiro256PlusPlus::seed_from_u64(seed), self.shares());
        let plan = |_| self.plan((capacity, varied), &shares, &mut random);
        let plans: Vec<_> =
            (0..jobs.div_ceil(self.short_run() * EPOCHS_PER_RUN)).map(plan).collect();
        let runs = self.run_all(&plans, found).into_iter().zip(plans);
        runs.filter_map(|(path, (epochs, seed))| Some(Explored { path: path?, epochs, seed, site }))
            .collect()
    }

    /// The epochs and the seed of one explored run.
    fn plan(
        &self,
        setting: (f64, Varied),
        shares: &[f64],
        random: &mut Xoshiro256PlusPlus,
    ) -> (Vec<Epoch>, u64) {
        (
            (0..EPOCHS_PER_RUN).map(|_| self.epoch(setting, shares, random)).collect(),
            random.random(),
        )
    }

    /// The shortest time for which a level is worth holding, and the longest that fits in a run.
    fn holds(&self) -> [f64; 2] {
        let Workload { rate, occupancy, .. } = self.workload;
        let shortest = (SHORTEST_HOLD * occupancy.mean).max(1.0) / rate;
        [shortest, (self.short_run() as f64 / rate).max(2.0 * shortest)]
    }

    fn epoch(
        &self,
        (capacity, varied): (f64, Varied),
        shares: &[f64],
        random: &mut Xoshiro256PlusPlus,
    ) -> Epoch {
        let jobs = self.short_run();
        let mut between = |[low, high]: [f64; 2]| low + (high - low) * random.random::<f64>();
        let (choice, spread, tilt) =
            (between([0.0, 1.0]), between(MIX_SPREAD).max(0.0), between(MIX_TILT).max(0.0));
        let [lower, higher] = NEAR_OBSERVED;
        let rate = match RATE_CHOICES.iter().position(|share| choice < *share) {
            Some(0) => between([lower, capacity.clamp(1.0, higher)]),
            Some(1) => between([LOWEST_RATE, lower]),
            Some(2) => between([lower.min(NEARING_CAPACITY * capacity), capacity])
                .max(between([0.0, capacity])),
            _ => between([capacity, OVERLOAD * capacity]),
        };
        let users = self.workload.users.map(|users| (users * between(USERS)).max(1.0));
        let users = users.filter(|_| between([0.0, 1.0]) < CLOSED_SHARE);
        let crowding = between([0.0, MOST_CROWDING_DOUBLINGS]).exp2();
        let most_inside = ((self.workload.occupancy.most + 1) as f64 * crowding) as usize;
        let is_poisson = between([0.0, 1.0]) < POISSON_SHARE;
        // The tilt gives rare kinds more jobs to be fitted on.
        let mut weights: Vec<f64> =
            shares.iter().map(|share| share.max(1e-6).powf(-tilt)).collect();
        // Kinds that share a value, such as a destination, grow together.
        for values in &self.kinds.traits {
            let factors: Vec<f64> = values
                .iter()
                .map(|_| (spread * random.sample::<f64, _>(StandardNormal)).exp())
                .collect();
            let first =
                |value: &String| values.iter().position(|other| other == value).unwrap_or(0);
            weights
                .iter_mut()
                .zip(values)
                .for_each(|(weight, value)| *weight *= factors[first(value)]);
        }
        let rate = if users.is_some() { 1.0 } else { rate };
        let tilt = |_| {
            (
                random.random_range(0..self.kinds.tilts.len()),
                random.random_range(-TILT_STRENGTH / 2.0..TILT_STRENGTH),
            )
        };
        let tilts = (0..usize::from(varied == Varied::Tilt)).map(tilt).collect();
        let is_held = !self.workload.levels.dials.is_empty() && random.random_bool(HELD_SHARE);
        Epoch {
            tilts,
            levels: if is_held { Plan::Held(self.holds()) } else { Plan::Observed(1) },
            jobs,
            rate,
            users,
            mix: if varied == Varied::Rate { Vec::new() } else { chances(weights) },
            most_inside: most_inside.min(jobs),
            is_poisson: is_poisson && varied != Varied::Rate,
        }
    }

    /// For each feature, mixes with more of its rarest value, and then of its commonest.
    fn other_mixes(&self, shares: &[f64]) -> Vec<(String, Vec<f64>)> {
        let mix = |(values, is_rarest): (&Vec<String>, bool)| {
            let share = |wanted: &String| {
                values
                    .iter()
                    .zip(shares)
                    .filter(|(value, _)| *value == wanted)
                    .map(|(_, share)| share)
                    .sum::<f64>()
            };
            let sign = if is_rarest { 1.0 } else { -1.0 };
            let favoured = values
                .iter()
                .filter(|value| !value.is_empty())
                .min_by(|a, b| (sign * share(a)).total_cmp(&(sign * share(b))))?;
            let weights = values.iter().map(|value| {
                if value == favoured { FAVOURED[usize::from(is_rarest)] } else { 1.0 }
            });
            Some((format!("more jobs with {favoured}"), chances(weights.collect())))
        };
        let choices = [true, false]
            .into_iter()
            .flat_map(|is_rarest| self.kinds.traits.iter().map(move |values| (values, is_rarest)));
        choices.filter_map(mix).take(MOST_MIXES).collect()
    }

    /// The observed load, and loads below it and above it, up to `high`.
    fn at_other_loads(&self, jobs: usize, high: f64) -> Vec<Condition> {
        let workload = self.workload;
        let (factors, what) = match workload.users {
            Some(_) => (TRIED_USERS.to_vec(), "users"),
            None if high > ROOM_FOR_TRIALS[1] => {
                (vec![1.0, LOW_TRIED[0], high.midpoint(1.0), high], "rate")
            }
            None if high > ROOM_FOR_TRIALS[0] => (vec![1.0, LOW_TRIED[0], high], "rate"),
            None => (vec![1.0, LOW_TRIED[0], LOW_TRIED[1]], "rate"),
        };
        let at_factor = |factor: f64| {
            let name = if factor == 1.0 {
                "the observed load".to_owned()
            } else {
                format!("{factor:.2} times the {what}")
            };
            // Near the capacity, queues swing slowly.
            let epoch = workload.epoch(if factor > 1.0 { 2 * jobs } else { jobs }, factor);
            Condition { name, epoch, factor: Some(factor), varies_more_than_rates: false }
        };
        factors.into_iter().map(at_factor).collect()
    }

    /// Other mixes, sizes, keys and levels, so far at the observed rate.
    fn with_other_inputs(&self, jobs: usize) -> Vec<Condition> {
        let workload = self.workload;
        let (usual, [shortest, longest]) = (workload.epoch(jobs, 1.0), self.holds());
        let mixed = self
            .other_mixes(&self.shares())
            .into_iter()
            .map(|(name, mix)| (name, Epoch { mix, ..usual.clone() }));
        let tilted = self.kinds.tilts.iter().enumerate().take(MOST_MIXES).map(|(index, tilt)| {
            (
                format!("more {}", tilt.name),
                Epoch { tilts: vec![(index, TILT_STRENGTH)], ..usual.clone() },
            )
        });
        let middle = (shortest * longest).sqrt();
        let held = [
            ("levels that change often", [shortest, middle]),
            ("levels that change seldom", [middle, longest]),
        ];
        let has_levels = workload.levels.dials.iter().any(|dial| dial.settings.len() > 1);
        let held = held.into_iter().filter(|_| has_levels).map(|(name, holds)| {
            (name.to_owned(), Epoch { levels: Plan::Held(holds), ..usual.clone() })
        });
        let condition = |(name, epoch): (String, Epoch)| Condition {
            name,
            factor: None,
            varies_more_than_rates: epoch.mix.is_empty(),
            epoch,
        };
        mixed.chain(tilted).chain(held).map(condition).collect()
    }

    /// Runs the base at the observed load, below and above it, and with other jobs and levels.
    pub(crate) fn trials(
        &self,
        (site, capacity): (usize, f64),
        found: &mut Discoveries,
    ) -> Vec<Trial> {
        let jobs = (self.budget / TRIALS_IN_BUDGET).max(2 * self.short_run());
        let mut conditions =
            self.at_other_loads(jobs, (NEAR_CAPACITY * capacity).min(HIGHEST_TRIED));
        let others = self.with_other_inputs(jobs);
        let capacities = if self.workload.users.is_some() {
            vec![capacity; others.len()]
        } else {
            self.capacities(&others.iter().map(|it| it.epoch.clone()).collect::<Vec<_>>(), found)
        };
        conditions.extend(
            others.into_iter().zip(capacities).map(|(it, own)| it.at_same_load(own / capacity)),
        );
        let plans: Vec<_> = conditions.iter().map(|it| vec![it.epoch.clone()]).zip(100..).collect();
        let paths = self.run_all(&plans, found);
        let trial = |((condition, (epochs, seed)), path): (_, Option<_>)| {
            Some(Trial { condition, runs: vec![Explored { path: path?, epochs, seed, site }] })
        };
        conditions.into_iter().zip(plans).zip(paths).filter_map(trial).collect()
    }
}

impl Condition {
    /// At the observed share of its own capacity, which is this multiple of the observed one.
    fn at_same_load(mut self, capacity: f64) -> Self {
        self.epoch.rate = capacity.min(FASTEST_MIX);
        self
    }
}

/// Weights as chances of being taken. A very small one would make the search for a job long.
fn chances(weights: Vec<f64>) -> Vec<f64> {
    let most = weights.iter().copied().fold(0.0, f64::max);
    weights.iter().map(|weight| (weight / most).max(LEAST_CHANCE)).collect()
}
