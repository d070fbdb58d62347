//! Finds resources inside that serve some kinds of job in turn at a fixed pace, as links do.
//!
//! No job can leave before it has had its turn at such a resource. So for a set of kinds, the slowest
//! pace at which that still holds for nearly all jobs is the pace of the resource that they share. Of
//! all sets, those are kept whose queues explain the most waiting.

use devs_core::__private::v2::{Queue, Values};

use crate::evidence::sample_path::SamplePath;
use crate::parallel;
use crate::survey::{Known, Survey};
use crate::thresholds::queues::*;

struct Job {
    /// Infinite for the first of a path.
    gap: f64,
    /// Its time in system, less the least of its kind.
    wait: f64,
    /// Its departure, by the clock of its path.
    left: f64,
    row: u32,
    kind: u8,
}

pub(super) fn find(survey: &Survey, paths: &[&SamplePath]) -> Vec<Queue> {
    let jobs = sample(survey, paths);
    let mut waits: Vec<f64> = jobs.iter().map(|job| job.wait).collect();
    let usual = *waits.select_nth_unstable_by(jobs.len() / 2, f64::total_cmp).1;
    // Long waits count for less, or overload would decide alone.
    let worth = |wait: f64| wait / (wait + usual);
    let mut of_kinds = vec![0.0; survey.kinds.names.len()];
    jobs.iter().for_each(|job| of_kinds[usize::from(job.kind)] += worth(job.wait));
    let sizes = [None].into_iter().chain(sizes(survey).map(Some));
    let mut offers = Vec::new();
    for size in sizes.filter(|_| usual > 0.0) {
        let sizes: Vec<f64> = jobs
            .iter()
            .map(|job| {
                size.map_or(1.0, |size| {
                    survey.features[usize::from(size)].values[job.row as usize].max(0.0)
                })
            })
            .collect();
        offers.extend(parallel::map(&sets(survey), |&kinds| {
            let queue = refined(
                slowest(Queue { kinds, size, pace: 0.0 }, &jobs, &sizes),
                &jobs,
                &sizes,
                usual,
            );
            let explained = waits_in(queue, &jobs, &sizes).zip(&jobs).map(|(wait, job)| {
                if wait < OVERSHOOT * job.wait { worth(wait.min(job.wait)) as f32 } else { 0.0 }
            });
            (queue, explained.collect::<Vec<f32>>())
        }));
    }
    let (mut queues, mut explained) = (Vec::new(), vec![0.0_f32; jobs.len()]);
    while queues.len() < MOST_QUEUES {
        let gains = |own: &[f32]| {
            let mut sums = vec![0.0; of_kinds.len()];
            for ((own, known), job) in own.iter().zip(&explained).zip(&jobs) {
                sums[usize::from(job.kind)] += f64::from((own - known).max(0.0));
            }
            sums
        };
        // A resource that few jobs wait for may be the bottleneck of another mix.
        let helps =
            |gains: &[f64]| gains.iter().zip(&of_kinds).any(|(gain, all)| *gain > LEAST_GAIN * all);
        let best = offers
            .iter()
            .map(|(queue, own)| (gains(own), queue, own))
            .filter(|(gains, ..)| helps(gains))
            .max_by(|a, b| a.0.iter().sum::<f64>().total_cmp(&b.0.iter().sum()));
        let Some((_, queue, own)) = best else { break };
        explained.iter_mut().zip(own).for_each(|(known, own)| *known = known.max(*own));
        let queue = *queue;
        queues.push(queue);
        offers.retain(|(other, _)| other.kinds != queue.kinds);
    }
    if explained.iter().copied().map(f64::from).sum::<f64>()
        > LEAST_EXPLAINED * of_kinds.iter().sum::<f64>()
    {
        queues
    } else {
        Vec::new()
    }
}

/// The first features that could be sizes.
pub(super) fn sizes(survey: &Survey) -> impl Iterator<Item = u8> {
    let is_size = |feature: &u8| matches!(survey.features[usize::from(*feature)].feature.known, Known::Other(Values::Numbers { low, mean, .. }) if low >= 0.0 && mean > 0.0);
    (0..survey.features.len() as u8).filter(is_size).take(2)
}

fn sample(survey: &Survey, paths: &[&SamplePath]) -> Vec<Job> {
    let size = |path: &SamplePath| path.usable.end.min(MOST_JOBS / 10);
    let share =
        (MOST_JOBS as f64 / paths.iter().map(|path| size(path)).sum::<usize>() as f64).min(1.0);
    let (mut jobs, mut least) = (Vec::new(), vec![f64::INFINITY; survey.kinds.names.len()]);
    for (_, path) in
        paths.iter().enumerate().filter(|(index, _)| (*index as f64 * share).fract() < share)
    {
        let mut last = f64::NEG_INFINITY;
        for (job, wait) in
            path.visits[..size(path)].iter().filter_map(|job| Some((job, job.sojourn()?)))
        {
            let gap = job.arrival.as_f64() - std::mem::replace(&mut last, job.arrival.as_f64());
            least[survey.kind(job)] = least[survey.kind(job)].min(wait);
            jobs.push(Job {
                gap,
                wait,
                left: job.departure.as_f64(),
                row: job.row,
                kind: survey.kind(job) as u8,
            });
        }
    }
    jobs.iter_mut().for_each(|job| job.wait -= least[usize::from(job.kind)]);
    jobs
}

/// All kinds, those that share a value of a feature, and the rest beside each value and each kind.
fn sets(survey: &Survey) -> Vec<u32> {
    let count = survey.kinds.names.len();
    let all = u32::MAX >> (32 - count);
    let sharing = |values: &Vec<String>, wanted: &String| {
        values
            .iter()
            .zip(0..)
            .filter(|(value, _)| *value == wanted)
            .fold(0, |set, (_, kind)| set | 1 << kind)
    };
    let by_value = survey
        .kinds
        .traits
        .iter()
        .flat_map(|values| values.iter().map(move |wanted| sharing(values, wanted)));
    let mut sets: Vec<u32> = by_value
        .flat_map(|set| [set, all & !set])
        .chain((0..count.min(16)).map(|kind| all & !(1 << kind)))
        .chain([all])
        .collect();
    sets.sort_unstable();
    sets.dedup();
    sets.retain(|set| *set != 0);
    sets
}

/// Lindley's recursion. A job of another kind does not wait.
fn waits_in<'a>(queue: Queue, jobs: &'a [Job], sizes: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
    jobs.iter().zip(sizes).scan(0.0, move |backlog: &mut f64, (job, size)| {
        let (wait, passes) = (
            if *backlog > job.gap { *backlog - job.gap } else { 0.0 },
            f64::from(queue.kinds >> job.kind & 1),
        );
        *backlog = wait + passes * queue.pace * size;
        Some(passes * wait)
    })
}

/// The pace that the departures keep. It is exact for a resource at the end of the way, before which jobs overtake
/// each other too much for their waits to tell it.
fn spacing(queue: Queue, jobs: &[Job], sizes: &[f64]) -> f64 {
    let (all, mut paces): (Vec<_>, _) = (jobs.iter().zip(sizes).collect(), Vec::new());
    for path in all.chunk_by(|_, (next, _)| next.gap.is_finite()) {
        let mut own: Vec<_> =
            path.iter().filter(|(job, _)| queue.kinds >> job.kind & 1 == 1).collect();
        own.sort_by(|a, b| a.0.left.total_cmp(&b.0.left));
        let steps = own.windows(2).map(|pair| (pair[1].0.left - pair[0].0.left) / pair[1].1);
        paces.extend(steps.filter(|pace| pace.is_finite()));
    }
    let rank = (SPACED_SHARE * paces.len() as f64) as usize;
    if paces.is_empty() { 0.0 } else { *paces.select_nth_unstable_by(rank, f64::total_cmp).1 }
}

fn slowest(queue: Queue, jobs: &[Job], sizes: &[f64]) -> Queue {
    let own = || jobs.iter().zip(sizes).filter(|(job, _)| queue.kinds >> job.kind & 1 == 1);
    let span: f64 = jobs.iter().map(|job| job.gap).filter(|gap| gap.is_finite()).sum();
    let (mut low, mut high, allowed) = (
        0.0_f64,
        2.0 * span / own().map(|(_, size)| size).sum::<f64>(),
        EARLY_SHARE * own().count() as f64,
    );
    for _ in (0..11).filter(move |_| high.is_finite()) {
        let pace = low.midpoint(high);
        let early = waits_in(Queue { pace, ..queue }, jobs, sizes)
            .zip(jobs)
            .filter(|(wait, job)| *wait > job.wait)
            .count();
        *(if early as f64 > allowed { &mut high } else { &mut low }) = pace;
    }
    Queue { pace: low, ..queue }
}

/// Overtaking makes a resource seem faster than it is. Its true pace is the one at which the most long
/// waits come out right, and few too long.
fn refined(queue: Queue, jobs: &[Job], sizes: &[f64], usual: f64) -> Queue {
    let hits = |pace: &f64| {
        let long = waits_in(Queue { pace: *pace, ..queue }, jobs, sizes)
            .zip(jobs)
            .filter(|(wait, _)| *wait > usual);
        let point = |(wait, job): (f64, &Job)| {
            i32::from((job.wait - wait).abs() < NEAR * wait)
                - 2 * i32::from(job.wait < (1.0 - NEAR) * wait)
        };
        long.map(point).sum::<i32>()
    };
    let best_around = |pace: f64, step: f64, steps: std::ops::RangeInclusive<i32>| {
        steps
            .rev()
            .map(|count| pace * (1.0 + step * f64::from(count)))
            .max_by_key(hits)
            .unwrap_or(pace)
    };
    let pace = best_around(best_around(queue.pace, 0.02, -1..=10), 0.004, -3..=3);
    let pace = pace.max(spacing(queue, jobs, sizes));
    Queue { pace: format!("{pace:.4e}").parse().unwrap_or(pace), ..queue }
}
