//! The fourth stage: has the methods that apply fitted and judged, and takes the best.

mod explain;
mod ranking;

use devs_core::Result;
use devs_core::lump::Method;

use crate::fit::{FAMILIES, Refusal, Tables};
use crate::judge::{self, Candidate};
use crate::observe::Evidence;
use crate::options::Options;
use crate::report::FitReport;

pub(crate) fn best(evidence: &Evidence, options: &Options) -> Result<(Tables, FitReport)> {
    let (mut candidates, mut refusals) = (Vec::<Candidate>::new(), Vec::new());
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
        let passes_jobs = candidates.iter().any(hands_jobs_on);
        let fitted = fitted.and_then(|fits| {
            if passes_jobs && fits.iter().any(|fit| fit.tables.sends_many_different_messages()) {
                return Err(Refusal::new(
                    "it would send observed jobs in place of those that enter",
                ));
            }
            Ok(fits)
        });
        match fitted {
            Ok(fits) => candidates.extend(judge::all(evidence, fits, options.tolerance)?),
            Err(refusal) => {
                refusals.extend(methods.iter().map(|method| (*method, refusal.clone())))
            }
        }
    }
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
) -> Option<&'static str> {
    let is_settled = earlier
        .iter()
        .any(|candidate| hands_jobs_on(candidate) && candidate.is_within(options.tolerance));
    match method {
        Method::Replay | Method::Resample => None,
        _ if evidence.is_generator() => Some(
            "the log has arrivals alone. Use `replay` or `resample`, or name the column of departures or durations",
        ),
        Method::Phase | Method::Population if evidence.traces().next().is_none() => {
            Some("a log shows no states. Use `flow` or `delay`")
        }
        Method::Phase | Method::Population if is_settled => {
            Some("jobs pass through, and a method that hands them on does well enough")
        }
        _ => None,
    }
}

fn hands_jobs_on(candidate: &Candidate) -> bool {
    matches!(candidate.fit.tables, Tables::Sojourn(_))
}
