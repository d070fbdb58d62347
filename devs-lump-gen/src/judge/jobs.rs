//! Replays recorded arrivals through a candidate, and compares what comes out. This is how logs, and
//! traces of version 1, are judged: they cannot be explored.

use devs_core::stats::{Quantiles, Tally};
use devs_core::{Result, Time};
use indexmap::IndexSet;

use crate::fit::subjects::Maker;
use crate::judge::shares::worst_error;
use crate::observe::job_log::JobLog;
use crate::observe::{Evidence, Observation};
use crate::wording::{percent, relative_error};

const FEWEST_JOBS: u64 = 10;
const FEWEST_IN_CLASS: u64 = 50;
/// Few held-out jobs are replayed several times, to make about this many in all.
const JOBS_WANTED: usize = 50_000;
/// The held-out jobs are cut into this many batches, whose means show how much is chance.
const BATCHES: usize = 8;

/// What became of the held-out jobs.
#[derive(Clone, Default)]
struct Departures {
    sojourn: Tally,
    quantiles: Quantiles,
    by_port: Vec<u64>,
    by_class: Vec<Tally>,
}

/// The held-out jobs of some evidence.
pub(super) struct Records {
    evidence: Evidence,
    /// For each row, as the tables number them.
    pub(super) classes: Vec<u16>,
    /// For each observation, with the error that even the right model may show.
    actual: Vec<(Departures, f64)>,
}

fn logs(evidence: &Evidence) -> impl Iterator<Item = (&Observation, &JobLog)> {
    let observations = evidence.observations.iter();
    observations.filter_map(|observation| Some((observation, observation.jobs().ok()?)))
}

impl Records {
    pub(super) fn new(evidence: Evidence) -> Self {
        let (mut names, mut classes, mut actual) = (IndexSet::new(), Vec::new(), Vec::new());
        for (observation, log) in logs(&evidence) {
            let numbers: Vec<u16> =
                log.classes().iter().map(|name| names.insert_full(name).0 as u16).collect();
            classes.extend(log.all_jobs().iter().map(|job| numbers[usize::from(job.class)]));
            let (first, all) = (log.count_before(observation.held_out), log.jobs().len());
            let (mut departures, mut batches) =
                (Departures::new(&evidence, log), <[Tally; BATCHES]>::default());
            for (index, job) in log.jobs().iter().enumerate().skip(first) {
                let [arrival, departure] = log.real_times(index);
                if departure.is_finite() {
                    departures.record(departure - arrival, job.class, job.port);
                    batches[(index - first) * BATCHES / (all - first)]
                        .record((departure - arrival).as_f64());
                }
            }
            let means = batches.iter().filter(|batch| batch.count() > 0).map(Tally::mean);
            let means = means.collect::<Tally>().estimate();
            // Twice the interval: the jobs that the model was fitted on are a sample too.
            let share = means.half_width.map(|half_width| 2.0 * half_width / means.mean);
            actual.push((departures, share.filter(|share| share.is_finite()).unwrap_or(0.0)));
        }
        Self { evidence, classes, actual }
    }

    pub(super) fn evidence(&self) -> &Evidence {
        &self.evidence
    }

    /// The error that even the right model may show, since the jobs are only a sample.
    pub(super) fn chance(&self) -> f64 {
        self.actual.iter().map(|(_, chance)| *chance).collect::<Tally>().mean()
    }

    /// A model's error as a share, averaged over the observations, and the same in words. Its exit
    /// for each output must be the output's index plus 1.
    pub(super) fn judge(&self, make: &Maker<'_>) -> Result<(Option<f64>, String)> {
        let (mut errors, mut first_row, mut held_out) = (<[Tally; 4]>::default(), 0, 0);
        for ((observation, log), (actual, chance)) in logs(&self.evidence).zip(&self.actual) {
            held_out += actual.sojourn.count();
            if actual.sojourn.count() >= FEWEST_JOBS {
                let foretold = self.replay(make, (observation, log), first_row, actual)?;
                let own = foretold.errors(actual, *chance);
                errors.iter_mut().zip(own).for_each(|(tally, error)| tally.record(error));
            }
            first_row += log.all_jobs().len();
        }
        if errors[0].count() == 0 {
            return Ok((None, format!("only {held_out} jobs were held out")));
        }
        let [mean, tail, ports, classes] = errors.map(|tally| tally.mean());
        let mut words = format!(
            "time in system was {} off in the mean and {} in the 95th percentile",
            percent(mean),
            percent(tail)
        );
        if classes > mean.max(tail) {
            words += &format!(", but {} beyond chance in the mean of one class", percent(classes));
        }
        if self.evidence.ports.0[1].len() > 1 {
            words += &format!(
                ", and no output's share was more than {} off beyond chance",
                percent(ports)
            );
        }
        Ok((Some(mean.max(tail).max(ports).max(classes)), words))
    }

    fn replay(
        &self,
        make: &Maker<'_>,
        (Observation { held_out, end, .. }, log): (&Observation, &JobLog),
        first_row: usize,
        actual: &Departures,
    ) -> Result<Departures> {
        // The model starts empty, so it gets a run-up to fill.
        let longest = Time::new(2.0 * actual.sojourn.max()).unwrap_or(Time::MAX);
        let run_up = Time::from_ticks((*end - *held_out).ticks() / 2).max(longest).min(*held_out);
        let (first, judged) = (log.count_before(*held_out - run_up), log.count_before(*held_out));
        let (mut foretold, mut left) = (Departures::new(&self.evidence, log), Vec::new());
        for seed in 0..(JOBS_WANTED / (log.jobs().len() - judged)).clamp(1, 20) {
            let mut subject = make(seed as u64);
            for index in first..=log.jobs().len() {
                let next = log.jobs().get(index).map(|job| job.arrival);
                while let Some(now) = subject.advance(next.unwrap_or(log.horizon), &mut left)? {
                    let leaving = left.drain(..).map(|(job, exit)| (first + job as usize, exit));
                    for (job, exit) in leaving.filter(|(job, _)| *job >= judged) {
                        let [arrival, _] = log.real_times(job);
                        let sojourn = log.real(now).max(arrival) - arrival;
                        foretold.record(sojourn, log.jobs()[job].class, exit.saturating_sub(1));
                    }
                }
                next.map_or(Ok(()), |now| subject.arrive(now, (first_row + index) as u32))?;
            }
        }
        Ok(foretold)
    }
}

impl Departures {
    fn new(evidence: &Evidence, log: &JobLog) -> Self {
        Self {
            by_port: vec![0; evidence.ports.0[1].len()],
            by_class: vec![Tally::new(); log.classes().len()],
            ..Self::default()
        }
    }

    #[inline]
    fn record(&mut self, sojourn: Time, class: u16, port: u32) {
        self.sojourn.record(sojourn.as_f64());
        self.quantiles.record(sojourn.as_f64());
        self.by_port[port as usize] += 1;
        self.by_class[usize::from(class)].record(sojourn.as_f64());
    }

    /// The errors in the mean, the 95th percentile, the shares of the outputs, and the classes' means.
    fn errors(&self, actual: &Departures, chance: f64) -> [f64; 4] {
        let share = |outcome: &Departures, port: usize| {
            outcome.by_port[port] as f64 / outcome.sojourn.count().max(1) as f64
        };
        let ports = 0..self.by_port.len();
        let shares: Vec<_> = ports.map(|port| (share(self, port), share(actual, port))).collect();
        let judged = actual.sojourn.count() as f64;
        let of_class = |(own, actual): (&Tally, &Tally)| {
            let noise = (actual.variance() / actual.count() as f64).sqrt() / actual.mean();
            // So that too short a time is as far off as too long a one.
            relative_error(own.mean().max(actual.mean()), own.mean().min(actual.mean()))
                - (chance + 3.0 * noise)
        };
        let classes = self.by_class.iter().zip(&actual.by_class);
        let classes = classes.filter(|(_, actual)| actual.count() >= FEWEST_IN_CLASS);
        [
            relative_error(self.sojourn.mean(), actual.sojourn.mean()),
            relative_error(self.quantiles.quantile(0.95), actual.quantiles.quantile(0.95)),
            worst_error(&shares, 3.0 * judged, judged),
            classes.map(of_class).fold(0.0, f64::max),
        ]
    }
}
