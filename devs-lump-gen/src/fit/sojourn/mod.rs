//! The methods `flow` and `delay`, for a component that jobs enter and leave.

mod collect;
mod histograms;
mod life_table;
mod tables;

use devs_core::Result;
use devs_core::lump::Method;

pub(crate) use tables::SojournTables;

use super::{Fit, Refusal, Tables, Trained};
use crate::observe::Evidence;
use crate::options::Options;
use crate::report::Findings;
use collect::Part;
use histograms::Wait;

/// The forms of the two methods, in order of preference.
const FORMS: [Form; 4] = [
    Form {
        method: Method::Flow,
        wait: Wait::SinceDeparture,
        by_inside: true,
        name: ", in which arrivals leave the wait alone",
    },
    Form {
        method: Method::Flow,
        wait: Wait::SinceEvent,
        by_inside: true,
        name: ", in which each arrival restarts the wait",
    },
    Form {
        method: Method::Delay,
        wait: Wait::Sojourn,
        by_inside: true,
        name: ", given the number inside",
    },
    Form {
        method: Method::Delay,
        wait: Wait::Sojourn,
        by_inside: false,
        name: ", whatever the number inside",
    },
];

#[derive(Clone, Copy)]
struct Form {
    method: Method,
    wait: Wait,
    by_inside: bool,
    name: &'static str,
}

/// What the judge needs to know of the observed jobs.
#[derive(Clone, Copy)]
pub(crate) struct Census {
    /// Whether any job left after one that came later.
    pub(crate) overtake: bool,
}

pub(super) fn fit(
    evidence: &Evidence,
    methods: &[Method],
    _: &Options,
) -> Result<Result<Vec<Fit>, Refusal>> {
    if let Some(reason) =
        evidence.observations.iter().find_map(|observation| observation.jobs().err())
    {
        return Ok(Err(Refusal::new(reason)));
    }
    let mut details = evidence
        .observations
        .iter()
        .filter_map(|observation| observation.jobs().ok()?.details.as_ref());
    if details.any(|details| details.is_repacked) {
        return Ok(Err(Refusal::new(
            "such a model hands each job on by itself, and these leave in a `Vec` or as responses",
        )));
    }
    let jobs = collect::jobs(evidence)?;
    if let Some(reason) = jobs.flaw() {
        return Ok(Err(Refusal::new(reason)));
    }
    let census = Census { overtake: jobs.overtake };
    let fit_form = |form: Form| {
        let trained = SojournTables::new(&jobs, form, Part::Training, evidence);
        // If every job outlasts the training time, only `delay` has anything to go by.
        (!trained.exits.is_empty()).then(|| Fit {
            method: form.method,
            variant: form.name.to_owned(),
            tables: Tables::Sojourn(SojournTables::new(&jobs, form, Part::All, evidence)),
            trained: Trained::Sojourn(trained, census),
            findings: Findings { notes: vec![jobs.describe()], ..Findings::default() },
            warnings: Vec::new(),
        })
    };
    let wanted = FORMS.into_iter().filter(|form| methods.contains(&form.method));
    let fits: Vec<Fit> = wanted.filter_map(fit_form).collect();
    if fits.is_empty() {
        let reason = "no wait for a departure ended in the first three quarters of the observation";
        return Ok(Err(Refusal::new(reason)));
    }
    Ok(Ok(fits))
}
