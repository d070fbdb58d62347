//! The method `shared`: a flow-equivalent server whose jobs overtake each other.
//!
//! Each job has an amount of work, and all jobs of a kind advance at one speed, which depends on how
//! many of each kind are inside. So a job is slowed by those that come after it, as under priorities
//! or processor sharing.

mod calibration;
mod speeds;

use devs_core::__private::v2::Variable;
use devs_core::Result;
use devs_core::lump::Method;

use super::trees::{self, JobTables, Samples};
use super::{Fit, Refusal};
use crate::observe::Evidence;
use crate::observe::course::Course;
use crate::observe::survey::Survey;
use crate::options::Options;

pub(super) fn fit(
    evidence: &Evidence,
    _: &[Method],
    _: &Options,
) -> Result<Result<Vec<Fit>, Refusal>> {
    Ok(trees::fit(evidence, Method::Shared, forms))
}

fn forms(survey: &Survey, courses: &[&Course]) -> Vec<(&'static str, JobTables)> {
    let (layout, (factors, works)) = (trees::plain_layout(survey), speeds::fit(survey, courses));
    let mut samples = Samples::new(survey, courses, &layout, false);
    samples.jobs.iter_mut().zip(works).for_each(|(job, work)| job.after = [work; 3]);
    let grow = |samples: &Samples, may_ask: fn(Variable) -> bool| JobTables {
        factors: factors.clone(),
        ..JobTables::grow(survey, &layout, samples, may_ask)
    };
    let plain =
        grow(&samples, |variable| matches!(variable, Variable::Field(_) | Variable::ExitTaken));
    // A job that finds many inside mostly waits for them, which evens its time out. The speeds already
    // allow for the load, so only the spread may follow it.
    samples.level_by_inside();
    let shaped = grow(&samples, |variable| {
        matches!(variable, Variable::Field(_) | Variable::ExitTaken | Variable::Inside)
    });
    let mut forms = vec![("", plain), (", with a spread of work that follows the load", shaped)];
    // A model that cannot even be driven is left as it is, for the trials to reject.
    forms.iter_mut().for_each(|(_, tables)| {
        calibration::calibrate(tables, survey, courses[survey.central]).unwrap_or(())
    });
    forms
}
