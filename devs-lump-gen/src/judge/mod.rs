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

use crate::fit::sojourn::SojournTables;
use crate::fit::trees::JobTables;
use crate::fit::{Fit, Tables, Trained, subjects};
use crate::observe::Evidence;
use jobs::Records;
use trials::Trials;

/// However irregular a log is, a model that is further off does not hold.
pub(crate) const MOST_CHANCE: f64 = 0.25;

/// A fitted model, and how it fared.
pub(crate) struct Candidate {
    pub(crate) fit: Fit,
    /// On held-out observations, as a share. `None` if there were too few.
    pub(crate) error: Option<f64>,
    pub(crate) ranked: Ranked,
    /// How much of the error may be chance.
    pub(crate) chance: f64,
    /// Whether the jobs did just what the method assumes, so that it has the benefit of that doubt.
    pub(crate) is_presumed: bool,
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
    /// That, and half of its held-out error.
    BothErrors(f64),
    /// A blend of its errors in all trials.
    Trials(f64),
}

impl Candidate {
    fn new(fit: Fit, (error, judgement): (Option<f64>, String)) -> Self {
        Self {
            fit,
            error,
            ranked: Ranked::HeldOutError,
            chance: 0.0,
            is_presumed: false,
            judgement,
            weakness: None,
        }
    }

    pub(crate) fn passes_all_trials(&self, tolerance: f64) -> bool {
        match self.ranked {
            Ranked::Trials(score) => score <= tolerance / 2.0,
            Ranked::OwnError(own) => own <= tolerance / 2.0 && self.is_within(tolerance),
            _ => false,
        }
    }

    pub(crate) fn benefit_of_doubt(&self) -> f64 {
        if self.is_presumed { self.chance } else { 0.0 }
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
    /// Where there are no trials: the held-out jobs, and all of a log.
    held_out: OnceCell<Records>,
    whole: OnceCell<Records>,
}

impl<'a> Judge<'a> {
    pub(crate) fn new(evidence: &'a Evidence, tolerance: f64) -> Self {
        Self {
            evidence,
            tolerance,
            trials: OnceCell::new(),
            held_out: OnceCell::new(),
            whole: OnceCell::new(),
        }
    }

    /// Judges the fits of one family.
    pub(crate) fn all(&self, fits: Vec<Fit>) -> Result<Vec<Candidate>> {
        let Self { evidence, tolerance, .. } = *self;
        let (judged, chance) = match (fits.first().map(|fit| &fit.trained), &evidence.survey) {
            (Some(Trained::Sojourn(..) | Trained::Jobs(_)), Ok(survey))
                if evidence.labels.is_none() =>
            {
                let trials = self.trials.get_or_init(|| Trials::new(evidence, survey));
                return fits.into_iter().map(|fit| trials.judge(fit, tolerance)).collect();
            }
            (Some(Trained::Sojourn(..) | Trained::Jobs(_)), _) => {
                return fits.into_iter().map(|fit| self.by_replay(fit)).collect();
            }
            (Some(Trained::Automaton(foretelling)), _) => {
                (transitions::on_held_out(foretelling), 0.0)
            }
            (Some(Trained::Gaps(trained)), _) => gaps::on_held_out(evidence, trained.as_ref()),
            _ => ((None, "it sends what was recorded, so nothing is held out".to_owned()), 0.0),
        };
        Ok(fits
            .into_iter()
            .map(|fit| Candidate { chance, ..Candidate::new(fit, judged.clone()) })
            .collect())
    }

    fn by_replay(&self, mut fit: Fit) -> Result<Candidate> {
        if let (Tables::Jobs(tables), Ok(survey)) = (&mut fit.tables, &self.evidence.survey) {
            band::set(tables, survey, &[], self.tolerance);
        }
        let (trained, whole, most_inside, keep_order) = match (&fit.trained, &fit.tables) {
            (Trained::Sojourn(part, census), Tables::Sojourn(all)) => {
                (Model::Sojourn(part), Model::Sojourn(all), all.most_inside, !census.overtake)
            }
            (Trained::Jobs(Some(part)), Tables::Jobs(all)) => {
                (Model::Trees(part), Model::Trees(all), all.band.most_inside, false)
            }
            _ => return Ok(Candidate::new(fit, (None, "nothing was held out".to_owned()))),
        };
        let held_out = self.held_out.get_or_init(|| Records::new(self.evidence.clone()));
        let (error, mut judgement) = on_records(held_out, fit.method, trained)?;
        let mut ranked = Ranked::HeldOutError;
        if self.evidence.labels.is_some() {
            let all = || Records::new(self.evidence.all_held_out(most_inside as usize));
            if let (Some(own), words) = on_records(self.whole.get_or_init(all), fit.method, whole)?
            {
                judgement += &format!("; on what it was fitted on, {words}");
                ranked = Ranked::OwnError(own);
            }
        }
        let (chance, is_presumed) = (held_out.chance(), fit.method == Method::Flow && keep_order);
        Ok(Candidate { ranked, chance, is_presumed, ..Candidate::new(fit, (error, judgement)) })
    }

    /// A real system drifts, and the held-out part of its log then misleads. So that part counts in
    /// the ranking only if some model comes near it.
    pub(crate) fn settle(&self, candidates: &mut [Candidate]) {
        let comes_near =
            |it: &Candidate| it.is_within(2.0 * self.tolerance + it.benefit_of_doubt());
        if candidates.iter().any(comes_near) {
            for candidate in candidates {
                if let Ranked::OwnError(own) = candidate.ranked {
                    candidate.ranked =
                        Ranked::BothErrors(own + candidate.error.unwrap_or(1.0) / 2.0);
                }
            }
        }
    }
}

fn on_records(
    records: &Records,
    method: Method,
    model: Model<'_>,
) -> Result<(Option<f64>, String)> {
    let evidence = records.evidence();
    let make = match (model, &evidence.survey) {
        (Model::Sojourn(tables), _) => {
            subjects::of_sojourns(tables, method, evidence, &records.classes, |port| port + 1)?
        }
        (Model::Trees(tables), Ok(survey)) => subjects::of_trees(tables, survey)?,
        (_, Err(reason)) => return Ok((None, reason.clone())),
    };
    records.judge(&make)
}

#[derive(Clone, Copy)]
enum Model<'a> {
    Sojourn(&'a SojournTables),
    Trees(&'a JobTables),
}
