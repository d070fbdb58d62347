//! Judges a model that jobs pass through by driving it as the base was driven.

use devs_core::{Result, Time};

use super::band::{self, Passed};
use super::profile::{Difference, Measure, Profile};
use super::{Candidate, Ranked};
use crate::fit::subjects::{self, Maker};
use crate::fit::{Fit, Tables, Trained};
use crate::observe::Evidence;
use crate::observe::course::Course;
use crate::observe::drive::{Stage, drive, replay};
use crate::observe::survey::Survey;
use crate::wording::percent;

/// An error is given as what is left of it after this many standard deviations of its noise.
const LIKELY: f64 = 2.0;
/// And it is certain if it is left after this many: there are dozens of measures, and ten batches.
const CERTAIN: f64 = 3.5;
const FEWEST_JOBS: usize = 50;
/// `flow` and `delay` know no fields, and cannot tell at run time that the mix has changed. Where
/// fields matter they are chosen only if they do better by this much.
const BLINDNESS: f64 = 0.04;

/// One comparison that every candidate undergoes.
struct Test<'a> {
    name: &'a str,
    /// The base's jobs, and the part of them that is compared.
    reference: Course,
    profile: Profile,
    workload: usize,
    /// How the model is driven, with which seed. `None` to replay the reference's own arrivals.
    stage: Option<(Stage, u64)>,
    is_record: bool,
    /// The multiple of the observed load, unless the mix is another.
    factor: Option<f64>,
}

pub(super) struct Trials<'a> {
    evidence: &'a Evidence,
    survey: &'a Survey,
    tests: Vec<Test<'a>>,
}

impl<'a> Trials<'a> {
    pub(super) fn new(evidence: &'a Evidence, survey: &'a Survey) -> Self {
        let mut tests = Vec::new();
        for (index, (course, workload)) in survey.observed.iter().zip(&survey.workloads).enumerate()
        {
            let start =
                if survey.trials.is_empty() { survey.held_out[index] } else { course.usable.start };
            let reference =
                Course { visits: course.visits.clone(), usable: start..course.usable.end };
            // Replayed as if they did not depend on the departures, a closed loop's arrivals mislead.
            let stage =
                workload.users.map(|_| (workload.stage(course.visits.len(), 1.0), index as u64));
            let profile = Profile::new(survey, reference.usable(), 1.0 / reference.rate(), false);
            tests.push(Test {
                name: "the observation",
                reference,
                profile,
                workload: index,
                stage,
                is_record: true,
                factor: Some(1.0),
            });
        }
        for trial in &survey.trials {
            let Some(reference) = trial.reference.clone().map(warmed) else { continue };
            let profile = Profile::new(survey, reference.usable(), 1.0 / reference.rate(), true);
            let stage = Some((trial.stage.clone(), trial.seed));
            tests.push(Test {
                name: &trial.name,
                reference,
                profile,
                workload: survey.central,
                stage,
                is_record: false,
                factor: trial.factor,
            });
        }
        tests.retain(|test| test.reference.usable.len() >= FEWEST_JOBS);
        Self { evidence, survey, tests }
    }

    fn maker(&self, fit: &Fit) -> Result<Option<Maker<'a>>> {
        let Self { evidence, survey, .. } = *self;
        let of_sojourns = |tables| {
            subjects::of_sojourns(tables, fit.method, evidence, &survey.classes, |port| {
                survey.exits.by_port(port).unwrap_or(0).into()
            })
        };
        match (&fit.trained, &fit.tables) {
            (Trained::Sojourn(tables, _), _) if survey.trials.is_empty() => {
                of_sojourns(tables).map(Some)
            }
            (_, Tables::Sojourn(tables)) => of_sojourns(tables).map(Some),
            (Trained::Jobs(Some(tables)), _) | (_, Tables::Jobs(tables)) => {
                subjects::of_trees(tables, survey).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn run(&self, test: &Test<'_>, make: &Maker<'_>) -> Result<Vec<Difference>> {
        let jobs = (&self.survey.workloads[test.workload], &self.survey.kinds.of_row[..]);
        let course = match &test.stage {
            // A model that is far off may drive the clock past its range.
            Some((stage, seed)) => {
                drive(&mut *make(*seed), jobs, std::slice::from_ref(stage), Time::ZERO, *seed)
                    .map(warmed)
                    .unwrap_or_default()
            }
            None => replay(&mut *make(0), &test.reference)?,
        };
        let profile = Profile::new(
            self.survey,
            course.usable(),
            1.0 / test.reference.rate(),
            !test.is_record,
        );
        Ok(test.profile.differences(&profile, test.reference.usable.len()))
    }

    pub(super) fn judge(&self, mut fit: Fit, tolerance: f64) -> Result<Candidate> {
        let maker = self.maker(&fit)?;
        let run =
            |test| Ok((test, maker.as_ref().map_or(Ok(Vec::new()), |make| self.run(test, make))?));
        let mut results: Vec<(&Test<'_>, Vec<Difference>)> =
            self.tests.iter().map(run).collect::<Result<_>>()?;
        results.retain(|(_, differences)| !differences.is_empty());
        let score = {
            let (observed, others): (Vec<_>, Vec<_>) =
                results.iter().partition(|(test, _)| test.factor == Some(1.0));
            if others.is_empty() {
                score(&observed)
            } else {
                score(&observed).midpoint(score(&others))
            }
        };
        // No queue need be behind it, so that is no reason to call the model invalid.
        let mut downstream = Vec::new();
        for (test, differences) in &mut results {
            let taken =
                differences.extract_if(.., |difference| difference.measure == Measure::Downstream);
            downstream.extend(taken.filter(|difference| {
                test.is_record && difference.beyond(CERTAIN) > 2.0 * tolerance
            }));
        }
        fit.warnings.extend(downstream.first().map(|difference| {
            let (how, size) = (if difference.error > 0.0 { "less" } else { "more" }, percent(difference.error.abs()));
            format!("jobs leave {how} evenly than from the base: the time in a queue behind it, at a load of 60%, would be {size} off")
        }));
        if let Tables::Jobs(tables) = &mut fit.tables {
            let passed =
                results.iter().filter(|(test, _)| !test.is_record).map(|(test, differences)| {
                    Passed {
                        course: &test.reference,
                        factor: test.factor,
                        is_valid: differences
                            .iter()
                            .all(|difference| difference.beyond(1.5) <= 2.0 * tolerance),
                    }
                });
            band::set(tables, self.survey, &passed.collect::<Vec<_>>(), tolerance);
        }
        let (observed, others): (Vec<_>, Vec<_>) =
            results.iter().partition(|(test, _)| test.factor == Some(1.0));
        let Some((_, worst)) = worst_of(&observed) else {
            let held_out: usize = self
                .survey
                .observed
                .iter()
                .zip(&self.survey.held_out)
                .map(|(course, start)| course.usable.end - start)
                .sum();
            return Ok(Candidate::new(fit, (None, format!("only {held_out} jobs were held out"))));
        };
        let words = |difference: &Difference| {
            let name = difference.measure.name(self.survey, &self.evidence.ports.0[1]);
            format!(
                "{name} was {} ± {} off",
                percent(difference.error.abs()),
                percent(LIKELY * difference.noise)
            )
        };
        let mut judgement = format!("at the observed load, at worst {}", words(worst));
        if let Some((test, worst)) = worst_of(&others) {
            judgement += &format!(
                "; in {} other trials, at worst {} with {}",
                others.len(),
                words(worst),
                test.name
            );
        }
        let all = || observed.iter().flat_map(|(_, differences)| differences);
        let (error, certain) = (
            worst.beyond(LIKELY),
            all().map(|difference| difference.beyond(CERTAIN)).fold(0.0, f64::max),
        );
        // Being right where it was observed comes first.
        let fails_by = all()
            .map(|difference| difference.weight * difference.beyond(LIKELY))
            .fold(0.0, f64::max);
        // With so much noise, a small error says nothing.
        let is_blind = error <= tolerance
            && all()
                .filter(|difference| difference.measure == Measure::Mean(None))
                .all(|mean| mean.noise > (3.0 * tolerance).max(0.1));
        let is_handicapped =
            matches!(fit.tables, Tables::Sojourn(_)) && self.survey.tells_jobs_apart();
        Ok(Candidate {
            ranked: Ranked::Trials(
                score
                    + if is_handicapped { BLINDNESS } else { 0.0 }
                    + (2.0 * (fails_by - tolerance)).clamp(0.0, 0.3),
            ),
            chance: error - certain,
            weakness: Some(worst.measure.name(self.survey, &self.evidence.ports.0[1])),
            ..Candidate::new(fit, ((!is_blind).then_some(error), judgement))
        })
    }
}

/// Without the first jobs, which found the model empty.
fn warmed(course: Course) -> Course {
    Course {
        usable: course.usable.start.max(course.visits.len() / 20).min(course.usable.end)
            ..course.usable.end,
        ..course
    }
}

type Outcome<'a> = &'a (&'a Test<'a>, Vec<Difference>);

fn worst_of<'a>(results: &[Outcome<'a>]) -> Option<(&'a Test<'a>, &'a Difference)> {
    let all = results
        .iter()
        .flat_map(|(test, differences)| differences.iter().map(|difference| (*test, difference)));
    // Rounding in a measure that is exact must not outrank a real error that chance explains.
    let size =
        |difference: &Difference| (difference.beyond(LIKELY).max(1e-9), difference.error.abs());
    all.rev()
        .max_by(|(_, a), (_, b)| size(a).partial_cmp(&size(b)).unwrap_or(std::cmp::Ordering::Equal))
}

/// For ranking: the worst error that chance does not explain, and the typical error in the times,
/// which tells apart models that chance explains.
fn score(results: &[Outcome<'_>]) -> f64 {
    let of_test = |(_, differences): &Outcome<'_>| {
        let worst = differences
            .iter()
            .map(|difference| difference.weight * difference.beyond(1.5))
            .fold(0.0, f64::max);
        let times = differences
            .iter()
            .filter(|difference| matches!(difference.measure, Measure::Mean(_) | Measure::Tail(_)));
        let (count, sum) = times.fold((0.0, 0.0), |(count, sum), difference| {
            (count + 1.0, sum + difference.error.abs())
        });
        (worst + sum / f64::max(count, 1.0)).min(1.0)
    };
    results.iter().map(of_test).sum::<f64>() / results.len() as f64
}
