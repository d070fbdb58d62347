//! Fits on the earlier part of an observation, and compares the model with the later part.

mod conclusion;
mod display;
mod drift;
#[cfg(feature = "report")]
mod page;
#[cfg(feature = "programs")]
pub(crate) mod program;
mod replay;

use devs_core::__private::Progress;
use devs_core::stats::Quantiles;
use devs_core::validation::{Comparison, Runs, Verdict};
use devs_core::{Error, ErrorKind, Lumping, Result, Time};

use crate::diagnostics::WarningKind;
use crate::evidence::Evidence;
use crate::judge::assessment::{Finding, findings};
use crate::methods::{Fit, Judged};
use crate::noise::{Paired, Standing};
use crate::options::Options;
use crate::report::Record;
use crate::survey::Survey;
use crate::thresholds::check::{CLEARLY_BETTER, MOST_LISTED};
use crate::{FitReport, choose};
use drift::{Drift, Periods};

/// The outcome of [`Lump::check`](crate::Lump::check): whether a model of the earlier part of an
/// observation holds on the later part, and how the two drift apart. It is also the outcome of a
/// `ProgramCheck`, whose base is the program's runs, and which has no drift.
///
/// It prints as text. It serialises as its comparison does, with the further keys `conclusion`,
/// `chance`, `recent`, `drift`, `warnings` and `diagnostics`.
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
    measures: Vec<Paired>,
    /// How many runs there were, and how long they took.
    runs: (usize, f64),
    /// The recorded times in system, and the model's.
    times: Option<[Quantiles; 2]>,
    lumping: Lumping,
    setting: String,
    drift: Option<Drift>,
    subject: Subject,
}

/// What a model is compared with.
#[derive(Clone, Copy, PartialEq)]
enum Subject {
    LaterPart,
    /// With the seconds that its runs took.
    #[cfg_attr(not(feature = "programs"), expect(dead_code))]
    Program(f64),
}

impl Check {
    /// The model's runs against the held-out records, which are the base. The intervals come from ten
    /// batches of those records, so a short or irregular log gives [`Verdict::TooFewRuns`].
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

pub(crate) fn run(evidence: &Evidence, options: &Options, progress: &Progress) -> Result<Check> {
    let [observation] = &evidence.observations[..] else {
        return Err(Error::new(ErrorKind::Setting, "a check takes one observation, trace or log"));
    };
    if let Some(refusal) =
        evidence.check_plain_jobs().err().filter(|_| evidence.check_jobs().is_ok())
    {
        let cause = format!(
            "a check is of jobs that enter once and leave once, but {}",
            refusal.cause.split(", ").next().unwrap_or_default()
        );
        return Err(crate::diagnostics::refuse(
            refusal
                .kind
                .with(cause, "Fit the model, which tries it against the base, and validate it"),
        ));
    } else if observation.trace.is_some() {
        // The choice on the whole trace also says why a method does not apply.
        let (mut whole, earlier) =
            (evidence.clone(), (observation.end - observation.warm).ticks() as f64 * options.split);
        let split = observation.warm + Time::from_ticks(earlier as u64);
        whole.observations[0].held_out = split;
        if let (Fit { judged: Judged::ByPrediction(measures, transitions), .. }, report) =
            fit(&whole, options, progress)?
        {
            let trial = of_prediction(measures, (transitions, split), &report)?;
            return conclude(report, trial, None, options);
        }
    }
    let periods = Periods::new(evidence, options.split)?;
    let fitted_from = |warm: Time| {
        let earlier = evidence.before(periods.split(), warm)?.made_steady();
        let (fit, report) = fit(&earlier, options, progress)?;
        let week = earlier.observations[0].week();
        replay::trial(evidence, &periods, (&fit, week), options, progress)
            .map(|trial| (report, trial))
    };
    let (report, trial) = fitted_from(observation.warm)?;
    let recent =
        trial.drift.as_ref().filter(|drift| drift.has_trend(options.tolerance)).and_then(|drift| {
            // The recent part may be too short for any model, which is no fault of the log.
            let error = fitted_from(periods.recent()).ok()?.1.drift?.error();
            let (all, jobs) = (
                observation.jobs(),
                observation.count_before(periods.split())
                    - observation.count_before(periods.recent()),
            );
            Some(Recent {
                jobs,
                error,
                is_better: error < CLEARLY_BETTER * drift.error(),
                warm_up: all[all.len() - jobs.max(1)].arrival.as_f64(),
            })
        });
    conclude(report, trial, recent, options)
}

fn fit(evidence: &Evidence, options: &Options, progress: &Progress) -> Result<(Fit, Record)> {
    let mut survey = Survey::begin(evidence, &Vec::new());
    survey.iter_mut().for_each(|survey| survey.complete(evidence, &Vec::new(), None, progress));
    choose::best((evidence, &Vec::new()), &mut survey, options, progress)
        .map(|(chosen, report)| (chosen.fit, report))
}

fn of_prediction(
    measures: Vec<Paired>,
    (transitions, split): (u64, Time),
    report: &Record,
) -> Result<Trial> {
    let known = measures
        .first()
        .ok_or_else(|| too_little(format_args!("only {transitions} transitions were held out")))?;
    let unseen = ((1.0 - known.sides[1].whole) * transitions as f64).round() as u64;
    let setting = format!(
        "The base is the {transitions} transitions from time {split} on. Each was predicted from the earlier ones, \
         given the state that the base was in. That shows neither holds nor errors that build up; a validation does."
    );
    let lumping = Lumping::__new(report.method.name(), report.states, [transitions, unseen]);
    Ok(Trial {
        measures,
        runs: (1, 0.0),
        times: None,
        lumping,
        setting,
        drift: None,
        subject: Subject::LaterPart,
    })
}

fn conclude(
    mut report: Record,
    trial: Trial,
    recent: Option<Recent>,
    options: &Options,
) -> Result<Check> {
    let Trial { measures, runs, times, lumping, setting, drift, subject } = trial;
    // The earlier part is a sample too, and its noise is no reason to blame the method or the system.
    let widening = |measure: &Paired| {
        let of = |drift: &Drift| {
            drift
                .widening(&measure.names[0])
                .into_iter()
                .fold(options.split.recip().sqrt(), f64::max)
        };
        drift.as_ref().map_or(1.0, of)
    };
    let findings = findings(measures.clone(), options.tolerance, widening);
    let finding =
        |measure: &Paired| findings.iter().find(|finding| finding.measure.names == measure.names);
    let verdict =
        |measure: &Paired| finding(measure).map_or(Verdict::TooFewRuns, |finding| finding.verdict);
    // The headlines must be shown to hold. A finer measure counts if it is refuted, and is listed then,
    // or if it is a share.
    let (mut listed, mut finer): (Vec<_>, Vec<_>) =
        measures.iter().partition(|it| matches!(it.standing, Standing::Headline | Standing::Shown));
    // Against a program, whose classes are what the modeller asks about, all are listed.
    let seconds = if let Subject::Program(seconds) = subject {
        listed.extend(finer.drain(..).filter(|it| it.sides.iter().any(|side| side.whole > 0.0)));
        seconds
    } else {
        0.0
    };
    finer.retain(|it| verdict(it) == Verdict::NotValid || it.standing == Standing::Share);
    let weight = |it: &Paired| {
        if verdict(it) == Verdict::NotValid {
            1.0 + it.error().0.abs()
        } else {
            -1.0 / it.sides[0].whole
        }
    };
    finer.sort_by(|a, b| weight(b).total_cmp(&weight(a)));
    listed.extend(finer.into_iter().take(MOST_LISTED));
    let is_covered =
        |it: &&&Paired| it.standing == Standing::Headline || verdict(it) != Verdict::TooFewRuns;
    let tolerances: Vec<_> =
        listed.iter().filter(is_covered).map(|it| it.tolerance(options.tolerance)).collect();
    let side = |side: usize, seconds: f64, lumping| {
        let widening = |it: &Paired| {
            finding(it)
                .filter(|finding| finding.verdict != Verdict::Valid)
                .map_or(1.0, |finding| finding.widening)
        };
        let values =
            listed.iter().map(|it| (it.names[0].clone(), it.values(widening(it))[side].clone()));
        let times = times.iter().map(|times| ("sojourn".to_owned(), times[side].clone()));
        Runs::__new((runs.0, seconds), values.collect(), times.collect(), lumping)
    };
    let comparison =
        Comparison::__new(side(0, seconds, None), side(1, runs.1, Some(lumping)), &tolerances)?;
    let undecided = findings
        .iter()
        .filter(|it: &&Finding| it.verdict == Verdict::TooFewRuns)
        .map(|it| it.measure.names[0].as_str());
    let conclusion = conclusion::of(
        (&comparison, &measures, &undecided.collect::<Vec<_>>()),
        (subject, drift.as_ref()),
        recent,
        options,
    );
    // The comparison is the better judge, and two verdicts would confuse.
    report.warnings.retain(|it| {
        !matches!(
            it.kind,
            WarningKind::NotValid | WarningKind::NotShownValid | WarningKind::NotJudged
        )
    });
    report.verdict = comparison.verdict();
    Ok(Check { report: report.into(), comparison, setting, drift, recent, conclusion })
}

fn too_little(held_out: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Setting, format_args!("too little to check: {held_out}"))
}
