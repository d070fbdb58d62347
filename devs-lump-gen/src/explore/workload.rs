//! Drives a base with copies of observed jobs, at a chosen rate and mix.

use std::collections::VecDeque;
use std::iter::Peekable;
use std::sync::Arc;

use devs_core::stats::Tally;
use devs_core::{Error, ErrorKind, Result, Time};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Kinds;
use super::base::{Run, Sent};
use super::levels::{Levels, Plan};
use crate::evidence::events::{Note, note_milestone};
use crate::evidence::exits::{UNKNOWN, VANISHED};
use crate::evidence::sample_path::{Occupancy, SamplePath, Visit};
use crate::thresholds::explore::*;

/// The arrivals of one observation, as a pattern for others.
pub(crate) struct Workload {
    /// The jobs to make copies of are the usable ones here.
    pub(crate) patterns: SamplePath,
    gaps: Vec<f64>,
    pub(crate) rate: f64,
    pub(crate) occupancy: Occupancy,
    /// The longest time in system.
    pub(crate) longest: Time,
    /// If arrivals slowed as jobs gathered inside: the size of a population that would do so.
    pub(crate) users: Option<f64>,
    pub(crate) levels: Levels,
}

impl Workload {
    /// A program is given all its arrivals at once, so their loop is never closed.
    pub(crate) fn new(
        observed: &SamplePath,
        patterns: usize,
        (levels, may_be_closed): (Levels, bool),
    ) -> Self {
        let gaps: Vec<f64> = observed
            .usable()
            .windows(2)
            .map(|pair| (pair[1].arrival - pair[0].arrival).as_f64())
            .collect();
        let occupancy @ Occupancy { mean, variance, found, .. } = observed.occupancy();
        // Poisson arrivals see the mean over time. If the rate is proportional to the users outside,
        // they see less by the variance over those users. Regular arrivals see less for another reason.
        let spacing: Tally = gaps.iter().copied().collect();
        let is_closed = may_be_closed
            && mean - found > CLOSED_DEVIATIONS * (variance / gaps.len() as f64).sqrt()
            && spacing.variance() > CLOSED_GAP_VARIATION * spacing.mean().powi(2);
        let times = observed.usable().iter().filter(|job| job.departure.is_finite());
        Self {
            patterns: observed.with_usable(0..patterns),
            rate: observed.rate(),
            longest: times.map(|job| job.departure - job.arrival).max().unwrap_or(Time::ZERO),
            users: is_closed.then(|| mean + variance / (mean - found)),
            gaps,
            levels,
            occupancy,
        }
    }

    /// The observed arrivals, `factor` times as many. In a closed system, that many times the users.
    pub(crate) fn epoch(&self, jobs: usize, factor: f64) -> Epoch {
        let (rate, users) =
            self.users.map_or((factor, None), |users| (1.0, Some((factor * users).max(1.0))));
        Epoch {
            jobs,
            rate,
            users,
            mix: Vec::new(),
            most_inside: TRIAL_CROWDING * (self.occupancy.most + 1),
            is_poisson: false,
            tilts: Vec::new(),
            levels: Plan::Observed(1),
        }
    }
}

/// A stretch of arrivals.
#[derive(Clone)]
pub(crate) struct Epoch {
    pub(crate) jobs: usize,
    /// As a multiple of the observed rate.
    pub(crate) rate: f64,
    /// Arrivals slow down in proportion as this many jobs gather inside.
    pub(crate) users: Option<f64>,
    /// For each kind, the chance that one of its jobs is taken. Empty for the observed mix.
    pub(crate) mix: Vec<f64>,
    /// Arrivals pause at this many jobs inside, which shows saturation at a bounded cost.
    pub(crate) most_inside: usize,
    /// Whether the gaps are exponential, and not the observed ones.
    pub(crate) is_poisson: bool,
    /// The index of each of [`Kinds::tilts`] that applies, with its strength.
    pub(crate) tilts: Vec<(usize, f32)>,
    /// That of a run's first epoch holds for all.
    pub(crate) levels: Plan,
}

/// Goes through the epochs, and lets the run drain. With one seed, all bases get the same arrivals, as
/// far as those do not depend on the jobs inside.
pub(crate) fn drive(
    run: &mut dyn Run,
    (workload, kinds): (&Workload, &Kinds),
    epochs: &[Epoch],
    seed: u64,
) -> Result<SamplePath> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let (patterns, gaps) = (workload.patterns.usable(), &workload.gaps);
    let (mut pattern, mut gap) =
        (random.random_range(0..patterns.len()), random.random_range(0..gaps.len()));
    let levels = workload.levels.play(epochs[0].levels, run.facts().start, seed);
    let mut run = Driver::new(run, workload, levels);
    let thinking = workload.users.map_or(1.0, |users| users - workload.occupancy.mean);
    for epoch in epochs {
        let most_inside = epoch.most_inside.min(patterns.len() / 2).max(workload.occupancy.most);
        for _ in 0..epoch.jobs {
            gap = (gap + 1) % gaps.len();
            let wait = if epoch.is_poisson {
                -(1.0 - random.random::<f64>()).ln() / workload.rate
            } else {
                gaps[gap]
            };
            run.wait(wait, |inside| match epoch.users {
                _ if inside >= most_inside => 0.0,
                Some(users) => epoch.rate * (users - inside as f64).max(0.0) / thinking,
                None => epoch.rate,
            })?;
            // Two copies of one job inside could not be told apart.
            for _ in patterns {
                pattern = (pattern + 1) % patterns.len();
                let row = patterns[pattern].row as usize;
                let chance =
                    kinds.of_row.get(row).and_then(|kind| epoch.mix.get(usize::from(*kind)));
                let is_tilted_in = |&(tilt, strength): &(usize, f32)| {
                    random.random::<f32>()
                        < (strength * kinds.tilts[tilt].scores[row] - strength.abs() * TILT_REACH)
                            .exp()
                };
                if epoch.tilts.iter().all(is_tilted_in)
                    && chance.is_none_or(|chance| random.random::<f64>() < *chance)
                    && !run.is_inside[pattern]
                {
                    break;
                }
            }
            run.arrive(pattern)?;
        }
    }
    run.finish()
}

struct Driver<'a> {
    run: &'a mut dyn Run,
    workload: &'a Workload,
    now: Time,
    visits: Vec<Visit>,
    /// The jobs that may still be inside, oldest first. One that takes far longer than any other is
    /// no longer counted: it may have vanished.
    awaited: VecDeque<u32>,
    inside: usize,
    /// For each pattern.
    is_inside: Vec<bool>,
    longest: Time,
    sent: Sent,
    milestones: Vec<Vec<Time>>,
    /// The levels that are to come, and those that have been set.
    plan: Peekable<Box<dyn Iterator<Item = Note> + 'a>>,
    levels: Vec<Note>,
}

impl<'a> Driver<'a> {
    fn new(
        run: &'a mut dyn Run,
        workload: &'a Workload,
        plan: Box<dyn Iterator<Item = Note> + 'a>,
    ) -> Self {
        let (is_inside, now) = (vec![false; workload.patterns.usable.len()], run.facts().start);
        let (visits, awaited, sent, milestones, levels) = Default::default();
        Self {
            run,
            workload,
            now,
            visits,
            awaited,
            inside: 0,
            is_inside,
            longest: workload.longest,
            sent,
            milestones,
            plan: plan.peekable(),
            levels,
        }
    }

    fn patience(&self) -> Time {
        Time::from_ticks(self.longest.ticks().saturating_mul(PATIENCE).max(1))
    }

    /// Lets `gap` pass, at a pace that depends on the number of jobs inside.
    fn wait(&mut self, mut gap: f64, pace: impl Fn(usize) -> f64) -> Result<()> {
        // Jobs that come together must be injected before the base takes a step.
        while gap > 0.0 {
            let (pace, before) = (pace(self.inside), self.now);
            let until = before
                + if pace > 0.0 {
                    Time::new(gap / pace)?
                } else {
                    self.patience() + self.patience()
                };
            let has_left = self.advance(until)?;
            gap = if has_left || pace == 0.0 {
                gap - pace * (self.now - before).as_f64()
            } else {
                0.0
            };
        }
        Ok(())
    }

    /// Whether any job left by `until`.
    fn advance(&mut self, until: Time) -> Result<bool> {
        let departure = loop {
            let level = self.plan.peek().map(|level| level.time).filter(|time| *time <= until);
            match (self.run.advance(level.unwrap_or(until), &mut self.sent)?, level) {
                (Some(now), _) => {
                    self.sent
                        .milestones
                        .drain(..)
                        .for_each(|passed| note_milestone(&mut self.milestones, passed, now));
                    if !self.sent.exits.is_empty() {
                        break Some(now);
                    }
                }
                (None, Some(_)) => self.set_level()?,
                (None, None) => break None,
            }
        };
        self.now = departure.unwrap_or(until);
        let oldest = self.awaited.front().copied().unwrap_or(u32::MAX);
        for (number, exit) in self.sent.exits.drain(..) {
            let job = &mut self.visits[number as usize];
            (job.departure, job.exit) = (self.now, exit);
            self.longest = self.longest.max(self.now - job.arrival);
            if number >= oldest {
                self.inside -= 1;
                self.is_inside[(job.row - self.workload.patterns.visits[0].row) as usize] = false;
            }
        }
        while let Some(job) = self.awaited.front().map(|number| &self.visits[*number as usize]) {
            if !job.departure.is_finite() {
                if self.now - job.arrival <= self.patience() {
                    break;
                }
                self.inside -= 1;
            }
            self.awaited.pop_front();
        }
        Ok(departure.is_some())
    }

    fn set_level(&mut self) -> Result<()> {
        let Some(level) = self.plan.next() else { return Ok(()) };
        // A model that is far off may hold its jobs for ages.
        if self.levels.len() > MOST_LEVELS_PER_JOB * (self.visits.len() + MOST_LEVELS_PER_JOB) {
            return Err(Error::new(
                ErrorKind::Limit,
                "its jobs stayed for far too many changes of the levels",
            ));
        }
        self.run.send(level.time, &level)?;
        self.levels.push(level);
        Ok(())
    }

    fn arrive(&mut self, pattern: usize) -> Result<()> {
        while self.plan.peek().is_some_and(|level| level.time <= self.now) {
            self.set_level()?;
        }
        let job = &self.workload.patterns.visits[pattern];
        self.awaited.push_back(self.visits.len() as u32);
        self.visits.push(Visit {
            arrival: self.now,
            departure: Time::INFINITY,
            exit: UNKNOWN,
            ..*job
        });
        self.is_inside[pattern] = true;
        self.inside += 1;
        self.run.input(self.now, job)
    }

    fn finish(mut self) -> Result<SamplePath> {
        let (last_ones, first_ones) =
            (2 * self.inside + 2, (FILLING * self.workload.occupancy.mean) as usize);
        while self.advance((self.now + self.patience()).min(Time::MAX))? {}
        // The last jobs met no later ones, and some may wait for them for ever.
        let finished = self
            .visits
            .iter()
            .rposition(|job| job.departure.is_finite())
            .map_or(0, |last| last + 1);
        let end = self.visits.len().saturating_sub(last_ones).min(finished);
        self.visits[..finished]
            .iter_mut()
            .filter(|job| job.exit == UNKNOWN)
            .for_each(|job| job.exit = VANISHED);
        let (visits, milestones, levels) =
            (Arc::new(self.visits), Arc::new(self.milestones), Arc::new(self.levels));
        Ok(SamplePath { visits, usable: first_ones.min(end)..end, milestones, levels })
    }
}
