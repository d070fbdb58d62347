//! Observing the base at one place, and fitting a model there.

use std::cell::RefCell;
use std::rc::Rc;

use devs_core::__private::study::{AnchorModel, Measured, Site};
use devs_core::lump::Observable;
use devs_core::parameters::Value;
use devs_core::stats::Tally;
use devs_core::{Model, Result};

use crate::code::Given;
use crate::emit::study::AnchorTables;
use crate::fitted::{Blueprint, runnable};
use crate::methods::forest::memoryless_like;
use crate::survey::Survey;
use crate::{Fitted, Lump};

/// Which of an anchor's models a region uses.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    /// Times do not depend on the jobs inside. Only `tree` has this form; for others it is the full one.
    Memoryless,
    Full,
}

/// What came of observing one place.
pub(super) struct Observed {
    /// What each run reported.
    pub(super) runs: Vec<Measured>,
    /// The rate of jobs and their mean time inside.
    pub(super) jobs: Option<(f64, f64)>,
    /// The model in each [`Form`], or why there is none.
    pub(super) forms: Result<[AnchorTables; 2]>,
}

impl Observed {
    pub(super) fn tally(&self, measure: &str) -> Tally {
        column(&self.runs, measure).into_iter().collect()
    }
}

/// One measure in each run, or NaN.
pub(super) fn column(runs: &[Measured], measure: &str) -> Vec<f64> {
    let value = |run: &Measured| {
        run.values.iter().find(|(name, _)| name == measure).map_or(f64::NAN, |(_, value)| *value)
    };
    runs.iter().map(value).collect()
}

/// The error is that of a base that cannot be built.
pub(super) fn observe<M: Model, B: Observable>(
    site: &Site<'_, M, B>,
    lump: Lump,
    values: &[(String, Value)],
    runs: u64,
) -> Result<Observed> {
    let (times, reported) = ([site.warm_up()?, site.until()], Rc::new(RefCell::new(Vec::new())));
    let mut lump = lump.warm_up(times[0])?;
    for replication in 0..runs {
        let reported = Rc::clone(&reported);
        lump = lump.observe_by::<B, M>(
            site.simulator(values, replication)?,
            site.path(),
            move |simulator| {
                Site::<M, B>::complete(simulator, times).map(|run| reported.borrow_mut().push(run))
            },
        );
    }
    let fitted = lump.observed().and_then(|observed| observed.fit());
    let jobs = fitted.as_ref().ok().and_then(|(_, survey)| survey.as_ref()).map(jobs);
    let forms = fitted.map(
        |(Fitted { blueprint: Blueprint { frame, tables, report, .. }, .. }, survey)| {
            let form = |tables| AnchorTables {
                method: report.method.name().to_owned(),
                frame: frame.clone(),
                tables,
            };
            let memoryless = survey.and_then(|survey| memoryless_like(&survey, &tables));
            [memoryless.map_or_else(|| tables.clone(), Into::into), tables].map(form)
        },
    );
    Ok(Observed { runs: reported.take(), jobs, forms })
}

fn jobs(survey: &Survey) -> (f64, f64) {
    let paths = &survey.observed;
    let rates: Tally = paths.iter().map(|path| path.rate()).collect();
    let jobs = paths.iter().flat_map(|path| path.usable()).filter(|job| job.departure.is_finite());
    (rates.mean(), jobs.map(|job| (job.departure - job.arrival).as_f64()).collect::<Tally>().mean())
}

pub(super) fn model<B: Observable>(
    AnchorTables { method, frame, tables }: AnchorTables,
    given: Given,
) -> AnchorModel<B> {
    AnchorModel::new(move || runnable(&frame, &tables, method.parse()?, &given))
}
