//! Finds the rule by which the jobs of each lane form batches.

use std::sync::Arc;

use devs_core::__private::v2::{Batching, NO_LANE};
use devs_core::Time;
use devs_core::stats::Tally;

use crate::evidence::sample_path::{SamplePath, Visit};
use crate::survey::Survey;
use crate::thresholds::batches::*;

/// For each lane, the rule of closing that fits it best, or else its least batch.
pub(super) struct Closing {
    pub(super) batches: Vec<Batching>,
    /// Whether each rule tells nearly always which jobs join a batch.
    pub(super) explains: bool,
}

/// For each lane its least batch, and the same with rules of closing if any lane has one.
pub(super) fn find(
    survey: &Survey,
    lanes: &[u8],
    paths: &[&SamplePath],
) -> (Vec<Batching>, Option<Closing>) {
    let count = lanes.iter().filter(|lane| **lane != NO_LANE).max().map_or(0, |last| last + 1);
    let of_lane = |lane: u8| {
        let jobs_in = |path: &SamplePath| {
            path.usable()
                .iter()
                .filter(|job| survey.lane_among(lanes, job) == lane)
                .copied()
                .collect::<Vec<Visit>>()
        };
        if !jobs_in(paths[0]).windows(2).any(|pair| pair[0].departure == pair[1].departure) {
            return (Batching::AtLeast(1), None);
        }
        let runs: Vec<Vec<Visit>> = paths.iter().map(|path| jobs_in(path)).collect();
        let runs: Vec<Vec<&[Visit]>> = runs
            .iter()
            .map(|jobs| jobs.chunk_by(|a, b| a.departure == b.departure).collect())
            .collect();
        // Each batch with the next. The first and the last of a run may be cut short.
        let pairs: Vec<&[&[Visit]]> =
            runs.iter().flat_map(|batches| batches.windows(2).skip(1)).collect();
        let least =
            pairs.iter().map(|pair| pair[0].len()).min().filter(|_| pairs.len() >= FEWEST_BATCHES);
        let least = Batching::AtLeast(least.unwrap_or(1) as u32);
        (least, closing(&pairs))
    };
    let (least, rules): (Vec<_>, Vec<_>) = (0..count).map(of_lane).unzip();
    // If any rule explains, those that do not are left out.
    let closing = rules.iter().flatten().map(|(_, explains)| *explains).max().map(|explains| {
        let rule = |(rule, least): (&Option<(Batching, bool)>, &Batching)| {
            rule.filter(|(_, own)| *own == explains).map_or(*least, |(rule, _)| rule)
        };
        Closing { batches: rules.iter().zip(&least).map(rule).collect(), explains }
    });
    (least, closing)
}

/// Paths as if jobs had waited for a time by their kind, and then kept their order into the batches.
pub(super) struct InOrder {
    /// One for each exit.
    pub(super) lanes: Vec<u8>,
    /// Empty if there is one kind.
    pub(super) delays: Vec<u64>,
    pub(super) paths: Vec<SamplePath>,
}

/// For jobs that overtake each other on their way into a batch, so that most leave together and in no lane. It
/// keeps the batches and each kind's mean.
pub(super) fn as_if_in_order(survey: &Survey, paths: &[&SamplePath]) -> Option<InOrder> {
    let departures = |jobs: &mut dyn Iterator<Item = &Visit>| {
        let mut left: Vec<_> = jobs
            .filter(|job| job.departure.is_finite())
            .map(|job| (job.exit, job.departure))
            .collect();
        left.sort_unstable();
        left
    };
    let loose = departures(&mut paths[0].usable().iter().filter(|job| survey.lane(job) == NO_LANE));
    let together: usize = loose.chunk_by(|a, b| a == b).map(|batch| batch.len() - 1).sum();
    if (together as f64) < MOSTLY_TOGETHER * paths[0].usable.len() as f64 {
        return None;
    }
    let mut times = vec![Tally::new(); survey.kinds.names.len()];
    paths[0].usable().iter().for_each(|job| times[survey.kind(job)].extend(job.sojourn()));
    let least = times.iter().map(Tally::mean).fold(f64::INFINITY, f64::min);
    let delay = |times: &Tally| Time::new(times.mean() - least).unwrap_or(Time::ZERO);
    let delays: Vec<Time> = times.iter().map(delay).collect();
    let in_order = |path: &&SamplePath| {
        let (left, mut path) = (departures(&mut path.visits.iter()), SamplePath::clone(path));
        let mut next: Vec<usize> = (0..survey.exits.count())
            .map(|exit| left.partition_point(|(own, _)| usize::from(*own) < exit))
            .collect();
        let jobs = Arc::make_mut(&mut path.visits);
        jobs.iter_mut().for_each(|job| job.arrival += delays[survey.kind(job)]);
        jobs[..path.usable.end].sort_by_key(|job| job.arrival);
        // Those that may never have left stay behind the usable ones.
        let (last, later) = (jobs[path.usable.end - 1].arrival, &mut jobs[path.usable.end..]);
        later.iter_mut().for_each(|job| job.arrival = job.arrival.max(last));
        later.sort_by_key(|job| job.arrival);
        for job in jobs.iter_mut().filter(|job| job.departure.is_finite()) {
            job.departure = left[next[usize::from(job.exit)]].1.max(job.arrival);
            next[usize::from(job.exit)] += 1;
        }
        path
    };
    let of_exits =
        || (0..survey.exits.count() as u8).map(|exit| exit.checked_sub(1).unwrap_or(NO_LANE));
    Some(InOrder {
        lanes: survey.kinds.names.iter().flat_map(|_| of_exits()).collect(),
        paths: paths.iter().map(in_order).collect(),
        delays: delays.iter().map(|delay| delay.ticks()).filter(|_| delays.len() > 1).collect(),
    })
}

/// The greatest size, and the age at which batches must close for the arrivals to make as many as there were.
/// Also whether that age parts the jobs that joined a batch with room from those that did not.
fn closing(pairs: &[&[&[Visit]]]) -> Option<(Batching, bool)> {
    let size = pairs.iter().map(|pair| pair[0].len()).max()?;
    let mut ages: Vec<(u64, bool)> = Vec::new();
    for pair in pairs {
        let age = |job: &Visit| (job.arrival - pair[0][0].arrival).ticks();
        ages.extend(pair[0][1..].iter().map(|job| (age(job), true)));
        ages.extend((pair[0].len() < size).then(|| (age(&pair[1][0]), false)));
    }
    ages.sort_unstable();
    let late = ages.iter().filter(|(_, joined)| !joined).count();
    let joined = ages.len() - late;
    if late < FEWEST_BATCHES || joined < late / 4 {
        return None;
    }
    let arrivals: Vec<Time> =
        pairs.iter().flat_map(|pair| pair[0]).map(|job| job.arrival).collect();
    let first = ages.partition_point(|(age, _)| count_batches(&arrivals, size, *age) > pairs.len());
    let patience = ages[first.min(ages.len() - 1)].0;
    let right = ages.iter().filter(|(age, joined)| (*age <= patience) == *joined).count();
    let explains = right as f64 > LEAST_EXPLAINED * ages.len() as f64 && right > joined + late / 2;
    Some((Batching::Closing(size as u32, patience), explains))
}

/// An arrival that is earlier than the one before begins another run.
fn count_batches(arrivals: &[Time], size: usize, patience: u64) -> usize {
    let (mut count, mut rest) = (0, arrivals);
    while let Some(first) = rest.first() {
        let joins = |time: &&Time| (*first..=*first + Time::from_ticks(patience)).contains(time);
        (count, rest) = (count + 1, &rest[rest.iter().take(size).take_while(joins).count()..]);
    }
    count
}
