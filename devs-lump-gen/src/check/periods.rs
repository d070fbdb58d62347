//! A log cut into periods of equally many jobs, and what happened in each.

use devs_core::__private::Tolerance;
use devs_core::stats::Tally;
use devs_core::{Result, Time};

use super::too_little;
use crate::judge::MOST_CHANCE;
use crate::observe::job_log::{JobLog, LoggedJob};
use crate::wording::relative_error;

const PERIODS_IN_A_PART: usize = 5;
const FEWEST_JOBS: usize = 20;

/// When each period starts. Jobs that came together stay together, so there may be fewer than ten.
pub(super) struct Periods {
    starts: Vec<Time>,
    /// How many are in the earlier part.
    earlier: usize,
    /// Jobs that came from this time on are not judged.
    end: Time,
}

/// Two measures in each period and in each part, as recorded and as the model has them.
#[derive(Clone, Debug)]
pub(super) struct Drift {
    pub(super) measures: [&'static str; 2],
    pub(super) unit: Option<&'static str>,
    pub(super) periods: Vec<Stretch>,
    /// The earlier part and the later one.
    pub(super) parts: [Stretch; 2],
    /// Whether so many jobs were open at the end that the times of the others fall for that reason.
    pub(super) is_censored: bool,
}

impl Drift {
    /// What is compared between stretches. Censoring shortens the model's times too, so it cancels.
    fn level(&self, stretch: &Stretch, measure: usize) -> f64 {
        stretch.base[measure] / if self.is_censored { stretch.lumped[measure] } else { 1.0 }
    }

    /// For each measure, the share by which the two parts differ by chance alone, 19 times in 20.
    ///
    /// It comes from the differences between successive periods, which a slow trend hardly enters.
    pub(super) fn chance(&self) -> [f64; 2] {
        let later = self.periods.iter().filter(|period| period.is_held_out).count() as f64;
        let sizes = 1.0 / later + 1.0 / (self.periods.len() as f64 - later);
        [0, 1].map(|measure| {
            let level = |stretch: &Stretch| self.level(stretch, measure);
            let step = |pair: &[Stretch]| (level(&pair[1]) - level(&pair[0])).powi(2) / 2.0;
            let variance: Tally =
                self.periods.windows(2).map(step).filter(|it| it.is_finite()).collect();
            // Student's t, for the six degrees of freedom that nine such differences are worth.
            let share = 2.45 * (variance.mean() * sizes).sqrt() / level(&self.parts[1]);
            if share.is_finite() { share } else { 0.0 }
        })
    }

    /// What the model may be off by in each measure.
    pub(super) fn tolerances(&self, tolerance: f64) -> Vec<Tolerance> {
        let of = |(measure, chance): (&str, f64)| Tolerance {
            measure: measure.to_owned(),
            relative: Some(chance.min(MOST_CHANCE).max(tolerance)),
            absolute: None,
        };
        self.measures.into_iter().zip(self.chance()).map(of).collect()
    }

    /// Whether the parts differ by more than the tolerance and chance.
    pub(super) fn has_trend(&self, tolerance: f64) -> bool {
        let [earlier, later] = self.parts.map(|part| self.level(&part, 0));
        relative_error(earlier, later) > self.chance()[0].max(tolerance)
    }

    /// The model's larger error on the later part.
    pub(super) fn error(&self) -> f64 {
        let Stretch { base, lumped, .. } = self.parts[1];
        relative_error(lumped[0], base[0]).max(relative_error(lumped[1], base[1]))
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Stretch {
    pub(super) start: f64,
    pub(super) is_held_out: bool,
    pub(super) arrivals: usize,
    pub(super) rate: f64,
    pub(super) base: [f64; 2],
    pub(super) lumped: [f64; 2],
}

impl Periods {
    pub(super) fn new(log: &JobLog, warm: Time, share: f64) -> Result<Self> {
        let (jobs, end) = (log.from(warm), log.comparable_until());
        let jobs = &jobs[..jobs.partition_point(|job| job.arrival < end)];
        let split = jobs
            .get((jobs.len() as f64 * share) as usize)
            .map_or(Time::INFINITY, |job| job.arrival);
        let (earlier, later) = jobs.split_at(jobs.partition_point(|job| job.arrival < split));
        if earlier.len().min(later.len()) < FEWEST_JOBS {
            let (title, earlier, later) = (&log.title, earlier.len(), later.len());
            return Err(too_little(format_args!(
                "{title} has {earlier} earlier and {later} later jobs, and each part needs {FEWEST_JOBS}"
            )));
        }
        let [earlier, later] = [earlier, later].map(|part| {
            let start = |period: usize| part[part.len() * period / PERIODS_IN_A_PART].arrival;
            let mut starts: Vec<Time> = (0..PERIODS_IN_A_PART).map(start).collect();
            starts.dedup();
            starts
        });
        Ok(Self { earlier: earlier.len(), starts: [earlier, later].concat(), end })
    }

    /// When the later part starts.
    pub(super) fn split(&self) -> Time {
        self.starts[self.earlier]
    }

    /// When the last two periods of the earlier part start.
    pub(super) fn recent(&self) -> Time {
        self.starts[self.earlier.saturating_sub(2)]
    }

    /// Stretches are numbered from 0: first the periods, then the two parts.
    pub(super) fn stretches(&self) -> usize {
        self.starts.len() + 2
    }

    /// The numbers of the periods in the later part.
    pub(super) fn later_periods(&self) -> std::ops::Range<usize> {
        self.earlier..self.starts.len()
    }

    /// The number of the stretch that is the later part.
    pub(super) fn later(&self) -> usize {
        self.starts.len() + 1
    }

    /// The numbers of the period and the part that a time is in, unless it is in none.
    #[inline]
    pub(super) fn around(&self, time: Time) -> Option<[usize; 2]> {
        let period = self.starts.partition_point(|start| *start <= time).checked_sub(1)?;
        (time < self.end)
            .then_some([period, self.starts.len() + usize::from(period >= self.earlier)])
    }

    /// The jobs of a stretch and the next job, which ends its last gap; and the number of its own.
    pub(super) fn jobs_and_next<'a>(
        &self,
        log: &'a JobLog,
        stretch: usize,
    ) -> (&'a [LoggedJob], usize) {
        let (first, after) = match stretch.checked_sub(self.starts.len()) {
            None => (stretch, stretch + 1),
            Some(0) => (0, self.earlier),
            Some(_) => (self.earlier, self.starts.len()),
        };
        let [from, to] = [first, after]
            .map(|period| log.count_before(*self.starts.get(period).unwrap_or(&self.end)));
        (&log.jobs()[from..log.jobs().len().min(to + 1)], to - from)
    }

    /// `values` gives the measures of a stretch, as recorded and as the model has them.
    pub(super) fn drift(
        &self,
        log: &JobLog,
        measures: [&'static str; 2],
        values: impl Fn(usize) -> [[f64; 2]; 2],
    ) -> Drift {
        let stretch = |number| {
            let ((jobs, arrivals), [base, lumped]) =
                (self.jobs_and_next(log, number), values(number));
            let (start, end) = (jobs[0].arrival, jobs[jobs.len() - 1].arrival);
            let rate = (jobs.len() - 1) as f64 / (end - start).as_f64();
            Stretch {
                start: start.as_f64(),
                is_held_out: start >= self.split(),
                arrivals,
                rate,
                base,
                lumped,
            }
        };
        let periods = (0..self.starts.len()).map(stretch).collect();
        Drift {
            measures,
            unit: None,
            periods,
            parts: [self.later() - 1, self.later()].map(stretch),
            is_censored: false,
        }
    }
}
