//! Puts a choice, or the lack of one, into words.

use devs_core::lump::Method;
use devs_core::{Error, ErrorKind, Result};

use crate::diagnostics::{Refusal, RefusalKind};
use crate::evidence::{Evidence, Observation};
use crate::judge::{Candidate, Judge};
use crate::report::Record;
use crate::survey::Survey;
use crate::thresholds::judge::PREFERENCE;
use crate::wording::listed;

pub(super) fn no_model(refusals: &[(Method, Refusal)]) -> Error {
    let kind = refusals.last().map_or(ErrorKind::Setting, |(_, refusal)| refusal.kind.error_kind());
    let error =
        Error::new(kind, refused(refusals, Refusal::to_string).collect::<Vec<_>>().join("\n"));
    let first = refusals
        .iter()
        .find(|(_, refusal)| refusal.kind != RefusalKind::NotApplicable)
        .or(refusals.first());
    first.into_iter().fold(error, |error, (_, refusal)| error.with_source(refusal.clone()))
}

/// A line for each reason.
fn refused(
    refusals: &[(Method, Refusal)],
    words: fn(&Refusal) -> String,
) -> impl Iterator<Item = String> {
    refusals.chunk_by(|a, b| a.1 == b.1).map(move |alike| {
        let methods = listed(alike.iter().map(|(method, _)| format!("`{method}`")));
        format!(
            "{methods} {} not used: {}",
            if alike.len() == 1 { "is" } else { "are" },
            words(&alike[0].1)
        )
    })
}

pub(super) fn report(
    (candidates, refusals): (&[Candidate], Vec<(Method, Refusal)>),
    chosen: usize,
    (evidence, survey, judge): (&Evidence, Option<&Survey>, &Judge<'_>),
) -> Result<Record> {
    let Candidate { fit, assessment, .. } = &candidates[chosen];
    let lead = candidates
        .iter()
        .map(|other| assessment.score - other.assessment.score)
        .fold(0.0, f64::max);
    let mark = match lead {
        _ if candidates.len() == 1 => String::new(),
        0.0 => ". Chosen: none does better".to_owned(),
        ..=PREFERENCE => format!(
            ". Chosen: it is within {:.0} points of the best, and simpler",
            100.0 * PREFERENCE
        ),
        _ => ". Chosen: those that do better ignore a field that matters, or are not valid where observed".to_owned(),
    };
    let line = |(index, Candidate { fit, assessment, .. }): (usize, &Candidate)| {
        format!(
            "`{}`{}: {}{}",
            fit.method,
            fit.variant,
            assessment.words,
            if index == chosen { &mark } else { "" }
        )
    };
    let naive = judge.naive(fit)?;
    let of_naive = naive.iter().map(|naive| {
        let draws = if fit.method == Method::Recurrent {
            "each message from those observed"
        } else {
            "each job's time and exit from those of its kind"
        };
        format!("the naive model, which draws {draws}: {}", naive.words)
    });
    let lines = candidates
        .iter()
        .enumerate()
        .map(line)
        .chain(of_naive)
        .chain(refused(&refusals, |refusal| refusal.cause.clone()))
        .collect();
    let (mut findings, mut warnings) = (fit.findings.clone(), fit.warnings.clone());
    warnings.extend(assessment.spacing.clone());
    if let Some(survey) = survey.filter(|_| fit.method.passes_jobs()) {
        findings.notes.splice(..0, survey.notes.iter().cloned());
        warnings.extend(survey.warnings.iter().cloned());
    } else if evidence.is_stored && fit.method.passes_jobs() {
        findings.notes.push(
            "a stored trace cannot be explored, so the model knows only the observed load"
                .to_owned(),
        );
    }
    findings.notes.extend(evidence.notes.iter().cloned());
    warnings.extend(evidence.warnings.iter().chain(&assessment.doubt).cloned());
    Ok(Record {
        method: fit.method,
        states: fit.tables.family().describe().states,
        observations: evidence.observations.iter().map(Observation::describe).collect(),
        candidates: lines,
        refusals,
        findings,
        verdict: assessment.verdict,
        held_out_error: assessment.error,
        measured: assessment
            .measured
            .clone()
            .zip(naive.as_ref().and_then(|naive| naive.measured.clone())),
        naive_error: naive.and_then(|naive| naive.error),
        is_tried: judge.has_explored() || fit.method == Method::Recurrent,
        warnings,
        runs: None,
        capacity: None,
    })
}
