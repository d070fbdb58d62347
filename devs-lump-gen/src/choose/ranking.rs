//! Which of the judged models is the best, and why.

use crate::judge::Candidate;

/// A method is passed over for a later one only if that one's error is smaller by more than this.
/// Earlier methods know more of the mechanism, so they hold up better at other loads.
const PREFERENCE: f64 = 0.02;

/// The first method that may be the best, and of its forms the first that is near their best.
pub(super) fn best(candidates: &[Candidate]) -> Option<usize> {
    let least = least_error(candidates.iter());
    let may_be_best =
        |candidate: &Candidate| error_of(candidate) <= least + PREFERENCE + candidate.chance;
    let method = candidates.iter().find(|candidate| may_be_best(candidate))?.fit.method;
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
    candidate.own_error.or(candidate.error).unwrap_or(f64::INFINITY)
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
    } else if chosen.own_error.is_some() {
        Reason::ByOwnError
    } else if error > least + PREFERENCE {
        Reason::WithinChance
    } else if error > least {
        Reason::Preferred
    } else {
        Reason::Best
    }
}
