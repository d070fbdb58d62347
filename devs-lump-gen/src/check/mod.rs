//! Fits on the earlier part of an observation, and compares the model with the later part.

mod conclusion;
mod display;
mod gaps;
mod jobs;
#[cfg(feature = "report")]
mod page;
mod periods;
mod subsets;
mod transitions;

use devs_core::__private::Tolerance;
use devs_core::lump::Method;
use devs_core::validation::{Comparison, Runs};
use devs_core::{Error, ErrorKind, Result, Time};

use crate::fit::Tables;
use crate::fit::subjects;
use crate::observe::job_log::JobLog;
use crate::observe::{Evidence, Observation, Recording};
use crate::options::Options;
use crate::{FitReport, choose};
use periods::{Drift, Periods};

/// The outcome of [`Lump::check`](crate::Lump::check): whether a model of the earlier part of an
/// observation holds on the later part, and how the two drift apart.
///
/// It prints as text. It serialises as its comparison does, with the further keys `conclusion`,
/// `chance`, `recent`, `drift` and `warnings`.
#[derive(Clone, Debug)]
#[must_use]
pub struct Check {
    report: FitReport,
    comparison: Comparison,
    /// What was compared with what.
    setting: String,
    drift: Option<Drift>,
    recent: Option<Recent>,
    conclusion: String,
}

/// How a model fared that was fitted on only the end of the earlier part.
#[derive(Clone, Copy, Debug, serde::Serialize)]
struct Recent {
    jobs: usize,
    error: f64,
    #[serde(rename = "better")]
    is_better: bool,
    /// The warm-up that leaves as many jobs at the end of the whole log.
    #[serde(rename = "warmup")]
    warm_up: f64,
}

/// What the model's runs gave.
struct Trial {
    /// Of the measures that decide the verdict.
    tolerances: Vec<Tolerance>,
    base: Runs,
    lumped: Runs,
    setting: String,
    drift: Option<Drift>,
    recent: Option<Recent>,
}

impl Check {
    /// The model's runs against the held-out records, which are the base. The records are exact, so
    /// the verdict is about them, and not about what the system might have done on another day.
    pub fn comparison(&self) -> &Comparison {
        &self.comparison
    }

    /// The verdict in plain words, with the likely cause of a miss.
    pub fn conclusion(&self) -> &str {
        &self.conclusion
    }

    /// How the model was fitted.
    pub fn report(&self) -> &FitReport {
        &self.report
    }
}

pub(crate) fn run(evidence: Evidence, options: &Options) -> Result<Check> {
    let [observation] = &evidence.observations[..] else {
        return Err(Error::new(ErrorKind::Setting, "a check takes one observation, trace or log"));
    };
    let (report, trial) = match &observation.recording {
        Recording::Log(log) => of_log(&evidence, log, options)?,
        Recording::Trace(_, jobs) => {
            // The choice on the whole trace also says why a method does not apply.
            match (choose::best(&evidence.clone().surveyed(None), options)?.1, jobs) {
                (report, Ok(log)) if report.method.passes_jobs() => {
                    of_log(&evidence, log, options)?
                }
                (report, _) => {
                    let trial = transitions::trial(&evidence, &report, options)?;
                    (report, trial)
                }
            }
        }
    };
    let Trial { tolerances, base, lumped, setting, drift, recent } = trial;
    let comparison = Comparison::__new(base, lumped, &tolerances)?;
    let conclusion = conclusion::of(&comparison, drift.as_ref(), recent, options);
    // The comparison is the better judge, and two verdicts would confuse.
    Ok(Check {
        report: FitReport { doubt: None, ..report },
        comparison,
        setting,
        drift,
        recent,
        conclusion,
    })
}

fn of_log(evidence: &Evidence, log: &JobLog, options: &Options) -> Result<(FitReport, Trial)> {
    let warm = evidence.observations[0].warm;
    let periods = Periods::new(log, warm, options.split)?;
    let (report, mut trial) = fitted_from(warm, (evidence, log), &periods, options)?;
    if let Some(drift) = trial.drift.as_ref().filter(|drift| drift.has_trend(options.tolerance)) {
        // The recent part may be too short for any model, which is no fault of the log.
        let recent = fitted_from(periods.recent(), (evidence, log), &periods, options).ok();
        let fitted_on = log.count_before(periods.split()) - log.count_before(periods.recent());
        trial.recent = recent.and_then(|(_, recent)| recent.drift).map(|recent| Recent {
            jobs: fitted_on,
            error: recent.error(),
            is_better: recent.error() < 0.8 * drift.error(),
            warm_up: log.jobs()[log.jobs().len() - fitted_on.max(1)].arrival.as_f64(),
        });
    }
    Ok((report, trial))
}

/// Fits a model on the earlier part from the time `warm` on, and tries it.
fn fitted_from(
    warm: Time,
    (evidence, log): (&Evidence, &JobLog),
    periods: &Periods,
    options: &Options,
) -> Result<(FitReport, Trial)> {
    let earlier = Evidence {
        observations: vec![Observation::of_log(log.before(periods.split()), warm)?],
        ..evidence.clone()
    }
    .surveyed(None);
    let week = earlier.logs().next().and_then(|(_, log)| log.week());
    let classes: Vec<u16> = log.jobs().iter().map(|job| job.class).collect();
    let (tables, report) = choose::best(&earlier, options)?;
    let mut trial = match (tables, &earlier.survey) {
        (Tables::Sojourn(tables), _) => {
            let make =
                subjects::of_sojourns(&tables, report.method, &earlier, &classes, |port| port)?;
            let model =
                jobs::Model { make, week, port_of: &|port| port, most_inside: tables.most_inside };
            jobs::trial(&earlier, log, periods, (&model, &report), options)?
        }
        (Tables::Jobs(tables), Ok(survey)) => {
            let port_of = &|exit: u32| survey.exits.get(exit as usize).map_or(0, |exit| exit.port);
            // Jobs that vanish would seem to stay inside.
            let model = jobs::Model {
                make: subjects::of_trees(&tables, survey)?,
                week,
                port_of,
                most_inside: u64::MAX,
            };
            jobs::trial(&earlier, log, periods, (&model, &report), options)?
        }
        (Tables::Arrivals(tables), _) if report.method == Method::Resample => {
            gaps::trial(log, periods, (&tables, week, &report), options)
        }
        _ => {
            let cause = format!("`{}` foretells nothing that could be checked", report.method);
            return Err(Error::new(ErrorKind::Setting, cause));
        }
    };
    if let (Some(drift), Some(labels)) = (&mut trial.drift, &evidence.labels) {
        drift.unit = labels.unit;
    }
    Ok((report, trial))
}

/// The plain tolerance, for each of these measures.
fn within_tolerance<'a>(
    measures: impl IntoIterator<Item = &'a str>,
    options: &Options,
) -> Vec<Tolerance> {
    let relative = Some(options.tolerance);
    let tolerance =
        |measure: &str| Tolerance { measure: measure.to_owned(), relative, absolute: None };
    measures.into_iter().map(tolerance).collect()
}

/// The seeds of the model's runs over this many jobs or transitions each.
fn seeds(options: &Options, work: usize) -> impl Iterator<Item = u64> + use<> {
    const WORK_IN_ALL: u64 = 2_000_000;
    let count = options.replications.unwrap_or((WORK_IN_ALL / work.max(1) as u64).clamp(3, 200));
    // Far enough apart for no two seeds to share a run.
    let first = options.seed.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (0..count).map(move |replication| first.wrapping_add(replication))
}

fn too_little(held_out: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Setting, format_args!("too little to check: {held_out}"))
}
