//! The methods `flow` and `delay`, for a component that jobs enter and leave.

mod collect;
mod histograms;
mod judge;
mod life_table;
mod tables;

use devs_core::Result;
use devs_core::lump::Method;

pub(crate) use tables::PassageTables;

use crate::choice::{Candidate, Refusal};
use crate::evidence::Evidence;
use crate::fitted::Tables;
use crate::report::Findings;
use collect::{Part, Wait};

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

pub(crate) fn fit(
    evidence: &Evidence,
    methods: &[Method],
) -> Result<Result<Vec<Candidate>, Refusal>> {
    if let Some(reason) = evidence.traces().find_map(|trace| trace.summary.jobs.as_ref().err()) {
        return Ok(Err(Refusal::new(reason)));
    }
    let jobs = collect::jobs(evidence)?;
    if let Some(reason) = jobs.flaw() {
        return Ok(Err(Refusal::new(reason)));
    }
    let forms: Vec<Form> =
        FORMS.into_iter().filter(|form| methods.contains(&form.method)).collect();
    let trained: Vec<_> = forms
        .iter()
        .map(|form| (form.method, PassageTables::new(&jobs, *form, Part::Training)))
        .collect();
    let judge::Judgements { errors, chance } = judge::on_held_out(evidence, &jobs, &trained)?;
    let candidate = |(form, (error, judgement)): (&Form, _)| Candidate {
        method: form.method,
        variant: form.name,
        tables: Tables::Passage(PassageTables::new(&jobs, *form, Part::All)),
        error,
        // Jobs that keep their order are just what `flow` assumes, so it has the benefit of the doubt.
        chance: if form.method == Method::Flow && !jobs.overtake { chance } else { 0.0 },
        judgement,
        findings: Findings { notes: vec![jobs.describe()], ..Findings::default() },
        warnings: Vec::new(),
    };
    Ok(Ok(forms.iter().zip(errors).map(candidate).collect()))
}
