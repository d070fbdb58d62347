//! The fourth stage: has the methods that apply fitted and judged, and takes the best.

mod explain;
mod ranking;
mod speedup;

use devs_core::Result;
use devs_core::lump::Method;

use crate::fit::{FAMILIES, Fit, Refusal, Tables};
use crate::judge::{Candidate, Judge};
use crate::observe::Evidence;
use crate::options::Options;
use crate::report::FitReport;
use crate::wording::listed;

/// With a larger error at the observed load, a method is fitted again without the overload.
const MISLED: f64 = 0.5;

pub(crate) fn best(evidence: &Evidence, options: &Options) -> Result<(Tables, FitReport)> {
    let (mut candidates, mut refusals) = (Vec::<Candidate>::new(), Vec::new());
    let judge = Judge::new(evidence, options.tolerance);
    for (family, fit) in FAMILIES {
        let is_wanted = |method: &Method| {
            options.method.map_or_else(|| is_default(*method, evidence), |wanted| wanted == *method)
        };
        let methods: Vec<Method> = family.iter().copied().filter(is_wanted).collect();
        let Some(first) = methods.first() else { continue };
        let fitted = match obstacle(*first, evidence, &candidates, options) {
            Some(reason) => Err(Refusal::new(reason)),
            None => fit(evidence, &methods, options)?,
        };
        let fitted = fitted.and_then(|fits| {
            falsifies(&fits, evidence, &candidates, options)
                .map_or(Ok(fits), |reason| Err(Refusal::new(reason)))
        });
        match fitted {
            Ok(fits) => {
                let first_new = candidates.len();
                candidates.extend(judge.all(fits)?);
                if is_misled(&candidates, first_new, evidence, options) {
                    let near = Evidence { stays_near: true, ..evidence.clone() };
                    candidates
                        .extend(judge.all(fit(&near, &methods, options)?.unwrap_or_default())?);
                }
            }
            Err(refusal) => {
                refusals.extend(methods.iter().map(|method| (*method, refusal.clone())))
            }
        }
    }
    judge.settle(&mut candidates);
    let chosen = ranking::best(&candidates).ok_or_else(|| explain::no_model(&refusals))?;
    let reason = ranking::reason(&candidates, &candidates[chosen]);
    let report = explain::report((&candidates, &refusals), (chosen, reason), evidence, options);
    Ok((candidates.swap_remove(chosen).fit.tables, report))
}

/// Whether the method is tried when the modeller names none.
fn is_default(method: Method, evidence: &Evidence) -> bool {
    match method {
        Method::Replay => false,
        Method::Resample => evidence.is_generator(),
        Method::Phase | Method::Population => evidence.traces().next().is_some(),
        _ => !evidence.is_generator(),
    }
}

/// Why the method need not even be fitted.
fn obstacle(
    method: Method,
    evidence: &Evidence,
    earlier: &[Candidate],
    options: &Options,
) -> Option<String> {
    let is_settled = earlier
        .iter()
        .any(|candidate| hands_jobs_on(candidate) && candidate.is_within(options.tolerance));
    let reason = match method {
        Method::Replay | Method::Resample => return None,
        _ if evidence.is_generator() => {
            "the log has arrivals alone. Use `replay` or `resample`, or name the column of departures or durations"
        }
        Method::Flow | Method::Delay
            if evidence.labels.is_some()
                && options.method.is_none()
                && evidence.survey.as_ref().is_ok_and(|survey| survey.reads_fields()) =>
        {
            "such a model would ignore the features, and they matter"
        }
        Method::Shared
            if evidence.survey.as_ref().is_ok_and(|survey| survey.share_in_lanes() > 0.95)
                && earlier.iter().any(|candidate| candidate.is_within(2.0 * options.tolerance)) =>
        {
            "jobs of one kind keep their order, which they would not in such a model"
        }
        Method::Tree | Method::Shared
            if earlier.iter().any(|candidate| candidate.passes_all_trials(options.tolerance)) =>
        {
            "an earlier method does well in all trials"
        }
        _ if method.passes_jobs() => return None,
        _ if evidence.traces().next().is_none() => {
            "a log shows no states. Use `flow`, `delay`, `tree` or `shared`"
        }
        _ if is_settled => "jobs pass through, and a method that hands them on does well enough",
        _ => return None,
    };
    Some(reason.to_owned())
}

/// Why an automaton's recorded messages cannot stand for the real ones.
fn falsifies(
    fits: &[Fit],
    evidence: &Evidence,
    earlier: &[Candidate],
    options: &Options,
) -> Option<String> {
    let Fit { method, tables, .. } =
        fits.iter().find(|fit| matches!(fit.tables, Tables::Automaton(_)))?;
    if options.method.is_none() && !evidence.identities.is_empty() {
        let field =
            |path: &String| if path.is_empty() { "values".to_owned() } else { format!("`{path}`") };
        return Some(format!(
            "it would replay recorded messages, and their {} would be wrong as identities or time stamps. \
             If nothing reads those, ask for it with `.method(Method::{method:?})`",
            listed(evidence.identities.iter().map(field))
        ));
    }
    (earlier.iter().any(hands_jobs_on) && tables.sends_many_different_messages())
        .then(|| "it would send observed jobs in place of those that enter".to_owned())
}

/// A base that collapses under overload teaches a model to collapse at any load. Whether that may
/// have happened to all candidates from `first_new` on, and no other will do.
fn is_misled(
    candidates: &[Candidate],
    first_new: usize,
    evidence: &Evidence,
    options: &Options,
) -> bool {
    let is_far_off = |candidate: &Candidate| {
        matches!(candidate.fit.tables, Tables::Jobs(_)) && !candidate.is_within(MISLED)
    };
    evidence.survey.as_ref().is_ok_and(|survey| !survey.explored.is_empty())
        && candidates[first_new..].iter().all(is_far_off)
        && !candidates.iter().any(|candidate| candidate.is_within(options.tolerance))
}

fn hands_jobs_on(candidate: &Candidate) -> bool {
    candidate.fit.method.passes_jobs()
}
