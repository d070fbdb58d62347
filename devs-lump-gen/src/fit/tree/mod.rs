//! The method `tree`: each job draws its exit and its time as it enters.
//!
//! Where jobs queue, the time is drawn from the moment at which the job's turn comes, as in Lindley's
//! recursion. So work that is waiting is remembered, and overload makes the queue grow.

use devs_core::__private::jobs::Layout;
use devs_core::lump::Method;
use devs_core::stats::Tally;
use devs_core::{Result, Time};

use super::trees::{self, JobTables, Samples};
use super::{Fit, Refusal};
use crate::observe::Evidence;
use crate::observe::course::Course;
use crate::observe::survey::Survey;
use crate::options::Options;

const MOST_SERVERS: usize = 1_024;
/// The number of servers is chosen by about this many comparisons.
const WORK: usize = 20_000_000;

pub(super) fn fit(
    evidence: &Evidence,
    _: &[Method],
    _: &Options,
) -> Result<Result<Vec<Fit>, Refusal>> {
    Ok(trees::fit(evidence, Method::Tree, forms))
}

fn forms(survey: &Survey, courses: &[&Course]) -> Vec<(&'static str, JobTables)> {
    let in_lanes = Layout { lanes: survey.lanes.clone(), ..trees::plain_layout(survey) };
    let servers: Vec<u32> =
        (0..survey.exits.count() as u8).map(|exit| servers(survey, courses, exit)).collect();
    let queued = (servers != in_lanes.servers)
        .then(|| (", with a queue before each exit", Layout { servers, ..in_lanes.clone() }));
    let grow = |(name, layout): (_, Layout)| {
        (
            name,
            JobTables::grow(survey, &layout, &Samples::new(survey, courses, &layout, true), |_| {
                true
            }),
        )
    };
    [("", in_lanes)].into_iter().chain(queued).map(grow).collect()
}

/// The c for which a job's time varies least when counted from the c-th latest departure of the jobs
/// before it, or 0 if none does clearly better than counting from its entry or its lane.
fn servers(survey: &Survey, courses: &[&Course], exit: u8) -> u32 {
    let most =
        (2 * survey.workloads.iter().map(|workload| workload.occupancy.most).max().unwrap_or(0)
            + 2)
        .min(MOST_SERVERS);
    let all: usize = courses.iter().map(|course| course.usable.len()).sum();
    let share = (WORK as f64 / (most * all) as f64).min(1.0);
    // For each kind, the sums of the times and of their squares: from the lane, and then for each c.
    let mut sums = vec![(Tally::new(), vec![[0.0; 2]; most]); survey.kinds.names.len()];
    for (_, course) in
        courses.iter().enumerate().filter(|(index, _)| (*index as f64 * share).fract() < share)
    {
        let (mut latest, mut lanes) = (vec![Time::ZERO; most], [Time::ZERO; u8::MAX as usize]);
        for job in course.visits[..course.usable.end.min(WORK / most)]
            .iter()
            .filter(|job| job.departure.is_finite())
        {
            let lane = lanes
                .get_mut(usize::from(survey.lane(job)))
                .map_or(Time::ZERO, |last| std::mem::replace(last, job.departure));
            if job.exit == exit {
                let since = |from: Time| job.departure.as_f64() - from.max(job.arrival).as_f64();
                let (of_lane, by_servers) = &mut sums[survey.kind(job)];
                of_lane.record(since(lane));
                for ([sum, squares], time) in
                    by_servers.iter_mut().zip(latest.iter().map(|from| since(*from)))
                {
                    (*sum, *squares) = (*sum + time, *squares + time * time);
                }
                latest
                    .insert(latest.partition_point(|later| *later > job.departure), job.departure);
                latest.pop();
            }
        }
    }
    sums.retain(|(of_lane, _)| of_lane.count() > 1);
    let of_lanes: f64 =
        sums.iter().map(|(times, _)| times.variance() * (times.count() - 1) as f64).sum();
    let error = |index: usize| {
        sums.iter()
            .map(|(times, sums)| sums[index][1] - sums[index][0].powi(2) / times.count() as f64)
            .sum::<f64>()
    };
    let best = (0..most).map(|index| (error(index), index)).min_by(|a, b| a.0.total_cmp(&b.0));
    best.filter(|(error, _)| *error < 0.95 * of_lanes).map_or(0, |(_, index)| index as u32 + 1)
}
