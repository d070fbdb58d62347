//! The third stage: each fitted model is tried on observations that it has not seen.

mod band;
mod gaps;
mod jobs;
mod profile;
pub(crate) mod shares;
mod transitions;
mod trials;

use std::cell::OnceCell;

use devs_core::Result;
use devs_core::lump::Method;

use crate::fit::{Fit, Tables, Trained};
use crate::observe::Evidence;
use trials::Trials;

/// A fitted model, and how it fared.
pub(crate) struct Candidate {
    pub(crate) fit: Fit,
    /// On held-out observations, as a share. `None` if there were too few.
    pub(crate) error: Option<f64>,
    pub(crate) ranked: Ranked,
    /// How much of the error is put down to chance when it is ranked.
    pub(crate) chance: f64,
    pub(crate) judgement: String,
    /// The measure that has that error.
    pub(crate) weakness: Option<String>,
}

/// What a candidate is ranked by.
#[derive(Clone, Copy)]
pub(crate) enum Ranked {
    /// Its held-out error.
    HeldOutError,
    /// Its error on what it was fitted on.
    OwnError(f64),
    /// A blend of its errors in all trials.
    Trials(f64),
}

impl Candidate {
    fn new(fit: Fit, (error, judgement): (Option<f64>, String)) -> Self {
        Self { fit, error, ranked: Ranked::HeldOutError, chance: 0.0, judgement, weakness: None }
    }

    pub(crate) fn passes_all_trials(&self, tolerance: f64) -> bool {
        matches!(self.ranked, Ranked::Trials(score) if score <= tolerance / 2.0)
    }

    pub(crate) fn is_within(&self, tolerance: f64) -> bool {
        self.error.is_some_and(|error| error <= tolerance)
    }
}

pub(crate) struct Judge<'a> {
    evidence: &'a Evidence,
    tolerance: f64,
    /// The base's side of the trials, which all families share.
    trials: OnceCell<Trials<'a>>,
}

impl<'a> Judge<'a> {
    pub(crate) fn new(evidence: &'a Evidence, tolerance: f64) -> Self {
        Self { evidence, tolerance, trials: OnceCell::new() }
    }

    /// Judges the fits of one family.
    pub(crate) fn all(&self, fits: Vec<Fit>) -> Result<Vec<Candidate>> {
        let Self { evidence, tolerance, .. } = *self;
        let judged = match (fits.first().map(|fit| &fit.trained), &evidence.survey) {
            (Some(Trained::Sojourn(..) | Trained::Jobs(_)), Ok(survey)) => {
                let trials = self.trials.get_or_init(|| Trials::new(evidence, survey));
                return fits.into_iter().map(|fit| trials.judge(fit, tolerance)).collect();
            }
            // A log and a trace of version 1 have only times, classes and outputs to go by.
            (Some(Trained::Sojourn(..)), _) => return of_sojourns(evidence, fits, tolerance),
            (Some(Trained::Automaton(foretelling)), _) => transitions::on_held_out(foretelling),
            (Some(Trained::Gaps(trained)), _) => gaps::on_held_out(evidence, trained.as_ref()),
            _ => (None, "it sends what was recorded, so nothing is held out".to_owned()),
        };
        Ok(fits.into_iter().map(|fit| Candidate::new(fit, judged.clone())).collect())
    }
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
        let (ranked, chance) =
            (own_error.map_or(Ranked::HeldOutError, Ranked::OwnError), chance_of(fit.method));
        Candidate { ranked, chance, ..Candidate::new(fit, (error, judgement)) }
    };
    Ok(fits.into_iter().zip(errors).map(candidate).collect())
}
