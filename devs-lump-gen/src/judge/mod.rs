//! The fifth stage: each fitted model, and the naive one, is compared with the base.

pub(crate) mod assessment;
pub(crate) mod gauges;
pub(crate) mod measures;
mod naive;
mod trials;

use devs_core::__private::Progress;
use devs_core::Result;

pub(crate) use trials::recorded_jobs;

use crate::diagnostics::{Warning, WarningKind};
use crate::evidence::Evidence;
use crate::evidence::sample_path::SamplePath;
use crate::explore::base::Base;
use crate::methods::{Fit, Judged, Passed, Runs, Setting};
use crate::parallel;
use crate::survey::Survey;
use crate::wording::listed;
use assessment::{Assessment, Outcome, findings};
use measures::Scheme;
use naive::Naive;
use trials::{Purpose, Trial};

/// A fitted model, and how it fared.
pub(crate) struct Candidate {
    pub(crate) fit: Fit,
    pub(crate) assessment: Assessment,
    /// The runs of the base that it agreed with.
    pub(crate) agreed: Vec<SamplePath>,
}

pub(crate) struct Judge<'a> {
    evidence: &'a Evidence,
    survey: Option<&'a Survey>,
    scheme: Scheme<'a>,
    trials: Vec<Trial<'a>>,
    tolerance: f64,
    progress: &'a Progress,
}

impl<'a> Judge<'a> {
    pub(crate) fn new(
        evidence: &'a Evidence,
        survey: Option<&'a Survey>,
        tolerance: f64,
        progress: &'a Progress,
    ) -> Self {
        // A log's order and batches are those of its clock's resolution, so it is judged by times and shares.
        let scheme = Scheme::new(evidence, survey.filter(|_| evidence.logged.is_none()));
        let trials =
            if evidence.not_jobs.is_none() { trials::all(evidence, &scheme) } else { Vec::new() };
        Self { evidence, survey, scheme, trials, tolerance, progress }
    }

    /// Whether there are runs of the base among the trials.
    pub(crate) fn has_explored(&self) -> bool {
        self.trials.iter().any(|trial| trial.record.is_none())
    }

    pub(crate) fn judge(&self, mut fit: Fit) -> Result<Candidate> {
        let (name, mut agreed) = (format!("`{}`", fit.method), Vec::new());
        let mut assessment = match &fit.judged {
            Judged::Never => Assessment::unjudged(
                "it sends what was recorded, so nothing is held out".to_owned(),
                None,
            ),
            Judged::ByPrediction(measures, transitions) => {
                let outcome = Outcome {
                    name: "",
                    purpose: Purpose::HeldOut,
                    is_mix: false,
                    findings: findings(measures.clone(), self.tolerance, |_| 1.0),
                };
                Assessment::new(
                    &[outcome],
                    (self.tolerance, true),
                    &name,
                    &format!("{transitions} transitions"),
                )
            }
            Judged::ByRuns([own, _]) => {
                let outcomes = self.of_runs(own);
                let remedy = "Explore more, and validate each policy that you use it with";
                fit.warnings.extend(self.missed(outcomes.iter(), &name, remedy));
                self.assess(&outcomes, &name)
            }
            Judged::ByTrials(trained) => {
                let exits = self.survey.map_or(&self.evidence.exits, |survey| &survey.exits);
                let outcomes = self.outcomes(|trial| {
                    let tables = if trial.purpose == Purpose::HeldOut {
                        trained.as_ref()
                    } else {
                        Some(&fit.tables)
                    };
                    tables
                        .map(|tables| {
                            tables.family().to_base(
                                fit.method,
                                Setting { evidence: self.evidence, exits, week: trial.week() },
                            )
                        })
                        .transpose()
                })?;
                // A run sees its rates exactly. It cannot tell which levels it has met at which load, and sees sizes and keys only roughly.
                let unwatched = self
                    .trials
                    .iter()
                    .zip(&outcomes)
                    .filter(|(trial, _)| trial.varies_more_than_rates);
                let remedy = "Validate each such condition that you use it with, or observe it too";
                fit.warnings.extend(self.missed(
                    unwatched.map(|(_, outcome)| outcome),
                    &name,
                    remedy,
                ));
                let driven = self.trials.iter().zip(&outcomes).filter(|(trial, outcome)| {
                    trial.record.is_none() && !outcome.findings.is_empty()
                });
                let passed: Vec<_> = driven
                    .map(|(trial, outcome)| Passed {
                        path: &trial.reference,
                        factor: trial.factor,
                        is_valid: outcome.extends_frame(self.tolerance, trial.factor.is_none()),
                    })
                    .collect();
                agreed.extend(passed.iter().filter(|it| it.is_valid).map(|it| it.path.clone()));
                if let Some(survey) = self.survey {
                    fit.findings.notes.extend(fit.tables.family_mut().set_frame(
                        survey,
                        &passed,
                        self.tolerance,
                    ));
                }
                self.assess(&outcomes, &name)
            }
        };
        assessment.score += fit.handicap;
        Ok(Candidate { fit, assessment, agreed })
    }

    /// A warning that names the other trials which a model has failed.
    fn missed<'o>(
        &self,
        outcomes: impl Iterator<Item = &'o Outcome<'o>>,
        model: &str,
        remedy: &str,
    ) -> Option<Warning> {
        let missed = outcomes
            .filter(|it| it.purpose == Purpose::Other && !it.extends_frame(self.tolerance, false));
        let names = Some(listed(missed.map(|outcome| outcome.name.to_owned())))
            .filter(|names| !names.is_empty())?;
        Some(
            WarningKind::OtherInputs.with(
                format!("{model} was off by more than twice the tolerance with {names}"),
                remedy,
            ),
        )
    }

    /// The first are of the observed inputs.
    fn of_runs<'r>(&self, runs: &'r Runs) -> Vec<Outcome<'r>> {
        let outcome = |(index, (name, measures)): (usize, &'r (String, Vec<_>))| Outcome {
            name,
            purpose: if index == 0 { Purpose::Observed } else { Purpose::Other },
            is_mix: index > 0,
            findings: findings(measures.clone(), self.tolerance, |_| 1.0),
        };
        runs.iter().enumerate().map(outcome).collect()
    }

    /// The naive model in the same trials as a fit, if there are any.
    pub(crate) fn naive(&self, fit: &Fit) -> Result<Option<Assessment>> {
        if let Judged::ByRuns([_, naive]) = &fit.judged {
            return Ok(Some(self.assess(&self.of_runs(naive), "the naive model")));
        }
        let records = |purpose: Purpose| {
            self.trials.iter().filter(move |trial| {
                trial.record.is_some()
                    && (trial.purpose == purpose || trial.purpose == Purpose::Observed)
            })
        };
        let all: Vec<_> =
            records(Purpose::FittedOn).map(|trial| trial.reference.usable()).collect();
        let earlier: Vec<_> = all
            .iter()
            .zip(records(Purpose::HeldOut))
            .map(|(jobs, later)| &jobs[..jobs.len().saturating_sub(later.reference.usable.len())])
            .collect();
        let outcomes = self.outcomes(|trial| {
            Ok(Some(Box::new(Naive::new(
                &self.scheme,
                if trial.purpose == Purpose::HeldOut { &earlier } else { &all },
            ))))
        })?;
        Ok(Some(self.assess(&outcomes, "the naive model")).filter(|naive| naive.error.is_some()))
    }

    /// Makes each trial of the model that `model` gives for it.
    fn outcomes<'m>(
        &'m self,
        model: impl Fn(&'m Trial<'a>) -> Result<Option<Box<dyn Base + 'm>>> + Sync,
    ) -> Result<Vec<Outcome<'a>>> {
        let outcome = |trial: &&'m Trial<'a>| {
            let measures =
                model(trial)?.map_or(Ok(Vec::new()), |model| trial.run(&self.scheme, &*model))?;
            Ok(Outcome {
                name: trial.name,
                purpose: trial.purpose,
                is_mix: trial.factor.is_none(),
                findings: findings(measures, self.tolerance, |_| 1.0),
            })
        };
        parallel::runs(&self.trials.iter().collect::<Vec<_>>(), (self.progress, false), outcome)
            .into_iter()
            .collect()
    }

    fn assess(&self, outcomes: &[Outcome<'_>], model: &str) -> Assessment {
        let held_out: usize = self
            .evidence
            .observations
            .iter()
            .map(|it| it.from(it.held_out).iter().filter(|job| job.departure.is_finite()).count())
            .sum();
        Assessment::new(
            outcomes,
            (self.tolerance, self.scheme.survey.is_none()),
            model,
            &format!("{held_out} jobs"),
        )
    }
}
