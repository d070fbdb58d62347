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
    tolerance: f64,
) -> Result<Result<Vec<Candidate>, Refusal>> {
    if let Some(reason) = evidence.traces().find_map(|trace| trace.summary.jobs.as_ref().err()) {
        return Ok(Err(Refusal::new(reason)));
    }
    let jobs = collect::jobs(evidence)?;
    if let Some(reason) = jobs.flaw() {
        return Ok(Err(Refusal::new(reason)));
    }
    let fit_on =
        |form: &Form, part| (form.method, PassageTables::new(&jobs, *form, part, evidence));
    // If every job outlasts the training time, only `delay` has anything to go by.
    let (forms, trained): (Vec<Form>, Vec<_>) = FORMS
        .into_iter()
        .filter(|form| methods.contains(&form.method))
        .map(|form| (form, fit_on(&form, Part::Training)))
        .filter(|(_, (_, tables))| !tables.exits.is_empty())
        .unzip();
    if forms.is_empty() {
        return Ok(Err(Refusal::new(
            "no wait for a departure ended in the first three quarters of the observation",
        )));
    }
    let whole: Vec<_> = forms.iter().map(|form| fit_on(form, Part::All)).collect();
    let judge::Judgements { errors, chance } = judge::on_held_out(evidence, &jobs, &trained)?;
    // Jobs that keep their order are just what `flow` assumes, so it has the benefit of the doubt.
    let chance_of =
        |form: &Form| if form.method == Method::Flow && !jobs.overtake { chance } else { 0.0 };
    let holds_up = |(form, (error, _)): (&Form, &(Option<f64>, String))| {
        error.is_some_and(|error| error <= tolerance + chance_of(form))
    };
    // A real system drifts. The held-out part then misleads, and the log itself is the better test.
    let own_errors = if evidence.labels.is_some() && !forms.iter().zip(&errors).any(holds_up) {
        judge::on_held_out(&evidence.all_held_out(jobs.most_inside as usize), &jobs, &whole)?.errors
    } else {
        Vec::new()
    };
    let mut own_errors = own_errors.into_iter();
    let candidate =
        |((form, (_, tables)), (error, mut judgement)): ((&Form, (Method, _)), (_, String))| {
            let own_error = own_errors.next().and_then(|(error, words)| {
                error.inspect(|_| judgement += &format!("; on what it was fitted on, {words}"))
            });
            Candidate {
                method: form.method,
                variant: form.name,
                tables: Tables::Passage(tables),
                error,
                own_error,
                chance: chance_of(form),
                judgement,
                findings: Findings { notes: vec![jobs.describe()], ..Findings::default() },
                warnings: Vec::new(),
            }
        };
    Ok(Ok(forms.iter().zip(whole).zip(errors).map(candidate).collect()))
}
