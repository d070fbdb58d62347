//! Replays the held-out arrivals through each candidate, and compares what comes out.

use devs_core::__private::Replay;
use devs_core::__private::trace::JobEvent;
use devs_core::__private::v1;
use devs_core::lump::Method;
use devs_core::stats::{Estimate, Quantiles, Tally};
use devs_core::{Result, Time};

use crate::fit::sojourn::SojournTables;
use crate::judge::shares::worst_error;
use crate::observe::{Evidence, Observation};
use crate::wording::{percent, relative_error};
use indexmap::IndexSet;

const FEWEST_JOBS: u64 = 10;
/// Few held-out jobs are replayed several times, to make about this many in all.
const JOBS_WANTED: u64 = 50_000;
/// The held-out time is cut into this many batches, whose means show how much is chance.
const BATCHES: usize = 8;

/// What became of the held-out jobs.
#[derive(Clone, Default)]
struct Departures {
    sojourn: Tally,
    quantiles: Quantiles,
    by_port: Vec<u64>,
}

pub(super) struct Judgements {
    /// For each candidate: its error as a share, averaged over the traces, and the same in words.
    pub(super) errors: Vec<(Option<f64>, String)>,
    /// The error that even the right model may show, since the jobs are only a sample.
    pub(super) chance: f64,
}

pub(super) fn on_held_out(
    evidence: &Evidence,
    held_out: u64,
    candidates: &[(Method, &SojournTables)],
) -> Result<Judgements> {
    let (frame, outputs) = (evidence.frame(), evidence.ports.0[1].len());
    let replay = |(method, tables): &(Method, &SojournTables)| {
        frame.lend(|frame| tables.lend(frame, |v1| Replay::new(v1, *method)))
    };
    let models: Vec<Replay> = candidates.iter().map(replay).collect::<Result<_>>()?;
    let repeats = (JOBS_WANTED * evidence.observations.len() as u64 / held_out.max(1)).clamp(1, 20);
    let mut errors = vec![<[Tally; 3]>::default(); models.len()];
    let mut chance = Tally::new();
    for observation in &evidence.observations {
        let (actual, batch_means, foretold) =
            replay_one(observation, outputs, &candidates[0].1.classes, &models, repeats)?;
        // Twice the interval: the jobs that the model was fitted on are a sample too.
        let share = batch_means.half_width.map(|half_width| 2.0 * half_width / batch_means.mean);
        chance.record(share.filter(|share| share.is_finite()).unwrap_or(0.0));
        for (errors, foretold) in
            errors.iter_mut().zip(foretold).filter(|_| actual.sojourn.count() >= FEWEST_JOBS)
        {
            errors
                .iter_mut()
                .zip(foretold.errors(&actual))
                .for_each(|(tally, error)| tally.record(error));
        }
    }
    let judgement = |errors: [Tally; 3]| {
        if errors[0].count() == 0 {
            return (None, format!("only {held_out} jobs were held out"));
        }
        let [mean, tail, ports] = errors.map(|tally| tally.mean());
        let shares = if outputs > 1 {
            format!(", and no output's share was more than {} off beyond chance", percent(ports))
        } else {
            String::new()
        };
        let words = format!(
            "time in system was {} off in the mean and {} in the 95th percentile{shares}",
            percent(mean),
            percent(tail)
        );
        (Some(mean.max(tail).max(ports)), words)
    };
    Ok(Judgements { errors: errors.into_iter().map(judgement).collect(), chance: chance.mean() })
}

fn replay_one(
    observation: &Observation,
    outputs: usize,
    classes: &[String],
    models: &[Replay],
    repeats: u64,
) -> Result<(Departures, Estimate, Vec<Departures>)> {
    let Observation { held_out, end, .. } = observation;
    let blank = Departures { by_port: vec![0; outputs], ..Departures::default() };
    let (mut actual, mut foretold) = (blank.clone(), vec![blank; models.len()]);
    let mut runs: Vec<Vec<Replay>> = models
        .iter()
        .map(|model| (0..repeats).map(|seed| model.with_seed(seed)).collect())
        .collect();
    // The models start empty, so they get a run-up of half the held-out time to fill.
    let run_up = *held_out - Time::from_ticks((*end - *held_out).ticks() / 2);
    let mut advance = |until: Time, class: Option<u32>| {
        for (runs, outcome) in runs.iter_mut().zip(&mut foretold) {
            for run in runs {
                run.advance(until, |arrival, departure, _, port| {
                    outcome.record(arrival >= *held_out, departure - arrival, port)
                });
                class.inspect(|class| run.arrive(until, v1::ANY_JOB + 1 + class, 0));
            }
        }
    };
    let mut batches = <[Tally; BATCHES]>::default();
    let batch_ticks = (*end - *held_out).ticks() / BATCHES as u64 + 1;
    observation.job_events(&mut classes.iter().cloned().collect::<IndexSet<_>>(), |event| {
        match event {
            JobEvent::Arrival { time, class } if time >= run_up => advance(time, Some(class)),
            JobEvent::Arrival { .. } => {}
            JobEvent::Departure { time, port, sojourn, .. } => {
                let arrival = time - sojourn;
                actual.record(arrival >= *held_out, sojourn, port);
                if arrival >= *held_out {
                    let batch = (arrival - *held_out).ticks() / batch_ticks;
                    batches[batch as usize].record(sojourn.as_f64());
                }
            }
        }
    })?;
    advance(observation.horizon(), None);
    let means: Tally = batches.iter().filter(|batch| batch.count() > 0).map(Tally::mean).collect();
    Ok((actual, means.estimate(), foretold))
}

impl Departures {
    #[inline]
    fn record(&mut self, is_held_out: bool, sojourn: Time, port: u32) {
        if is_held_out {
            self.sojourn.record(sojourn.as_f64());
            self.quantiles.record(sojourn.as_f64());
            self.by_port[port as usize] += 1;
        }
    }

    /// The errors in the mean, in the 95th percentile, and in the shares of the outputs.
    fn errors(&self, actual: &Departures) -> [f64; 3] {
        let share = |outcome: &Departures, port: usize| {
            outcome.by_port[port] as f64 / outcome.sojourn.count().max(1) as f64
        };
        let ports = 0..self.by_port.len();
        let shares: Vec<_> = ports.map(|port| (share(self, port), share(actual, port))).collect();
        let judged = actual.sojourn.count() as f64;
        [
            relative_error(self.sojourn.mean(), actual.sojourn.mean()),
            relative_error(self.quantiles.quantile(0.95), actual.quantiles.quantile(0.95)),
            worst_error(&shares, 3.0 * judged, judged),
        ]
    }
}
