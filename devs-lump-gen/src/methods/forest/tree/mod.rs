//! The method `tree`: each job draws its exit and its time as it enters.
//!
//! Where jobs queue, the time is drawn from the moment at which the job's turn comes, as in Lindley's
//! recursion. So work that is waiting is remembered, and overload makes the queue grow.

mod batches;
mod queues;
pub(super) mod scaled;
mod workload;

use devs_core::__private::jobs::Layout;
use devs_core::__private::v2::Variable;
use devs_core::Time;
use devs_core::stats::Quantiles;
use rustc_hash::FxHashMap;

use super::samples::Samples;
use super::{JobTables, plain_layout};
use crate::evidence::sample_path::SamplePath;
use crate::parallel;
use crate::survey::Survey;
use crate::survey::cart::short_between;
use crate::thresholds::servers::*;
use batches::{Closing, InOrder};

/// One way to decide a job's turn.
#[derive(Clone)]
struct Form<'a> {
    name: &'static str,
    layout: Layout,
    paths: Vec<&'a SamplePath>,
    delays: &'a [u64],
    is_in_turn: bool,
}

/// Each form with its name.
pub(super) fn forms(survey: &Survey, paths: &[&SamplePath]) -> Vec<(&'static str, JobTables)> {
    let (gathering, closing) = batches::find(survey, &survey.lanes, paths);
    let closing = closing.filter(|closing| closing.explains);
    let in_lanes =
        Layout { lanes: survey.lanes.clone(), batches: gathering, ..plain_layout(survey) };
    // If all jobs are in one lane, that is the queue.
    let has_one_lane = in_lanes.batches.len() == 1
        && paths[0].usable().iter().all(|job| job.sojourn().is_none() || survey.lane(job) == 0);
    let exits: Vec<u8> = (0..survey.exits.count() as u8).filter(|_| !has_one_lane).collect();
    let (servers, (queues, in_order)) = parallel::join(
        || parallel::map(&exits, |exit| servers(survey, paths, *exit)),
        || {
            parallel::join(
                || queues::find(survey, paths),
                || batches::as_if_in_order(survey, paths),
            )
        },
    );
    let queue_key = survey
        .contended()
        .next()
        .map(|key| (key, skipping(&survey.features[key].values, paths[0])));
    let forms = [
        Some(("", in_lanes.clone())),
        (!has_one_lane)
            .then(|| (", with a queue before each exit", Layout { servers, ..in_lanes.clone() })),
        queue_key.map(|_| {
            (
                ", with a queue for each key",
                Layout { queue_key, order_key: None, ..in_lanes.clone() },
            )
        }),
        closing.map(|Closing { batches, .. }| {
            (
                ", with batches that close when full or after a time",
                Layout { batches, ..in_lanes.clone() },
            )
        }),
        (!queues.is_empty()).then_some((
            ", with queues that follow the arrivals",
            Layout { queues, ..in_lanes.clone() },
        )),
    ];
    let form = |(name, layout)| Form {
        name,
        layout,
        paths: paths.to_vec(),
        delays: &[],
        is_in_turn: true,
    };
    let mut forms: Vec<_> = forms.into_iter().flatten().map(form).collect();
    // These learn each load apart, so they need runs that differ in nothing else.
    let has_rates = !has_one_lane && !survey.at_other_rates.is_empty();
    if let Some((queues, weights)) = has_rates.then(|| workload::find(survey)).flatten() {
        let in_turn =
            form((", with the backlog of one server", Layout { queues, weights, ..in_lanes }));
        let name = ", with the backlog of one server that takes jobs in any order";
        forms.extend([Form { name, is_in_turn: false, ..in_turn.clone() }, in_turn]);
    }
    if let Some(InOrder { lanes, delays, paths }) = &in_order {
        let paths: Vec<_> = paths.iter().collect();
        // A timeout starts when a job reaches the batch, so arrivals tell it only roughly, and the trials decide.
        let (gathering, closing) = batches::find(survey, lanes, &paths);
        let closing =
            closing.map(|it| (", with batches that close, and are filled in order", it.batches));
        for (name, batches) in
            [(", with batches that are filled in order", gathering)].into_iter().chain(closing)
        {
            let layout = Layout { lanes: lanes.clone(), batches, ..plain_layout(survey) };
            forms.push(Form { name, layout, paths: paths.clone(), delays, is_in_turn: true });
        }
    }
    parallel::map(&forms, |Form { name, layout, paths, delays, is_in_turn }| {
        use Variable::{Backlog, BacklogOf, Field, Inside, InsideOf, Together, WaitAt};
        let may_ask = |variable| match variable {
            // Beside queues that follow the arrivals, asking what the model itself has drawn would let its noise pile up.
            Inside | InsideOf(_) | Backlog | BacklogOf(_) | WaitAt(_) | Together => {
                layout.queues.is_empty()
            }
            // A job does not keep its fields through a delay.
            Field(_) => delays.is_empty(),
            _ => true,
        };
        let samples = Samples::with_backlogs(survey, paths, layout);
        let samples = if *is_in_turn { samples } else { samples.in_any_order() };
        let tables = JobTables::grow(survey, layout, &samples, may_ask);
        (*name, JobTables { delays: delays.to_vec(), ..tables })
    })
}

/// A model in which a job's time depends on its own fields alone. It follows no queue, but no change in the
/// arrivals can make it unstable.
pub(super) fn memoryless(survey: &Survey, paths: &[&SamplePath]) -> JobTables {
    let layout = plain_layout(survey);
    let mut samples = Samples::new(survey, paths, &layout);
    samples.jobs.iter_mut().for_each(|job| job.after = [job.after[0]; 3]);
    JobTables::grow(survey, &layout, &samples, |variable| {
        matches!(variable, Variable::Field(_) | Variable::ExitTaken)
    })
}

/// A [`memoryless`] model with the frame of `full`, if that is of `tree`.
#[cfg(feature = "study")]
pub(crate) fn memoryless_like(survey: &Survey, full: &crate::methods::Tables) -> Option<JobTables> {
    let crate::methods::Tables::Jobs(full) = full else { return None };
    let full = Some(full).filter(|full| full.factors.is_empty() && full.ranked.is_none())?;
    let mut tables = memoryless(survey, &survey.paths());
    tables.kinds.iter_mut().zip(&full.kinds).for_each(|(kind, full)| kind.rates = full.rates);
    Some(JobTables { band: full.band, ..tables })
}

/// A time between that of the jobs which overtake others with their key, such as the hits of a cache, and the
/// service of those which wait. It is 0 unless those are apart.
fn skipping(keys: &[f64], path: &SamplePath) -> f64 {
    let (mut latest, mut skipped, mut served) =
        (FxHashMap::<u64, Time>::default(), Quantiles::new(), Quantiles::new());
    for job in path.usable().iter().filter(|job| job.departure.is_finite()) {
        let last = latest.entry(keys[job.row as usize].to_bits().rotate_left(32)).or_default();
        if job.departure < *last {
            skipped.record((job.departure - job.arrival).as_f64());
        } else if job.arrival < *last {
            served.record((job.departure - *last).as_f64());
        }
        *last = job.departure.max(*last);
    }
    let [longest, shortest] = [skipped.quantile(1.0 - STRAY_SHARE), served.quantile(STRAY_SHARE)];
    if longest < shortest { short_between(longest, shortest) } else { 0.0 }
}

/// The c for which a job's time varies least when counted from the c-th latest departure of the jobs
/// before it, or 1 unless that is clearly better.
fn servers(survey: &Survey, paths: &[&SamplePath], exit: u8) -> u32 {
    let most =
        (2 * survey.workloads.iter().map(|workload| workload.occupancy.most).max().unwrap_or(0)
            + 2)
        .min(MOST_SERVERS);
    let all: usize = paths.iter().map(|path| path.usable.len()).sum();
    let share = (WORK as f64 / (most * all) as f64).min(1.0);
    // For each kind: its number of jobs, and for each c the sums of their times and of the squares.
    let mut sums = vec![(0.0, vec![[0.0; 2]; most]); survey.kinds.names.len()];
    for (_, path) in
        paths.iter().enumerate().filter(|(index, _)| (*index as f64 * share).fract() < share)
    {
        let mut latest = vec![Time::ZERO; most];
        for job in path.visits[..path.usable.end.min(WORK / most)]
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
    best.filter(|best| error(best) < CLEARLY_BETTER * error(&0)).map_or(1, |index| index as u32 + 1)
}
