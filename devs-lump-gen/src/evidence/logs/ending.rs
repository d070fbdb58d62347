//! A log that was cut off, and lists only the jobs that had finished.

use devs_core::Time;
use devs_core::stats::{Estimate, Quantiles};

use crate::evidence::sample_path::Visit;
use crate::thresholds::logs::{LEAST_MISSING, MOST_OUTLASTING, TRIMMED_QUANTILE};

/// Leaves out the last arrivals of a log that was cut off and lists only finished jobs, since the
/// slow ones among them are missing. It gives the time in system that decided how many.
pub(super) fn trim_biased_end(jobs: &mut Vec<Visit>, warn: impl FnOnce(String)) -> Option<Time> {
    let last = jobs.iter().map(|job| job.departure).max().filter(|last| last.is_finite())?;
    let mut sojourns = Quantiles::new();
    jobs.iter().for_each(|job| sojourns.record((job.departure - job.arrival).as_f64()));
    let margin = Time::new(sojourns.quantile(TRIMMED_QUANTILE)).ok()?;
    let kept = jobs.partition_point(|job| job.arrival <= last - margin);
    let would_outlast = |job: &Visit| 1.0 - sojourns.share_up_to((last - job.arrival).as_f64());
    // A sample is enough for the sum, whose terms each take a walk through the quantiles.
    let stride = (jobs.len() - kept).div_ceil(1_000).max(1);
    let outlasting =
        stride as f64 * jobs[kept..].iter().step_by(stride).map(would_outlast).sum::<f64>();
    if outlasting <= MOST_OUTLASTING || outlasting < LEAST_MISSING * jobs.len() as f64 {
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
