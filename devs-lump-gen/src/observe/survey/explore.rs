//! Exploring: driving the base alone, far beyond the one condition that was observed.

use devs_core::rand_distr::StandardNormal;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::kinds::Kinds;
use crate::observe::base::Base;
use crate::observe::course::Course;
use crate::observe::drive::{Stage, Workload};
use crate::observe::exits::Exits;

/// A model can collapse for good under overload, and all that followed would be of the collapse.
const EPOCHS_PER_RUN: usize = 4;
/// Nothing is explored or tried past this many times the observed rate.
const HIGHEST_RATE: f64 = 3.0;
/// The trial of the highest rate is at this share of the capacity.
const NEAR_CAPACITY: f64 = 0.9;

const MOST_MIXES: usize = 3;

/// A run of the base that the candidates are compared with.
pub(crate) struct Trial {
    pub(crate) name: String,
    pub(crate) stage: Stage,
    pub(crate) seed: u64,
    /// The multiple of the observed load, unless the mix is another.
    pub(crate) factor: Option<f64>,
    /// The base's jobs, unless it failed.
    pub(crate) reference: Option<Course>,
}

pub(super) struct Explorer<'a> {
    pub(super) base: &'a mut Base,
    pub(super) workload: &'a Workload,
    pub(super) kinds: &'a Kinds,
    pub(super) exits: &'a mut Exits,
    /// Why runs failed.
    pub(super) failures: &'a mut Vec<String>,
}

impl Explorer<'_> {
    fn run(&mut self, stages: &[Stage], seed: u64) -> Option<Course> {
        let course = self.base.run((self.workload, &self.kinds.of_row), stages, seed, self.exits);
        course
            .inspect_err(|error| self.failures.push(error.to_string()))
            .ok()
            .filter(|course| course.usable.len() > 1)
    }

    /// Enough jobs to fill the component many times, within a share of the budget.
    fn short_run(&self, budget: usize) -> usize {
        let occupancy = self.workload.occupancy;
        (20 * occupancy.most).max(500).min(budget / 24).max((5.0 * occupancy.mean) as usize + 20)
    }

    /// Has copies get new time stamps only if the base acts on them, since that is slow.
    pub(super) fn settle_stamps(&mut self, stamps: &[String], budget: usize) {
        let stages = [Stage { rate: 1.3, ..self.workload.stage(self.short_run(budget), 1.0) }];
        let as_observed = (!stamps.is_empty()).then(|| self.run(&stages, 0));
        self.base.stamps = stamps.to_vec();
        if as_observed.is_some_and(|course| course.is_some() && course == self.run(&stages, 0)) {
            self.base.stamps.clear();
        }
        self.failures.clear();
    }

    /// The rate at which the base takes jobs of this mix when it is kept full, as a multiple of the
    /// observed one.
    pub(super) fn capacity(&mut self, mix: &[f64], budget: usize) -> f64 {
        let (jobs, most_inside) =
            ((budget / 50).max(self.short_run(budget)), 3 * self.workload.occupancy.most + 4);
        let stage = Stage {
            jobs,
            rate: 2.0 * HIGHEST_RATE,
            users: None,
            mix: mix.to_vec(),
            most_inside: most_inside.min(jobs / 5),
            is_poisson: true,
        };
        let Some(mut course) = self.run(&[stage], 1) else { return 1.0 / NEAR_CAPACITY };
        // The first jobs only fill it.
        course.usable.start = course.usable.start.max(course.usable.end / 3);
        (course.rate() / self.workload.rate).clamp(1e-3, HIGHEST_RATE)
    }

    fn shares(&self) -> Vec<f64> {
        let rows =
            &self.kinds.of_row[self.workload.rows.start as usize..self.workload.rows.end as usize];
        let mut shares = vec![0.0; self.kinds.names.len()];
        rows.iter().for_each(|kind| shares[usize::from(*kind)] += 1.0 / rows.len() as f64);
        shares
    }

    /// Drives about `jobs` jobs in epochs, each with a rate, a mix and a limit inside of its own.
    pub(super) fn explore(
        &mut self,
        (jobs, budget): (usize, usize),
        capacity: f64,
        seed: u64,
    ) -> Vec<Course> {
        let (mut random, shares, length) =
            (Xoshiro256PlusPlus::seed_from_u64(seed), self.shares(), self.short_run(budget));
        let mut courses = Vec::new();
        for _ in 0..jobs.div_ceil(length * EPOCHS_PER_RUN) {
            let stages =
                [(); EPOCHS_PER_RUN].map(|()| self.epoch(length, capacity, &shares, &mut random));
            courses.extend(self.run(&stages, random.random()));
        }
        courses
    }

    fn epoch(
        &self,
        jobs: usize,
        capacity: f64,
        shares: &[f64],
        random: &mut Xoshiro256PlusPlus,
    ) -> Stage {
        let mut between = |low: f64, high: f64| low + (high - low) * random.random::<f64>();
        let (choice, spread, tilt) =
            (between(0.0, 1.0), between(-0.4, 0.9).max(0.0), between(-0.3, 0.3).max(0.0));
        let rate = match choice {
            ..0.25 => between(0.75, capacity.clamp(1.0, 1.25)),
            ..0.45 => between(0.25, 0.75),
            ..0.9 => between(0.75_f64.min(0.7 * capacity), capacity).max(between(0.0, capacity)),
            _ => between(capacity, 1.4 * capacity),
        };
        let users = self
            .workload
            .users
            .map(|users| (users * between(0.3, 2.5)).max(1.0))
            .filter(|_| between(0.0, 1.0) < 0.5);
        let most_inside =
            ((self.workload.occupancy.most + 1) as f64 * between(0.0, 3.0).exp2()) as usize;
        let is_poisson = between(0.0, 1.0) < 0.25;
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
        let mix = chances(weights);
        Stage {
            jobs,
            rate: if users.is_some() { 1.0 } else { rate },
            users,
            mix,
            most_inside: most_inside.min(jobs),
            is_poisson,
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
                if value != favoured {
                    1.0
                } else if is_rarest {
                    6.0
                } else {
                    3.0
                }
            });
            Some((format!("more jobs with {favoured}"), chances(weights.collect())))
        };
        let choices = [true, false]
            .into_iter()
            .flat_map(|is_rarest| self.kinds.traits.iter().map(move |values| (values, is_rarest)));
        choices.filter_map(mix).take(MOST_MIXES).collect()
    }

    /// Runs the base at the observed load, below and above it, and with other mixes of the kinds.
    pub(super) fn trials(&mut self, budget: usize, capacity: f64) -> Vec<Trial> {
        let (workload, shares) = (self.workload, self.shares());
        let jobs = (budget / 10).max(2 * self.short_run(budget));
        let high = (NEAR_CAPACITY * capacity).min(2.0);
        let (factors, what) = match workload.users {
            Some(_) => (vec![1.0, 0.3, 1.3, 1.6], "users"),
            None if high > 1.15 => (vec![1.0, 0.5, high.midpoint(1.0), high], "rate"),
            None if high > 1.02 => (vec![1.0, 0.5, high], "rate"),
            None => (vec![1.0, 0.5, 0.8], "rate"),
        };
        let at_factor = |factor: f64| {
            let name = if factor == 1.0 {
                "the observed load".to_owned()
            } else {
                format!("{factor:.2} times the {what}")
            };
            // Near the capacity, queues swing slowly.
            (name, workload.stage(if factor > 1.0 { 2 * jobs } else { jobs }, factor), Some(factor))
        };
        let mut plans: Vec<_> = factors.into_iter().map(at_factor).collect();
        for (name, mix) in self.other_mixes(&shares) {
            let rate = if workload.users.is_some() {
                1.0
            } else {
                (self.capacity(&mix, budget) / capacity).min(1.5)
            };
            plans.push((name, Stage { mix, rate, ..workload.stage(jobs, 1.0) }, None));
        }
        let trial = |((name, stage, factor), seed): ((String, Stage, _), u64)| {
            let reference = self.run(std::slice::from_ref(&stage), seed);
            Trial { name, stage, seed, factor, reference }
        };
        plans.into_iter().zip(100..).map(trial).collect()
    }
}

/// Weights as chances of being taken. A very small one would make the search for a job long.
fn chances(weights: Vec<f64>) -> Vec<f64> {
    let most = weights.iter().copied().fold(0.0, f64::max);
    weights.iter().map(|weight| (weight / most).max(0.03)).collect()
}
