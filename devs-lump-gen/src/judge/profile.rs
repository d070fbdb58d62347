//! The measures by which a model's jobs are compared with the base's.

use devs_core::__private::v2::NO_LANE;
use devs_core::Time;
use devs_core::stats::Tally;

use crate::observe::course::Visit;
use crate::observe::exits::{UNKNOWN, VANISHED};
use crate::observe::survey::Survey;
use crate::observe::survey::order::overtakers;

/// The jobs are cut into this many batches, whose differences show how much is chance.
const BATCHES: usize = 10;
/// A queue behind the component is tried at this load, to see how evenly jobs leave.
const LOAD_DOWNSTREAM: f64 = 0.6;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Measure {
    /// Of a kind, or of all jobs.
    Mean(Option<usize>),
    Tail(Option<usize>),
    /// Of a kind's jobs that take an exit.
    Share(usize, usize),
    /// The share of the jobs that take the exit which they took when observed.
    SameExit,
    /// The share that overtake one which they should not.
    Overtaking,
    /// The mean number that leave together.
    Together,
    Downstream,
}

/// A measure with its value in all jobs, and in each batch. NaN where there are too few.
type Measured = (Measure, f64, Vec<f64>);

pub(super) struct Profile(Vec<Measured>);

/// How far a model is from the base in one measure, as a share.
#[derive(Clone, Copy)]
pub(super) struct Difference {
    pub(super) measure: Measure,
    pub(super) error: f64,
    /// The standard deviation that chance gives it.
    pub(super) noise: f64,
    /// How much it counts in a ranking. A rare exit counts for little, or it would decide alone.
    pub(super) weight: f64,
}

impl Difference {
    pub(super) fn beyond(&self, deviations: f64) -> f64 {
        (self.error.abs() - deviations * self.noise).max(0.0)
    }
}

impl Profile {
    /// With `all_exits`, every job is compared with its observed exit, and else only those whose
    /// features decide it: the observed jobs themselves would always agree.
    pub(super) fn new(survey: &Survey, jobs: &[Visit], gap: f64, all_exits: bool) -> Self {
        let of = |jobs| measures(survey, jobs, gap, all_exits);
        let batches: Vec<_> = jobs.chunks(jobs.len().div_ceil(BATCHES).max(1)).map(of).collect();
        let with_batches = |(index, (measure, value))| {
            (
                measure,
                value,
                batches.iter().map(|batch: &Vec<(_, f64)>| batch[index as usize].1).collect(),
            )
        };
        Self((0_u32..).zip(of(jobs)).map(with_batches).collect())
    }

    pub(super) fn differences(&self, model: &Self, jobs: usize) -> Vec<Difference> {
        let difference = |((measure, base, of_base), (_, own, of_own)): (&Measured, &Measured)| {
            let apart: Tally = of_own
                .iter()
                .zip(of_base)
                .map(|(own, base)| own - base)
                .filter(|apart| apart.is_finite())
                .collect();
            if of_base.iter().filter(|base| base.is_finite()).count() < BATCHES / 2 {
                return None;
            }
            let noise = (apart.variance() / apart.count() as f64).sqrt();
            let (scale, noise, weight) = match measure {
                Measure::Share(..) => (
                    base.max(*own),
                    noise.max((base.max(*own) / jobs as f64).sqrt()),
                    base.max(*own) / (base.max(*own) + 0.05),
                ),
                Measure::SameExit | Measure::Overtaking => (1.0, noise, 1.0),
                Measure::Downstream => (*base, noise, 0.3),
                _ => (*base, noise, 1.0),
            };
            let (error, noise) =
                if own == base { (0.0, 0.0) } else { ((own - base) / scale, noise / scale) };
            // A model that lets no such job leave, or gives time where there was none, is wholly off.
            let (error, noise) =
                if error.is_finite() && noise.is_finite() { (error, noise) } else { (1.0, 0.0) };
            Some(Difference { measure: *measure, error, noise, weight })
        };
        self.0.iter().zip(&model.0).filter_map(difference).collect()
    }
}

fn measures(survey: &Survey, jobs: &[Visit], gap: f64, all_exits: bool) -> Vec<(Measure, f64)> {
    let (kinds, exits) = (survey.kinds.names.len(), survey.exits.count());
    let (mut times, mut counts, mut same) =
        (vec![Vec::new(); kinds], vec![vec![0.0; exits]; kinds], Tally::new());
    for job in jobs.iter().filter(|job| job.exit != UNKNOWN) {
        times[survey.kind(job)].extend(job.sojourn());
        counts[survey.kind(job)][usize::from(job.exit)] += 1.0;
        if all_exits || survey.is_exit_certain[job.row as usize] {
            same.record(f64::from(u8::from(job.exit == survey.observed_exits[job.row as usize])));
        }
    }
    let mut measures = Vec::new();
    let by_kind = times
        .iter()
        .cloned()
        .enumerate()
        .filter(|_| kinds > 1)
        .map(|(kind, times)| (Some(kind), times));
    for (kind, mut times) in [(None, times.concat())].into_iter().chain(by_kind) {
        let (count, mean) = (times.len(), times.iter().sum::<f64>() / times.len() as f64);
        let tail = if count < 20 {
            f64::NAN
        } else {
            *times.select_nth_unstable_by(count * 95 / 100, f64::total_cmp).1
        };
        measures.extend([(Measure::Mean(kind), mean), (Measure::Tail(kind), tail)]);
    }
    for (kind, counts) in counts.iter().enumerate() {
        let all: f64 = counts.iter().sum();
        measures.extend(
            counts
                .iter()
                .enumerate()
                .map(|(exit, count)| (Measure::Share(kind, exit), count / all)),
        );
    }
    let in_lane = overtakers(jobs, |index| {
        Some(survey.lane(&jobs[index])).filter(|lane| *lane != NO_LANE).map(u64::from)
    });
    let by_key = survey.order_key().map_or(0, |key| {
        overtakers(jobs, |index| {
            Some(survey.features[key].values[jobs[index].row as usize].to_bits().rotate_left(32))
        })
    });
    measures.extend([
        (Measure::SameExit, same.mean()),
        (Measure::Overtaking, (in_lane + by_key) as f64 / jobs.len() as f64),
    ]);

    let mut departures: Vec<(Time, u8)> = jobs
        .iter()
        .filter(|job| job.departure.is_finite() && job.exit != VANISHED)
        .map(|job| (job.departure, job.exit))
        .collect();
    departures.sort_unstable();
    let (service, mut free, mut waited) = (LOAD_DOWNSTREAM * gap, 0.0_f64, 0.0);
    for now in departures.iter().map(|(time, _)| time.as_f64()) {
        free = free.max(now) + service;
        waited += free - now;
    }
    let count = departures.len() as f64;
    measures.extend([
        (Measure::Together, count / departures.chunk_by(|a, b| a == b).count() as f64),
        (Measure::Downstream, waited / count),
    ]);
    measures
}

impl Measure {
    pub(super) fn name(self, survey: &Survey, outputs: &[(String, String)]) -> String {
        let of = |kind: Option<usize>| {
            kind.filter(|_| survey.kinds.names.len() > 1)
                .map(|kind| format!(" of jobs with {}", survey.kinds.names[kind]))
                .unwrap_or_default()
        };
        match self {
            Self::Mean(kind) => format!("the mean time in system{}", of(kind)),
            Self::Tail(kind) => format!("the 95th percentile of the time in system{}", of(kind)),
            Self::Share(kind, exit) => match survey.exits.get(exit) {
                None => format!("the share{} that vanish", of(Some(kind))),
                Some(exit) if exit.outcome.is_empty() => format!(
                    "the share{} that leave by `{}`",
                    of(Some(kind)),
                    outputs[exit.port as usize].0
                ),
                Some(exit) => format!("the share{} that end in {}", of(Some(kind)), exit.outcome),
            },
            Self::SameExit => "the share of jobs that take the right exit".to_owned(),
            Self::Overtaking => "the share of jobs out of order".to_owned(),
            Self::Together => "the number of jobs that leave together".to_owned(),
            Self::Downstream => "the time in a queue behind it".to_owned(),
        }
    }
}
