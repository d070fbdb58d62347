//! The method `shared`: a flow-equivalent server whose jobs overtake each other.
//!
//! Each job has an amount of work, and all jobs of a kind advance at one speed, which depends on how
//! many of each kind are inside. So a job is slowed by those that come after it, as under priorities
//! or processor sharing.

mod speeds;

use devs_core::__private::v2::Variable;

use super::calibration::calibrate;
use super::samples::Samples;
use super::{JobTables, plain_layout};
use crate::evidence::Evidence;
use crate::evidence::sample_path::SamplePath;
use crate::parallel;
use crate::survey::Survey;

/// Each form with its name.
pub(super) fn forms(
    evidence: &Evidence,
    survey: &Survey,
    paths: &[&SamplePath],
) -> Vec<(&'static str, JobTables)> {
    let layout = plain_layout(survey);
    let ((factors, works), mut samples) =
        parallel::join(|| speeds::fit(survey, paths), || Samples::new(survey, paths, &layout));
    samples.jobs.iter_mut().zip(works).for_each(|(job, work)| job.after = [work; 3]);
    // A job that finds many inside mostly waits for them, which evens its time out. The speeds already
    // allow for the load, so only the spread may follow it.
    let mut levelled = samples.clone();
    levelled.level_by_inside();
    let forms =
        [("", samples, false), (", with a spread of work that follows the load", levelled, true)];
    parallel::map(&forms, |(name, samples, asks_load)| {
        let may_ask = |variable| {
            matches!(variable, Variable::Field(_) | Variable::ExitTaken)
                || *asks_load && variable == Variable::Inside
        };
        let mut tables = JobTables {
            factors: factors.clone(),
            ..JobTables::grow(survey, &layout, samples, may_ask)
        };
        calibrate(&mut tables, (evidence, survey), paths[survey.central]);
        (*name, tables)
    })
}
