//! Tries the methods that apply, and takes the best.

use devs_core::lump::Method;
use devs_core::{Error, ErrorKind, Result};

use crate::evidence::Evidence;
use crate::fitted::Tables;
use crate::lump::Options;
use crate::report::{Findings, FitReport, percent};
use crate::{arrivals, automaton, passage};

/// A method is passed over for a later one only if that one's error is smaller by more than this.
/// Earlier methods know more of the mechanism, so they hold up better at other loads.
const PREFERENCE: f64 = 0.02;

/// A fitted model, and how it fared on held-out observations.
pub(crate) struct Candidate {
    pub(crate) method: Method,
    /// Which form of the method, if it has several.
    pub(crate) variant: &'static str,
    pub(crate) tables: Tables,
    pub(crate) error: Option<f64>,
    /// Its error on what it was fitted on, where that ranks it in place of the held-out one.
    pub(crate) own_error: Option<f64>,
    /// How much of the error is put down to chance when it is ranked.
    pub(crate) chance: f64,
    pub(crate) judgement: String,
    pub(crate) findings: Findings,
    pub(crate) warnings: Vec<String>,
}

/// Why a method does not apply.
pub(crate) struct Refusal {
    pub(crate) reason: String,
    pub(crate) kind: ErrorKind,
}

impl Refusal {
    pub(crate) fn new(reason: impl Into<String>) -> Self {
        Self { reason: reason.into(), kind: ErrorKind::Setting }
    }
}

/// The methods that gave a model, and why each of the others did not.
type Trials = (Vec<Candidate>, Vec<(Method, ErrorKind, String)>);

fn try_methods(evidence: &Evidence, options: &Options) -> Result<Trials> {
    let is_wanted = |method: &Method| options.method.is_none_or(|wanted| wanted == *method);
    let refused = |method, Refusal { reason, kind }| (Vec::new(), vec![(method, kind, reason)]);
    let is_logged = evidence.traces().next().is_none();
    match options.method.or(evidence.is_generator().then_some(Method::Resample)) {
        Some(method @ (Method::Replay | Method::Resample)) => {
            let fitted = arrivals::fit(evidence, method);
            return Ok(
                fitted.map_or_else(|why| refused(method, why), |one| (vec![one], Vec::new()))
            );
        }
        Some(method) if evidence.is_generator() => {
            let reason = "the log has arrivals alone. Use `replay` or `resample`, or name the column of departures or durations";
            return Ok(refused(method, Refusal::new(reason)));
        }
        Some(method @ (Method::Phase | Method::Population)) if is_logged => {
            return Ok(refused(
                method,
                Refusal::new("a log shows no states. Use `flow` or `delay`"),
            ));
        }
        _ => {}
    }
    let (mut candidates, mut refusals) = (Vec::new(), Vec::new());
    let job_methods: Vec<Method> =
        [Method::Flow, Method::Delay].into_iter().filter(is_wanted).collect();
    if !job_methods.is_empty() {
        match passage::fit(evidence, &job_methods, options.tolerance)? {
            Ok(fitted) => candidates = fitted,
            Err(refusal) => refusals.extend(
                job_methods.iter().map(|method| (*method, refusal.kind, refusal.reason.clone())),
            ),
        }
    }
    if is_logged {
        return Ok((candidates, refusals));
    }
    let passes_jobs = !candidates.is_empty();
    let holds_up =
        |candidate: &Candidate| candidate.error.is_some_and(|error| error <= options.tolerance);
    let is_settled = candidates.iter().any(holds_up);
    for method in [Method::Population, Method::Phase].into_iter().filter(is_wanted) {
        let replays_jobs =
            || Refusal::new("it would send observed jobs in place of those that enter");
        let is_needless =
            || Refusal::new("jobs pass through, and a method that hands them on does well enough");
        match if is_settled {
            Err(is_needless())
        } else {
            automaton::fit(evidence, method, options)?
        } {
            Ok(candidate) if passes_jobs && candidate.tables.sends_many_different_messages() => {
                refusals.push((method, ErrorKind::Setting, replays_jobs().reason));
            }
            Ok(candidate) => candidates.push(candidate),
            Err(Refusal { reason, kind }) => refusals.push((method, kind, reason)),
        }
    }
    Ok((candidates, refusals))
}

pub(crate) fn best(evidence: &Evidence, options: &Options) -> Result<(Tables, FitReport)> {
    let (mut candidates, refusals) = try_methods(evidence, options)?;
    let refused =
        refusals.iter().map(|(method, _, reason)| format!("`{method}` is not used: {reason}"));
    let least = least_error(candidates.iter());
    let Some(chosen) = choose(&candidates) else {
        let kind = refusals.last().map_or(ErrorKind::Setting, |(_, kind, _)| *kind);
        return Err(Error::new(kind, refused.collect::<Vec<_>>().join("\n")));
    };
    let line = |(index, candidate @ Candidate { method, variant, judgement, .. }): (
        usize,
        &Candidate,
    )| {
        let mark = match index == chosen {
            true if candidate.own_error.is_some() && candidates.len() > 1 => {
                ". Chosen: none is shown to hold on the last quarter, so what they were fitted on decides"
            }
            true if error_of(candidate) > least + PREFERENCE => {
                ". Chosen: jobs kept their order, and chance explains what it lacks of the best"
            }
            true if error_of(candidate) > least => {
                ". Chosen: it is within 2 points of the best, and assumes least about the load"
            }
            true if candidates.len() > 1 => ". Chosen: none does better",
            _ => "",
        };
        format!("`{method}`{variant}: {judgement}{mark}")
    };
    let lines = candidates.iter().enumerate().map(line).chain(refused).collect();
    let Candidate { method, tables, error, chance, mut findings, mut warnings, .. } =
        candidates.swap_remove(chosen);
    if options.method.is_none() && tables.sends_many_different_messages() {
        let flow = refusals.iter().find(|(refused, ..)| *refused == Method::Flow);
        warnings.push(format!(
            "`{method}` sends recorded messages, so their identities and time stamps will be wrong{}",
            flow.map(|(.., why)| format!(". `flow` and `delay` are not used: {why}")).unwrap_or_default()
        ));
    }
    let doubt = match error {
        Some(error) if error > options.tolerance && error <= options.tolerance + chance => {
            Some(format!(
                "not shown to be valid: `{method}` is {} off on held-out observations, which may be chance; observe for longer",
                percent(error)
            ))
        }
        Some(error) if error > options.tolerance => Some(format!(
            "not valid: `{method}` is {} off on held-out observations, and the tolerance is {}",
            percent(error),
            percent(options.tolerance)
        )),
        None if method != Method::Replay => {
            Some("too little was observed to judge the model; observe for longer".to_owned())
        }
        _ => None,
    };
    if let Some(labels) = &evidence.labels {
        findings.notes.extend(labels.describe());
        warnings.extend(labels.warnings.iter().cloned());
    }
    let (states, observations) = (tables.states(), evidence.describe());
    Ok((
        tables,
        FitReport {
            method,
            states,
            observations,
            candidates: lines,
            findings,
            held_out_error: error,
            doubt,
            warnings,
        },
    ))
}

/// The first method that may be the best, and of its forms the first that is near their best.
fn choose(candidates: &[Candidate]) -> Option<usize> {
    let least = least_error(candidates.iter());
    let may_be_best =
        |candidate: &Candidate| error_of(candidate) <= least + PREFERENCE + candidate.chance;
    let method = candidates.iter().find(|candidate| may_be_best(candidate))?.method;
    let its_least = least_error(candidates.iter().filter(|candidate| candidate.method == method));
    candidates.iter().position(|candidate| {
        candidate.method == method
            && may_be_best(candidate)
            && error_of(candidate) <= its_least + PREFERENCE
    })
}

fn least_error<'a>(candidates: impl Iterator<Item = &'a Candidate>) -> f64 {
    candidates.map(error_of).fold(f64::INFINITY, f64::min)
}

fn error_of(candidate: &Candidate) -> f64 {
    candidate.own_error.or(candidate.error).unwrap_or(f64::INFINITY)
}
