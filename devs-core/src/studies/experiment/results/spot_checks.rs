//! The runs of the base that make lumped results good for it: spot checks, and the confirmation of
//! the best point.

use super::gather::Obtain;
use super::point::defined;
use super::precision::shortfalls;
use super::{Point, Results, distinct, some_of};
use crate::studies::experiment::columns::Columns;
use crate::studies::experiment::lumped::discrepancy::{self, Check, Correction};
use crate::studies::experiment::lumped::{Coverage, Place};
use crate::studies::experiment::plan::Task;
use crate::support::error::Result;
use crate::support::stats::Tally;

/// A large sweep has one spot check for so many lumped runs.
const RUNS_PER_CHECK: usize = 40;
/// A smaller one has this many, or at least `FEWEST_CHECKS` if that would be over a quarter of its runs.
const USUAL_CHECKS: usize = 24;
const FEWEST_CHECKS: usize = 6;
/// The work of a correction grows with the cube of their number.
const MOST_CHECKS: usize = 200;

/// A run of the base that is this many standard deviations beyond the tolerance refutes the lumped model.
const REFUTING: f64 = 6.0;

const UNCONFIRMED: &str =
    "it is the best, but not yet confirmed on the base; `merge` or `continue` does that";

/// A run of the base, and one of the lumped model with the same random numbers.
struct Pair {
    point: usize,
    base: Columns,
    lumped: Columns,
}

impl Results {
    /// Corrects the lumped points. Those that then miss a precision get more checks, or else the base.
    pub(super) fn spot_check(
        &mut self,
        is_mine: &dyn Fn(Task) -> bool,
        obtain: Obtain<'_>,
    ) -> Result<()> {
        let Some(coverage) =
            self.plan.study.lumped.clone().filter(|it| it.covered().next().is_some())
        else {
            return Ok(());
        };
        let (order, mut pairs) = (spread_out(&coverage), Vec::new());
        let runs = coverage.covered().count() * self.plan.first_round() as usize;
        let mut numbers = 0..(runs / RUNS_PER_CHECK)
            .max((runs / 4).clamp(FEWEST_CHECKS, USUAL_CHECKS))
            .min(MOST_CHECKS);
        let mut short = loop {
            let checks = numbers
                .clone()
                .map(|number| Task::spot_check(order[number % order.len()], number as u64));
            let tasks: Vec<Task> = checks
                .filter(|task| is_mine(*task))
                .flat_map(|base| [base, Task { is_lumped: true, ..base }])
                .collect();
            let mut outcomes = obtain(&tasks)?.into_iter();
            for &Task { point, replication, .. } in tasks.iter().step_by(2) {
                let (Some(base), Some(lumped)) =
                    (outcomes.next().flatten(), outcomes.next().flatten())
                else {
                    continue;
                };
                match base.failure.or(lumped.failure) {
                    Some(cause) => {
                        let seed = self.seed();
                        self.points[point].fail(
                            seed,
                            replication,
                            format!("in a spot check: {cause}"),
                        );
                    }
                    None => {
                        pairs.push(Pair { point, base: base.measures, lumped: lumped.measures })
                    }
                }
            }
            self.correct(&coverage, &pairs);
            let is_short = |point: &usize| {
                shortfalls(&self.plan.effort, &self.points[*point]).next().is_some()
            };
            let short: Vec<usize> =
                coverage.covered().map(|(point, _)| point).filter(is_short).collect();
            let on_base: u64 = short.iter().map(|point| self.points[*point].replications()).sum();
            if on_base <= numbers.end as u64 || numbers.end == MOST_CHECKS {
                break short;
            }
            numbers = numbers.end..(2 * numbers.end).min(MOST_CHECKS);
        };
        self.spot_checks = pairs.len();
        self.note_large_corrections(&coverage);
        let refuted = self.refuted(&coverage, &pairs);
        short.extend(refuted.iter().map(|(point, _)| point));
        short.sort_unstable();
        short.dedup();
        short.iter().for_each(|point| {
            self.points[*point] = Point::new(self.points[*point].assignment().clone(), false)
        });
        refuted.into_iter().for_each(|(point, note)| self.points[point].notes.push(note));
        self.replicate(&short, is_mine, obtain)
    }

    /// The points whose models are made from the same observations as one that a check refutes, each with
    /// the reason. A correction is smooth, so it cannot mend what validation has missed between its points.
    fn refuted(&self, coverage: &Coverage, pairs: &[Pair]) -> Vec<(usize, String)> {
        let mut refutations = Vec::new();
        for (measure, tolerance) in &coverage.measures {
            let Some(tolerance) = tolerance else { continue };
            let own = |point: usize| tally(self.points[point].values(measure));
            let variation = |own: Tally| own.variance() / own.mean().powi(2);
            // A few runs can be close by chance, so a point is taken to be as noisy as the others.
            let usual = defined(coverage.covered().map(|(point, _)| variation(own(point)))).mean();
            for Pair { point, base, .. } in pairs {
                let error = (tally(base.get(measure)).mean() / own(*point).mean() - 1.0).abs();
                if error > tolerance + REFUTING * variation(own(*point)).max(usual).sqrt() {
                    let note = format!(
                        "it is run on the base, as a spot check at {} finds `{measure}` far from the lumped model's; \
                         if that jumps with a parameter, give the study its `values`",
                        self.label(&self.points[*point])
                    );
                    refutations.extend(coverage.places[*point].as_ref().map(|place| (place, note)));
                }
            }
        }
        let refuted = |(point, place): (usize, &Place)| {
            let (_, note) =
                refutations.iter().find(|(other, _)| place.shares_anchor_with(other))?;
            Some((point, note.clone()))
        };
        coverage.covered().filter_map(refuted).collect()
    }

    fn correct(&mut self, coverage: &Coverage, pairs: &[Pair]) {
        let lumped = || coverage.covered().map(|(point, _)| &self.points[point]);
        let measures: Vec<String> =
            distinct(lumped().flat_map(Point::measures)).into_iter().map(str::to_owned).collect();
        self.points.iter_mut().for_each(|point| point.corrections.clear());
        for measure in measures {
            for (point, correction) in corrections(&measure, &self.points, coverage, pairs) {
                self.points[point].corrections.push((measure.clone(), correction));
            }
        }
    }

    fn note_large_corrections(&mut self, coverage: &Coverage) {
        for (index, _) in coverage.covered() {
            let point = &self.points[index];
            let is_off = |(measure, tolerance): &&(String, Option<f64>)| {
                let found = point
                    .corrections
                    .iter()
                    .find(|(own, _)| own == measure)
                    .zip(point.estimate(measure))
                    .zip(*tolerance);
                found.is_some_and(|(((_, correction), estimate), tolerance)| {
                    correction.shift.abs() - 2.0 * correction.deviation
                        > tolerance * estimate.mean.abs()
                })
            };
            let off = some_of(
                coverage.measures.iter().filter(is_off).map(|(measure, _)| format!("`{measure}`")),
            );
            if !off.is_empty() {
                self.points[index].notes.push(format!("the spot checks find the lumped model outside its tolerance for {off}; the estimate is corrected for that"));
            }
        }
    }

    /// Whether the best point of the ranking is still a lumped one.
    pub(in crate::studies::experiment) fn needs_confirming(&self) -> bool {
        self.lumped_best().is_some()
    }

    fn lumped_best(&self) -> Option<usize> {
        let (measure, goal) =
            self.ranked_by().filter(|_| self.points.iter().any(Point::is_lumped))?;
        Some(self.ranking(measure, goal).first()?.point)
            .filter(|best| self.points[*best].is_lumped())
    }

    /// Runs the best point on the base, and again if another is then the best.
    pub(in crate::studies::experiment) fn confirm_best(
        &mut self,
        obtain: Obtain<'_>,
    ) -> Result<()> {
        while let Some(best) = self.lumped_best() {
            let on_base = Point::new(self.points[best].assignment().clone(), false);
            let (mut lumped, mut is_whole) =
                (std::mem::replace(&mut self.points[best], on_base), true);
            lumped.notes.retain(|note| note != UNCONFIRMED);
            let mut noting = |tasks: &[Task]| {
                obtain(tasks).inspect(|all| is_whole &= all.iter().all(Option::is_some))
            };
            self.replicate(&[best], &|_| true, &mut noting)?;
            if !is_whole {
                lumped.notes.push(UNCONFIRMED.to_owned());
                self.points[best] = lumped;
                break;
            }
            self.note_doubts(best);
        }
        Ok(())
    }
}

/// The covered points, each as far as can be from those before it, up to as many as can be checked.
fn spread_out(coverage: &Coverage) -> Vec<usize> {
    let mut left: Vec<(usize, &Place, f64)> =
        coverage.covered().map(|(point, place)| (point, place, f64::INFINITY)).collect();
    let mut order = Vec::new();
    while order.len() < MOST_CHECKS
        && let Some(farthest) =
            (0..left.len()).rev().max_by(|a, b| left[*a].2.total_cmp(&left[*b].2))
    {
        let (point, chosen, _) = left.remove(farthest);
        order.push(point);
        for (_, place, nearest) in &mut left {
            *nearest = nearest.min(
                place
                    .coordinates
                    .iter()
                    .zip(&chosen.coordinates)
                    .map(|(a, b)| (a - b).powi(2))
                    .sum(),
            );
        }
    }
    order
}

fn tally(values: Option<&[f64]>) -> Tally {
    defined(values.unwrap_or_default().iter().copied())
}

/// The correction of one measure at each lumped point that has it.
fn corrections(
    measure: &str,
    points: &[Point],
    coverage: &Coverage,
    pairs: &[Pair],
) -> Vec<(usize, Correction)> {
    let own = coverage
        .covered()
        .map(|(point, place)| (point, place, tally(points[point].values(measure))));
    let own: Vec<(usize, &Place, Tally)> = own.filter(|(.., own)| own.mean().is_finite()).collect();
    let spread = |own: &Tally| own.variance().sqrt().max(0.0);
    // Errors are taken as shares of a measure's size, unless that is nothing somewhere.
    let size = |own: &Tally| own.mean().abs().max(spread(own));
    let is_relative = own.iter().all(|(.., own)| size(own) > 0.0);
    let scale = |own: &Tally| if is_relative { size(own) } else { 1.0 };

    let offsets = pairs.iter().filter_map(|pair| {
        let (_, place, own) =
            &own[own.binary_search_by_key(&pair.point, |(point, ..)| *point).ok()?];
        let [base, twin] = [&pair.base, &pair.lumped]
            .map(|run| (tally(run.get(measure)).mean() - own.mean()) / scale(own));
        let check = Check { place, residual: base, spread: spread(own) / scale(own) };
        base.is_finite().then_some((check, if twin.is_finite() { twin } else { 0.0 }))
    });
    let (mut checks, twins): (Vec<Check<'_>>, Vec<f64>) = offsets.unzip();
    // The twin is a control variate: it takes out the noise that both models share.
    let variance = |slope: f64| {
        checks
            .iter()
            .zip(&twins)
            .map(|(check, twin)| check.residual - slope * twin)
            .collect::<Tally>()
            .variance()
    };
    let slope = [0.0, 0.5, 1.0]
        .into_iter()
        .min_by(|a, b| variance(*a).total_cmp(&variance(*b)))
        .unwrap_or(0.0);
    checks.iter_mut().zip(twins).for_each(|(check, twin)| check.residual -= slope * twin);

    let found =
        discrepancy::estimate(&checks, &own.iter().map(|(_, place, _)| *place).collect::<Vec<_>>());
    let in_own_unit = |((point, _, own), found): (&(usize, &Place, Tally), Correction)| {
        (
            *point,
            Correction {
                shift: found.shift * scale(own),
                deviation: found.deviation * scale(own),
                ..found
            },
        )
    };
    own.iter().zip(found).map(in_own_unit).collect()
}
