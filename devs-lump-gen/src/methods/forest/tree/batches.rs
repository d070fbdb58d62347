//! Finds the rule by which the jobs of each lane form batches.

use std::sync::Arc;

use devs_core::__private::v2::{Batching, NO_LANE};

use crate::evidence::sample_path::{SamplePath, Visit};
use crate::survey::Survey;
use crate::thresholds::batches::*;

/// For each lane its least batch, and the same with any rule of closing that fits in its place. With
/// `least_explained` at 0, the best rule is taken however little it explains.
pub(super) fn find(
    survey: &Survey,
    (lanes, least_explained): (&[u8], f64),
    paths: &[&SamplePath],
) -> (Vec<Batching>, Vec<Batching>) {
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
            return (Batching::AtLeast(1), Batching::AtLeast(1));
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
        (least, closing(&pairs, least_explained).unwrap_or(least))
    };
    (0..count).map(of_lane).unzip()
}

/// Jobs may overtake each other on their way into a batch. If most leave together and in no lane, this gives a
/// lane for each exit, and the paths as if jobs had kept their order there. That keeps the batches and the mean.
pub(super) fn as_if_in_order(
    survey: &Survey,
    paths: &[&SamplePath],
) -> Option<(Vec<u8>, Vec<SamplePath>)> {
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
    let in_order = |path: &&SamplePath| {
        let (left, mut path) = (departures(&mut path.visits.iter()), SamplePath::clone(path));
        let mut next: Vec<usize> = (0..survey.exits.count())
            .map(|exit| left.partition_point(|(own, _)| usize::from(*own) < exit))
            .collect();
        for job in
            Arc::make_mut(&mut path.visits).iter_mut().filter(|job| job.departure.is_finite())
        {
            job.departure = left[next[usize::from(job.exit)]].1;
            next[usize::from(job.exit)] += 1;
        }
        path
    };
    let of_exits =
        || (0..survey.exits.count() as u8).map(|exit| exit.checked_sub(1).unwrap_or(NO_LANE));
    Some((
        survey.kinds.names.iter().flat_map(|_| of_exits()).collect(),
        paths.iter().map(in_order).collect(),
    ))
}

/// The greatest size, and the age that best parts the jobs that joined a batch with room from those
/// that did not.
fn closing(pairs: &[&[&[Visit]]], least_explained: f64) -> Option<Batching> {
    let size = pairs.iter().map(|pair| pair[0].len()).max()?;
    let mut ages: Vec<(u64, bool)> = Vec::new();
    for pair in pairs {
        let age = |job: &Visit| (job.arrival - pair[0][0].arrival).ticks();
        ages.extend(pair[0][1..].iter().map(|job| (age(job), true)));
        ages.extend((pair[0].len() < size).then(|| (age(&pair[1][0]), false)));
    }
    ages.sort_unstable();
    let late = ages.iter().filter(|(_, joined)| !joined).count();
    let right = ages.iter().scan(late, |right, (age, joined)| {
        *right = if *joined { *right + 1 } else { *right - 1 };
        Some((*right, *age))
    });
    let (right, patience) = right.max()?;
    let joined = ages.len() - late;
    let explains = right as f64 > least_explained * ages.len() as f64
        && (least_explained == 0.0 || right > joined + late / 2);
    (late >= FEWEST_BATCHES && joined >= late / 4 && explains)
        .then_some(Batching::Closing(size as u32, patience))
}
