//! The method `tree`: each job draws its exit and its time as it enters.
//!
//! Where jobs queue, the time is drawn from the moment at which the job's turn comes, as in Lindley's
//! recursion. So work that is waiting is remembered, and overload makes the queue grow.

mod batches;
mod queues;

use devs_core::__private::jobs::Layout;
use devs_core::__private::v2::Variable;
use devs_core::lump::Method;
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
    let (gathering, closing) = batches::find(survey, courses);
    let in_lanes =
        Layout { lanes: survey.lanes.clone(), batches: gathering, ..trees::plain_layout(survey) };
    let servers: Vec<u32> =
        (0..survey.exits.count() as u8).map(|exit| servers(survey, courses, exit)).collect();
    // If all jobs are in one lane, that is the queue.
    let has_one_lane = in_lanes.batches.len() == 1
        && courses[0].usable().iter().all(|job| job.sojourn().is_none() || survey.lane(job) == 0);
    let queued = (!has_one_lane)
        .then(|| (", with a queue before each exit", Layout { servers, ..in_lanes.clone() }));
    let grow = |layout: &Layout, may_ask: fn(Variable) -> bool| {
        JobTables::grow(survey, layout, &Samples::new(survey, courses, layout, true), may_ask)
    };
    let mut forms = vec![("", grow(&in_lanes, |_| true))];
    forms.extend(queued.map(|(name, layout)| (name, grow(&layout, |_| true))));
    if closing != in_lanes.batches {
        forms.push((
            ", with batches that close when full or after a time",
            grow(&Layout { batches: closing, ..in_lanes.clone() }, |_| true),
        ));
    }
    let queues = queues::find(survey, courses);
    if !queues.is_empty() {
        // Asking what the model itself has drawn would let its noise pile up.
        let follows_arrivals = |variable| {
            !matches!(
                variable,
                Variable::Inside
                    | Variable::InsideOf(_)
                    | Variable::Backlog
                    | Variable::BacklogOf(_)
                    | Variable::WaitAt(_)
                    | Variable::Together
            )
        };
        forms.push((
            ", with queues that follow the arrivals",
            grow(&Layout { queues, ..in_lanes }, follows_arrivals),
        ));
    }
    forms
}

/// A model in which a job's time depends on its own fields alone, with the frame of `full`. It follows
/// no queue, but no change in the arrivals can make it unstable.
#[cfg(feature = "study")]
pub(crate) fn memoryless(survey: &Survey, full: &JobTables) -> JobTables {
    let layout = trees::plain_layout(survey);
    let mut samples = Samples::new(survey, &survey.courses(), &layout, false);
    samples.jobs.iter_mut().for_each(|job| job.after = [job.after[0]; 3]);
    let mut tables = JobTables::grow(survey, &layout, &samples, |variable| {
        matches!(variable, Variable::Field(_) | Variable::ExitTaken)
    });
    tables.kinds.iter_mut().zip(&full.kinds).for_each(|(kind, full)| kind.rates = full.rates);
    JobTables { band: full.band, ..tables }
}

/// The c for which a job's time varies least when counted from the c-th latest departure of the jobs
/// before it, or 1 unless that is clearly better.
fn servers(survey: &Survey, courses: &[&Course], exit: u8) -> u32 {
    let most =
        (2 * survey.workloads.iter().map(|workload| workload.occupancy.most).max().unwrap_or(0)
            + 2)
        .min(MOST_SERVERS);
    let all: usize = courses.iter().map(|course| course.usable.len()).sum();
    let share = (WORK as f64 / (most * all) as f64).min(1.0);
    // For each kind: its number of jobs, and for each c the sums of their times and of the squares.
    let mut sums = vec![(0.0, vec![[0.0; 2]; most]); survey.kinds.names.len()];
    for (_, course) in
        courses.iter().enumerate().filter(|(index, _)| (*index as f64 * share).fract() < share)
    {
        let mut latest = vec![Time::ZERO; most];
        for job in course.visits[..course.usable.end.min(WORK / most)]
            .iter()
            .filter(|job| job.exit == exit && job.departure.is_finite())
        {
            let since = |from: &Time| job.departure.as_f64() - job.arrival.max(*from).as_f64();
            let (count, by_servers) = &mut sums[survey.kind(job)];
            *count += 1.0;
            for ([sum, squares], time) in by_servers.iter_mut().zip(latest.iter().map(since)) {
                (*sum, *squares) = (*sum + time, *squares + time * time);
            }
            latest.insert(latest.partition_point(|later| *later > job.departure), job.departure);
            latest.pop();
        }
    }
    sums.retain(|(count, _)| *count > 0.0);
    let error = |index: &usize| {
        sums.iter()
            .map(|(count, sums)| sums[*index][1] - sums[*index][0].powi(2) / count)
            .sum::<f64>()
    };
    let best = (0..most).min_by(|a, b| error(a).total_cmp(&error(b)));
    best.filter(|best| error(best) < 0.7 * error(&0)).map_or(1, |index| index as u32 + 1)
}
