//! Drives the base, or a candidate, with copies of observed jobs at a chosen rate and mix.

use std::collections::VecDeque;
use std::ops::Range;

use devs_core::stats::Tally;
use devs_core::{Result, Time};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::course::{Course, Occupancy, Visit};
use super::exits::{UNKNOWN, VANISHED};

/// What jobs can be driven through.
pub(crate) trait Subject {
    /// Lets the observed job of this row enter. Jobs are numbered from 0 as they do.
    fn arrive(&mut self, now: Time, row: u32) -> Result<()>;
    /// Runs until jobs leave and gives that time, or else until `until`. It appends the number and the
    /// exit of each job that left.
    fn advance(&mut self, until: Time, left: &mut Vec<(u32, u32)>) -> Result<Option<Time>>;
}

/// The arrivals of one observation, as a pattern for others.
pub(crate) struct Workload {
    /// The jobs to make copies of.
    pub(crate) rows: Range<u32>,
    gaps: Vec<f64>,
    pub(crate) rate: f64,
    pub(crate) occupancy: Occupancy,
    longest: Time,
    /// If arrivals slowed as jobs gathered inside: the size of a population that would do so.
    pub(crate) users: Option<f64>,
}

impl Workload {
    pub(crate) fn new(observed: &Course, rows: Range<u32>) -> Self {
        let gaps: Vec<f64> = observed
            .usable()
            .windows(2)
            .map(|pair| (pair[1].arrival - pair[0].arrival).as_f64())
            .collect();
        let occupancy @ Occupancy { mean, variance, found, .. } = observed.occupancy();
        // Poisson arrivals see the mean over time. If the rate is proportional to the users outside,
        // they see less by the variance over those users. Regular arrivals see less for another reason.
        let spacing: Tally = gaps.iter().copied().collect();
        let is_closed = mean - found > 5.0 * (variance / gaps.len() as f64).sqrt()
            && spacing.variance() > 0.6 * spacing.mean().powi(2);
        let times = observed.usable().iter().filter(|job| job.departure.is_finite());
        Self {
            rows,
            rate: observed.rate(),
            longest: times.map(|job| job.departure - job.arrival).max().unwrap_or(Time::ZERO),
            users: is_closed.then(|| mean + variance / (mean - found)),
            gaps,
            occupancy,
        }
    }

    /// The observed arrivals, `factor` times as many. In a closed system, that many times the users.
    pub(crate) fn stage(&self, jobs: usize, factor: f64) -> Stage {
        let (rate, users) =
            self.users.map_or((factor, None), |users| (1.0, Some((factor * users).max(1.0))));
        Stage {
            jobs,
            rate,
            users,
            mix: Vec::new(),
            most_inside: 16 * self.occupancy.most + 16,
            is_poisson: false,
        }
    }
}

/// A stretch of arrivals.
#[derive(Clone)]
pub(crate) struct Stage {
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
}

/// Runs the stages from time `start`, and lets the subject drain. With one seed, all subjects get
/// the same arrivals, as far as those do not depend on the jobs inside.
pub(crate) fn drive(
    subject: &mut dyn Subject,
    (workload, kinds): (&Workload, &[u8]),
    stages: &[Stage],
    start: Time,
    seed: u64,
) -> Result<Course> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let (patterns, gaps) = (workload.rows.len(), &workload.gaps);
    let (mut pattern, mut gap) =
        (random.random_range(0..patterns), random.random_range(0..gaps.len()));
    let mut run = Run::new(subject, start, workload);
    let thinking = workload.users.map_or(1.0, |users| users - workload.occupancy.mean);
    for stage in stages {
        let most_inside = stage.most_inside.min(patterns / 2).max(workload.occupancy.most);
        for _ in 0..stage.jobs {
            gap = (gap + 1) % gaps.len();
            let wait = if stage.is_poisson {
                -(1.0 - random.random::<f64>()).ln() / workload.rate
            } else {
                gaps[gap]
            };
            run.wait(wait, |inside| match stage.users {
                _ if inside >= most_inside => 0.0,
                Some(users) => stage.rate * (users - inside as f64).max(0.0) / thinking,
                None => stage.rate,
            })?;
            // Two copies of one job inside could not be told apart.
            for _ in 0..patterns {
                pattern = (pattern + 1) % patterns;
                let chance =
                    stage.mix.get(usize::from(kinds[workload.rows.start as usize + pattern]));
                if chance.is_none_or(|chance| random.random::<f64>() < *chance)
                    && !run.is_inside[pattern]
                {
                    break;
                }
            }
            run.arrive(workload.rows.start + pattern as u32)?;
        }
    }
    run.finish()
}

/// Gives the subject the very arrivals of an observation.
pub(crate) fn replay(subject: &mut dyn Subject, observed: &Course) -> Result<Course> {
    let unfinished = |job: &Visit| Visit { departure: Time::INFINITY, exit: VANISHED, ..*job };
    let (mut visits, mut left): (Vec<Visit>, _) =
        (observed.visits.iter().map(unfinished).collect(), Vec::new());
    for job in observed.visits.iter().map(Some).chain([None]) {
        while let Some(now) =
            subject.advance(job.map_or(Time::MAX, |job| job.arrival), &mut left)?
        {
            for (job, exit) in left.drain(..) {
                (visits[job as usize].departure, visits[job as usize].exit) = (now, exit as u8);
            }
        }
        job.map_or(Ok(()), |job| subject.arrive(job.arrival, job.row))?;
    }
    Ok(Course { visits, usable: observed.usable.clone() })
}

struct Run<'a> {
    subject: &'a mut dyn Subject,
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
    left: Vec<(u32, u32)>,
}

impl<'a> Run<'a> {
    fn new(subject: &'a mut dyn Subject, now: Time, workload: &'a Workload) -> Self {
        let (is_inside, longest) = (vec![false; workload.rows.len()], workload.longest);
        Self {
            subject,
            workload,
            now,
            visits: Vec::new(),
            awaited: VecDeque::new(),
            inside: 0,
            is_inside,
            longest,
            left: Vec::new(),
        }
    }

    fn patience(&self) -> Time {
        Time::from_ticks(self.longest.ticks().saturating_mul(3).max(1))
    }

    /// Lets `gap` pass, at a pace that depends on the number of jobs inside.
    fn wait(&mut self, mut gap: f64, pace: impl Fn(usize) -> f64) -> Result<()> {
        // Jobs that come together must be injected before the subject takes a step.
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
        let departure = self.subject.advance(until, &mut self.left)?;
        self.now = departure.unwrap_or(until);
        let oldest = self.awaited.front().copied().unwrap_or(u32::MAX);
        for (number, exit) in self.left.drain(..) {
            let job = &mut self.visits[number as usize];
            (job.departure, job.exit) = (self.now, exit as u8);
            self.longest = self.longest.max(self.now - job.arrival);
            if number >= oldest {
                self.inside -= 1;
                self.is_inside[(job.row - self.workload.rows.start) as usize] = false;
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

    fn arrive(&mut self, row: u32) -> Result<()> {
        self.awaited.push_back(self.visits.len() as u32);
        self.visits.push(Visit {
            arrival: self.now,
            departure: Time::INFINITY,
            row,
            exit: UNKNOWN,
        });
        self.is_inside[(row - self.workload.rows.start) as usize] = true;
        self.inside += 1;
        self.subject.arrive(self.now, row)
    }

    fn finish(mut self) -> Result<Course> {
        let (last_ones, first_ones) =
            (2 * self.inside + 2, (3.0 * self.workload.occupancy.mean) as usize);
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
        Ok(Course { visits: self.visits, usable: first_ones.min(end)..end })
    }
}
