//! Puts a choice, or the lack of one, into words.

use devs_core::lump::Method;
use devs_core::stats::Estimate;
use devs_core::{Error, ErrorKind};

use super::ranking::Reason;
use super::speedup::Speedup;
use crate::fit::{Refusal, Tables};
use crate::judge::Candidate;
use crate::observe::Evidence;
use crate::options::Options;
use crate::report::FitReport;
use crate::wording::{listed, percent};

/// Why each of some methods gave no model.
pub(super) type Refusals = [(Method, Refusal)];

pub(super) fn no_model(refusals: &Refusals) -> Error {
    let kind = refusals.last().map_or(ErrorKind::Setting, |(_, refusal)| refusal.kind);
    Error::new(kind, refused(refusals).collect::<Vec<_>>().join("\n"))
}

/// A line for each reason.
fn refused(refusals: &Refusals) -> impl Iterator<Item = String> {
    refusals.chunk_by(|a, b| a.1.reason == b.1.reason).map(|alike| {
        let methods = listed(alike.iter().map(|(method, _)| format!("`{method}`")));
        format!(
            "{methods} {} not used: {}",
            if alike.len() == 1 { "is" } else { "are" },
            alike[0].1.reason
        )
    })
}

pub(super) fn report(
    (candidates, refusals): (&[Candidate], &Refusals),
    (chosen, reason): (usize, Reason),
    evidence: &Evidence,
    options: &Options,
) -> FitReport {
    let line = |(index, Candidate { fit, judgement, .. }): (usize, &Candidate)| {
        let mark = if index == chosen { mark(&reason) } else { "" };
        format!("`{}`{}: {judgement}{mark}", fit.method, fit.variant)
    };
    let lines = candidates
        .iter()
        .enumerate()
        .map(line)
        .chain(refused(refusals).map(without_advice))
        .collect();
    let chosen @ Candidate { fit, .. } = &candidates[chosen];
    let (method, mut findings, mut warnings) =
        (fit.method, fit.findings.clone(), fit.warnings.clone());
    if options.method.is_none() && fit.tables.sends_many_different_messages() {
        let flow = refusals.iter().find(|(refused, _)| *refused == Method::Flow);
        warnings.push(format!(
            "`{method}` sends recorded messages, so their identities and time stamps will be wrong{}",
            flow.map(|(_, why)| format!(". `flow` and `delay` are not used: {}", why.reason)).unwrap_or_default()
        ));
    }
    if let Some(survey) = evidence.survey.as_ref().ok().filter(|_| method.passes_jobs()) {
        findings.notes.extend(survey.notes.iter().cloned());
        warnings.extend(survey.warnings.iter().cloned());
    } else if evidence.is_stored && method.passes_jobs() {
        findings.notes.push(
            "a stored trace cannot be explored, so the model knows only the observed load"
                .to_owned(),
        );
    }
    if let Tables::Jobs(tables) = &fit.tables {
        let [low, high] =
            [tables.band.rates.0, tables.band.rates.1].map(|rate| Estimate::new(rate, None));
        findings.notes.push(format!("a run reports leaving its frame outside {low} to {high} jobs in a unit of time, or if the mix or the number inside is new"));
    }
    let speedup = Speedup::predict(evidence, &fit.tables);
    if let Some(speedup) = &speedup {
        findings.notes.push(speedup.describe());
        warnings.extend(speedup.warning().filter(|_| options.method.is_none()));
    }
    if let Some(labels) = &evidence.labels {
        findings.notes.extend(labels.describe());
        warnings.extend(labels.warnings.iter().cloned());
    }
    FitReport {
        method,
        states: fit.tables.states(),
        observations: evidence.describe(),
        candidates: lines,
        findings,
        held_out_error: chosen.error,
        is_tried: evidence.survey.as_ref().is_ok_and(|survey| !survey.trials.is_empty()),
        predicted_speedup: speedup.map(|speedup| speedup.whole),
        doubt: doubt(chosen, options),
        warnings,
    }
}

/// Lines of code to add are of use only where there is no model.
fn without_advice(line: String) -> String {
    match line.split_once('\n').and_then(|(first, _)| first.rsplit_once(". ")) {
        Some((reason, _)) => reason.to_owned(),
        None => line,
    }
}

fn mark(reason: &Reason) -> &'static str {
    match reason {
        Reason::Alone => "",
        Reason::ByOwnError => {
            ". Chosen: none is shown to hold on the last quarter, so what they were fitted on decides"
        }
        Reason::WithinChance => {
            ". Chosen: jobs kept their order, and chance explains what it lacks of the best"
        }
        Reason::Preferred => ". Chosen: it is within 2 points of the best, and simpler",
        Reason::Best => ". Chosen: none does better",
    }
}

/// The warning that the chosen model's error calls for.
fn doubt(chosen: &Candidate, options: &Options) -> Option<String> {
    let (&Candidate { error, chance, .. }, method) = (chosen, chosen.fit.method);
    let place = chosen
        .weakness
        .as_ref()
        .map_or("on held-out observations".to_owned(), |measure| format!("in {measure}"));
    match error {
        Some(error) if error > options.tolerance && error <= options.tolerance + chance => {
            Some(format!(
                "not shown to be valid: `{method}` is {} off {place}, which may be chance; observe for longer",
                percent(error)
            ))
        }
        Some(error) if error > options.tolerance => Some(format!(
            "not valid: `{method}` is {} off {place}, and the tolerance is {}",
            percent(error),
            percent(options.tolerance)
        )),
        None if method != Method::Replay => {
            Some("too little was observed to judge the model; observe for longer".to_owned())
        }
        _ => None,
    }
}
