//! Which of the judged models is the best, and why.

use crate::fit::Tables;
use crate::judge::{Candidate, Ranked};

/// A method is passed over for a later one only if that one's error is smaller by more than this.
/// Earlier methods are simpler, and know more of the mechanism.
const PREFERENCE: f64 = 0.02;

/// The first method that may be the best, and of its forms the first that is near their best.
pub(super) fn best(candidates: &[Candidate]) -> Option<usize> {
    let least = least_error(candidates.iter());
    // Chance explains no error on the very jobs that a model was fitted on.
    let chance = |candidate: &Candidate| match candidate.ranked {
        Ranked::HeldOutError => candidate.benefit_of_doubt(),
        _ => candidate.benefit_of_doubt().min(PREFERENCE),
    };
    let may_be_best =
        |candidate: &Candidate| error_of(candidate) <= least + PREFERENCE + chance(candidate);
    let has_trees = |candidate: &Candidate| matches!(candidate.fit.tables, Tables::Jobs(_));
    let first = candidates.iter().find(|candidate| may_be_best(candidate))?;
    if has_trees(first) {
        // Neither `tree` nor `shared` is the simpler.
        let with_trees =
            candidates.iter().enumerate().filter(|(_, candidate)| has_trees(candidate));
        return with_trees
            .min_by(|a, b| error_of(a.1).total_cmp(&error_of(b.1)))
            .map(|(index, _)| index);
    }
    let method = first.fit.method;
    let its_least =
        least_error(candidates.iter().filter(|candidate| candidate.fit.method == method));
    candidates.iter().position(|candidate| {
        candidate.fit.method == method
            && may_be_best(candidate)
            && error_of(candidate) <= its_least + PREFERENCE
    })
}

fn least_error<'a>(candidates: impl Iterator<Item = &'a Candidate>) -> f64 {
    candidates.map(error_of).fold(f64::INFINITY, f64::min)
}

fn error_of(candidate: &Candidate) -> f64 {
    match candidate.ranked {
        Ranked::HeldOutError => candidate.error.unwrap_or(f64::INFINITY),
        Ranked::OwnError(error) | Ranked::BothErrors(error) | Ranked::Trials(error) => error,
    }
}

/// Why a model was chosen.
pub(super) enum Reason {
    /// There was no other.
    Alone,
    /// None was shown to be valid on held-out observations, so the fitted ones decided.
    ByOwnError,
    /// Chance explains what it lacks of the best.
    WithinChance,
    /// It is nearly the best, and of an earlier method.
    Preferred,
    Best,
}

pub(super) fn reason(candidates: &[Candidate], chosen: &Candidate) -> Reason {
    let (least, error) = (least_error(candidates.iter()), error_of(chosen));
    if candidates.len() == 1 {
        Reason::Alone
    } else if matches!(chosen.ranked, Ranked::OwnError(_)) {
        Reason::ByOwnError
    } else if error > least + PREFERENCE {
        Reason::WithinChance
    } else if error > least {
        Reason::Preferred
    } else {
        Reason::Best
    }
}
