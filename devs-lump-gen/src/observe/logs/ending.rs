//! What the end of a log does to its last jobs.

use devs_core::Time;
use devs_core::stats::{Estimate, Quantiles};

use crate::observe::job_log::LoggedJob;
use crate::wording::percent;

/// With a larger share of unfinished jobs, those that finished are notably the quicker ones.
const NOTABLE_SHARE: f64 = 0.02;

/// In a log that runs until the system is empty, about one job would be expected to outlast the last
/// departure. With more than this, the log was cut off.
const MOST_OUTLASTING: f64 = 8.0;

/// Leaves out the last arrivals of a log that was cut off and lists only finished jobs, since the
/// slow ones among them are missing. It gives the time in system that decided how many.
pub(super) fn trim_biased_end(
    jobs: &mut Vec<LoggedJob>,
    warn: impl FnOnce(String),
) -> Option<Time> {
    let last = jobs.iter().map(|job| job.departure).max().filter(|last| last.is_finite())?;
    let mut sojourns = Quantiles::new();
    jobs.iter().for_each(|job| sojourns.record((job.departure - job.arrival).as_f64()));
    let margin = Time::new(sojourns.quantile(0.99)).ok()?;
    let kept = jobs.partition_point(|job| job.arrival <= last - margin);
    let would_outlast = |job: &LoggedJob| 1.0 - sojourns.share_up_to((last - job.arrival).as_f64());
    // A sample is enough for the sum, whose terms each take a walk through the quantiles.
    let stride = (jobs.len() - kept).div_ceil(1_000).max(1);
    let outlasting =
        stride as f64 * jobs[kept..].iter().step_by(stride).map(would_outlast).sum::<f64>();
    if outlasting <= MOST_OUTLASTING || outlasting < 0.001 * jobs.len() as f64 {
        return None;
    }
    let (cause, late) =
        ("the log seems to be cut off and to list only finished jobs", jobs.len() - kept);
    let span = Estimate::new(margin.as_f64(), None);
    if 3 * late > jobs.len() {
        warn(format!(
            "{cause}. It is short beside times in system of up to {span}, so the model is too quick"
        ));
        return None;
    }
    warn(format!(
        "{cause}, so the {late} that came within {span} of its end are left out: the slow ones among them are missing"
    ));
    jobs.truncate(kept);
    Some(margin)
}

/// Leaves out the unfinished jobs that seem lost, and gives the time at which the log was cut off.
///
/// A job whose departure was never logged would count as inside for ever, and so falsify what every
/// later job found.
pub(super) fn settle_unfinished(jobs: &mut Vec<LoggedJob>, mut warn: impl FnMut(String)) -> Time {
    let finished = || jobs.iter().filter(|job| job.departure.is_finite());
    let Some(longest) = finished().map(|job| job.departure - job.arrival).max() else {
        return Time::MAX;
    };
    let last = finished().map(|job| job.departure).chain(jobs.last().map(|job| job.arrival)).max();
    let (last, all) = (last.unwrap_or_default(), jobs.len());
    jobs.retain(|job| job.departure.is_finite() || last - job.arrival <= longest);
    let (lost, unfinished) =
        (all - jobs.len(), jobs.iter().filter(|job| !job.departure.is_finite()).count());
    if lost > 0 {
        warn(format!(
            "{lost} unfinished jobs are left out as lost: each was inside for longer than any job that finished"
        ));
    }
    let share = unfinished as f64 / jobs.len() as f64;
    if share > NOTABLE_SHARE {
        warn(format!(
            "{} of the jobs were still inside at the end, so the model may be too quick",
            percent(share)
        ));
    }
    if unfinished > 0 { last } else { Time::MAX }
}
