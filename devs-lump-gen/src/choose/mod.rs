//! The sixth stage: has the methods that apply fitted and judged, and takes the best.

mod explain;

use devs_core::__private::Progress;
use devs_core::Result;
use devs_core::lump::Method;

use crate::diagnostics::{Refusal, WarningKind};
use crate::evidence::Evidence;
use crate::evidence::sources::Components;
use crate::judge::{Candidate, Judge};
use crate::methods::{Earlier, FITTERS, Failure, Scope, Task};
use crate::options::Options;
use crate::parallel;
use crate::report::Record;
use crate::survey::Survey;
use crate::thresholds::judge::{FAR_OFF, MISLED, PREFERENCE};

/// Where the best is not valid, it tries narrower scopes, for which it may explore the base again.
pub(crate) fn best(
    (evidence, components): (&Evidence, &Components),
    survey: &mut Result<Survey, Refusal>,
    options: &Options,
    progress: &Progress,
) -> Result<(Candidate, Record)> {
    let mut field = Field::default();
    for scope in [Scope::All, Scope::ObservedMix, Scope::Observed] {
        if let (Scope::ObservedMix, Ok(survey)) = (scope, &mut *survey) {
            survey.explore_rates((evidence, components), progress);
        }
        let judge = Judge::new(evidence, survey.as_ref().ok(), options.tolerance, progress);
        let earlier = earlier(&[], options.tolerance);
        field.add(
            Task { evidence, survey, components, options, progress, earlier, scope },
            &judge,
        )?;
        let Field { candidates, refusals } = &mut field;
        let chosen = choose(candidates, evidence, options.tolerance)
            .ok_or_else(|| explain::no_model(refusals))?;
        let Candidate { fit, assessment, .. } = &candidates[chosen];
        let may_narrow =
            scope != Scope::Observed && fit.method.passes_jobs() && judge.has_explored();
        let is_off = assessment.is_refuted(options.tolerance)
            || scope == Scope::All && assessment.weighted_errors[0] > options.tolerance;
        // A program's runs for the next scope have been paid for already.
        let is_free =
            scope == Scope::All && survey.as_ref().is_ok_and(|it| !it.at_other_rates.is_empty());
        if !(may_narrow && (is_off || is_free)) {
            let setting = (evidence, survey.as_ref().ok(), &judge);
            let report = explain::report((candidates, std::mem::take(refusals)), chosen, setting)?;
            return Ok((candidates.swap_remove(chosen), report));
        }
    }
    unreachable!("nothing is narrower than the last scope")
}

/// The models so far, and why the other methods gave none.
#[derive(Default)]
struct Field {
    candidates: Vec<Candidate>,
    refusals: Vec<(Method, Refusal)>,
}

impl Field {
    /// Has each method that applies fitted and judged.
    fn add(&mut self, task @ Task { options, .. }: Task<'_>, judge: &Judge<'_>) -> Result<()> {
        for (family, fit) in FITTERS {
            let is_wanted = |method: &Method| {
                options.method.is_none_or(|wanted| wanted == *method)
                    && (task.scope == Scope::All || matches!(method, Method::Tree | Method::Shared))
            };
            let methods: Vec<Method> = family.iter().copied().filter(is_wanted).collect();
            for scope in
                [task.scope, Scope::WithoutOverload].into_iter().filter(|_| !methods.is_empty())
            {
                let first_new = self.candidates.len();
                let earlier = earlier(&self.candidates, options.tolerance);
                match fit(&Task { earlier, scope, ..task }, &methods) {
                    Ok(fits) => {
                        for candidate in parallel::map(fits, |fit| judge.judge(fit)) {
                            self.candidates.push(candidate?);
                        }
                    }
                    Err(Failure::Refused(refusal)) if scope == Scope::All => self
                        .refusals
                        .extend(methods.iter().map(|method| (*method, refusal.clone()))),
                    Err(Failure::Refused(_) | Failure::Skipped) => {}
                    Err(Failure::Failed(error)) => return Err(error),
                }
                let may_narrow = scope == Scope::All && judge.has_explored();
                if !(may_narrow && is_misled(&self.candidates, first_new, options.tolerance)) {
                    break;
                }
            }
        }
        Ok(())
    }
}

fn earlier(candidates: &[Candidate], tolerance: f64) -> Earlier {
    let of_jobs = || candidates.iter().filter(|candidate| candidate.fit.method.passes_jobs());
    let does_well = |it: &Candidate| {
        !ignores_a_field(it)
            && it.assessment.is_within(tolerance)
            && it.assessment.score <= tolerance / 2.0
    };
    let error = |candidate: &Candidate| candidate.assessment.error.unwrap_or(f64::INFINITY);
    let of_signals =
        candidates.iter().filter(|candidate| candidate.fit.method == Method::Recurrent);
    Earlier {
        job_error: of_jobs().map(error).reduce(f64::min),
        is_fair: of_jobs().map(|it| &it.assessment).any(|it| {
            let [observed, mixed] = it.weighted_errors;
            it.error.is_some() && observed <= tolerance && mixed <= FAR_OFF * tolerance
        }),
        is_settled: of_jobs().any(does_well),
        signal_error: of_signals.map(error).reduce(f64::min),
    }
}

/// A base that collapses under overload teaches a model to collapse at any load. Whether that may
/// have happened to all candidates from `first_new` on, and no other will do.
fn is_misled(candidates: &[Candidate], first_new: usize, tolerance: f64) -> bool {
    let new = &candidates[first_new..];
    !new.is_empty()
        && new
            .iter()
            .all(|candidate| candidate.fit.uses_explored && !candidate.assessment.is_within(MISLED))
        && !candidates.iter().any(|candidate| candidate.assessment.is_within(tolerance))
}

fn ignores_a_field(candidate: &Candidate) -> bool {
    candidate.fit.warnings.iter().any(|warning| warning.kind == WarningKind::IgnoredField)
}

/// The first candidate that is nearly the best. Among those that are not simple, the best itself.
fn choose(candidates: &[Candidate], evidence: &Evidence, tolerance: f64) -> Option<usize> {
    // A model that ignores a field is wrong in silence once its values change. So it must be the only
    // one that holds, and a log, which is not judged by its fields, cannot show even that.
    let readers =
        || candidates.iter().filter(|it| it.fit.method.passes_jobs() && !ignores_a_field(it));
    let holds = |candidate: &Candidate| candidate.assessment.is_within(tolerance);
    let is_excused = |it: &Candidate| {
        readers().next().is_none()
            || (evidence.logged.is_none() && holds(it) && !readers().any(holds))
    };
    let eligible: Vec<_> = candidates
        .iter()
        .enumerate()
        .filter(|(_, it)| !ignores_a_field(it) || is_excused(it))
        .collect();
    // Doing better far from the observation does not make up for being refuted there.
    let is_refuted = |it: &Candidate| {
        it.fit.method.passes_jobs()
            && evidence.logged.is_none()
            && it.assessment.is_refuted(tolerance)
    };
    let has_sound = eligible.iter().any(|(_, it)| holds(it) && !is_refuted(it));
    let eligible: Vec<_> =
        eligible.into_iter().filter(|(_, it)| !(has_sound && is_refuted(it))).collect();
    let by_score = |a: &&(usize, &Candidate), b: &&(usize, &Candidate)| {
        a.1.assessment.score.total_cmp(&b.1.assessment.score)
    };
    let (_, least) = eligible.iter().min_by(by_score)?;
    let is_near =
        |candidate: &Candidate| candidate.assessment.score <= least.assessment.score + PREFERENCE;
    let &(first, candidate) = eligible.iter().find(|(_, candidate)| is_near(candidate))?;
    let subtle = eligible.iter().filter(|(_, other)| !other.fit.is_simple).min_by(by_score);
    Some(subtle.filter(|_| !candidate.fit.is_simple).map_or(first, |(index, _)| *index))
}
