//! The third stage: each fitted model is tried on observations that it has not seen.

mod gaps;
mod jobs;
pub(crate) mod shares;
mod transitions;

use devs_core::Result;
use devs_core::lump::Method;

use crate::fit::{Fit, Tables, Trained};
use crate::observe::Evidence;

/// A fitted model, and how it fared.
pub(crate) struct Candidate {
    pub(crate) fit: Fit,
    /// On held-out observations, as a share. `None` if there were too few.
    pub(crate) error: Option<f64>,
    /// Its error on what it was fitted on, where that ranks it in place of the held-out one.
    pub(crate) own_error: Option<f64>,
    /// How much of the error is put down to chance when it is ranked.
    pub(crate) chance: f64,
    pub(crate) judgement: String,
}

impl Candidate {
    fn new(fit: Fit, (error, judgement): (Option<f64>, String)) -> Self {
        Self { fit, error, own_error: None, chance: 0.0, judgement }
    }

    pub(crate) fn is_within(&self, tolerance: f64) -> bool {
        self.error.is_some_and(|error| error <= tolerance)
    }
}

/// Judges the fits of one family.
pub(crate) fn all(evidence: &Evidence, fits: Vec<Fit>, tolerance: f64) -> Result<Vec<Candidate>> {
    let judged = match fits.first().map(|fit| &fit.trained) {
        Some(Trained::Sojourn(..)) => return of_sojourns(evidence, fits, tolerance),
        Some(Trained::Automaton(foretelling)) => transitions::on_held_out(foretelling),
        Some(Trained::Gaps(trained)) => gaps::on_held_out(evidence, trained.as_ref()),
        _ => (None, "it sends what was recorded, so nothing is held out".to_owned()),
    };
    Ok(fits.into_iter().map(|fit| Candidate::new(fit, judged.clone())).collect())
}

/// All forms are judged in one pass over the jobs.
fn of_sojourns(evidence: &Evidence, fits: Vec<Fit>, tolerance: f64) -> Result<Vec<Candidate>> {
    let (mut trained, mut whole, mut census) = (Vec::new(), Vec::new(), None);
    for fit in &fits {
        if let (Trained::Sojourn(part, counted), Tables::Sojourn(all)) = (&fit.trained, &fit.tables)
        {
            trained.push((fit.method, part));
            whole.push((fit.method, all));
            census = Some(*counted);
        }
    }
    let Some(census) = census else { return Ok(Vec::new()) };
    let jobs::Judgements { errors, chance } =
        jobs::on_held_out(evidence, census.held_out, &trained)?;
    // Jobs that keep their order are just what `flow` assumes, so it has the benefit of the doubt.
    let chance_of = |method| if method == Method::Flow && !census.overtake { chance } else { 0.0 };
    let holds_up = |(fit, (error, _)): (&Fit, &(Option<f64>, String))| {
        error.is_some_and(|error| error <= tolerance + chance_of(fit.method))
    };
    // A real system drifts. The held-out part then misleads, and the log itself is the better test.
    let own_errors = if evidence.labels.is_some() && !fits.iter().zip(&errors).any(holds_up) {
        let all = evidence.all_held_out(whole[0].1.most_inside as usize);
        jobs::on_held_out(&all, census.held_out, &whole)?.errors
    } else {
        Vec::new()
    };
    let mut own_errors = own_errors.into_iter();
    let candidate = |(fit, (error, mut judgement)): (Fit, (_, String))| {
        let own_error = own_errors.next().and_then(|(error, words)| {
            error.inspect(|_| judgement += &format!("; on what it was fitted on, {words}"))
        });
        Candidate { chance: chance_of(fit.method), fit, error, own_error, judgement }
    };
    Ok(fits.into_iter().zip(errors).map(candidate).collect())
}
