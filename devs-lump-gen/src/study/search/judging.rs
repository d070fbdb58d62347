//! Judges one region of a study, and finds what would help it.

use devs_core::__private::study::{AnchorModel, Chart, Measured, Region, Site, within};
use devs_core::lump::{Method, Observable};
use devs_core::{Model, Result};

use super::{HELD_OUT, Remedy, Search};
use crate::study::anchors::Form;
use crate::study::checks::{self, Check, Finding};
use crate::study::regions::{self, Place};
use crate::thresholds::study::{CLEARLY_BETTER, MOST_LENGTHENING, MOST_SEVERITY};
use crate::wording::one_line;

/// The ways to go between corners, with `Region::power`. A later one must be clearly better.
const WAYS: [(Form, Option<u8>); 7] = [
    (Form::Memoryless, Some(0)),
    (Form::Full, Some(0)),
    (Form::Memoryless, Some(1)),
    (Form::Full, Some(1)),
    (Form::Memoryless, Some(2)),
    (Form::Full, Some(2)),
    (Form::Full, None),
];
/// A share of a region's width that takes a place from its middle to one side.
const NUDGE: f64 = 1e-6;

impl<M: Model, B: Observable> Search<'_, M, B> {
    /// Compares the models at every check in a region, on up to `most_runs` runs each. A lumped run that
    /// fails reports nothing, which no tolerance admits.
    fn compare(&self, region: &Region, form: Form, most_runs: usize) -> Vec<Finding> {
        let Self { site, chart, models, checks, .. } = self;
        let mut cases: Vec<(usize, Place)> = Vec::new();
        for (index, Check { place, .. }) in
            checks.iter().enumerate().filter(|(_, check)| region.holds(&check.place))
        {
            // Where the nearest corner serves alone, the model jumps in the middle. Both sides must hold.
            let nudged = |by: f64| {
                place
                    .iter()
                    .zip(&region.ends)
                    .map(|(at, (low, high))| (at + by * (high - low)).clamp(*low, *high))
                    .collect()
            };
            let jumps = region.power.is_none()
                && region.corners.iter().all(|corner| chart.anchors[*corner].place != *place);
            cases.extend(
                (if jumps { &[-NUDGE, NUDGE][..] } else { &[0.0] })
                    .iter()
                    .map(|by| (index, nudged(*by))),
            );
        }
        let count = |check: usize| checks[check].base.len().min(most_runs);
        let tasks: Vec<_> = cases
            .iter()
            .flat_map(|case| (0..count(case.0) as u64).map(move |run| (case, run)))
            .collect();
        let run = |((check, near), run): &(&(usize, Place), u64)| {
            lumped_run(
                site,
                chart,
                &models[form as usize],
                region,
                [&checks[*check].place, near],
                *run,
            )
        };
        let mut runs = site.each(&tasks, run).into_iter();
        let finding = |(check, _): &(usize, Place)| {
            let lumped: Vec<Measured> =
                runs.by_ref().take(count(*check)).map(Result::unwrap_or_default).collect();
            Finding::new(*check, &chart.measures, &checks[*check].base, &lumped)
        };
        cases.iter().map(finding).collect()
    }

    fn best_way(&self, region: &Region) -> (Form, Option<u8>) {
        let is_tree = |corner: &usize| {
            self.observed[*corner]
                .forms
                .as_ref()
                .is_ok_and(|[form, _]| form.method == Method::Tree.name())
        };
        let score = |(form, power)| {
            let findings = self.compare(
                &Region { power, ..region.clone() },
                form,
                self.study.replications as usize,
            );
            findings.iter().map(|finding| finding.bound().min(1e3).powi(2)).sum::<f64>()
                / findings.len() as f64
        };
        let ways = WAYS
            .into_iter()
            .filter(|_| region.corners.len() > 1 && region.corners.iter().all(is_tree));
        let best = ways
            .map(|way| (way, score(way)))
            .reduce(|best, next| if next.1 < CLEARLY_BETTER * best.1 { next } else { best });
        best.map_or((Form::Full, None), |(way, _)| way)
    }

    pub(super) fn judge(&mut self, index: usize, chooses_way: bool) {
        let mut region = self.chart.regions[index].clone();
        let axes = self.chart.axes.clone();
        let describe = |place: &[f64]| regions::describe(&axes, place);
        let (remedy, severity) = if let Some((corner, error)) = self.corner_without_model(&region) {
            region.fault = Some(one_line(&format!(
                "there is no model at {}: {error}",
                describe(&self.chart.anchors[corner].place)
            )));
            (self.split(&region, |_| 0.0), 1.0)
        } else {
            if chooses_way {
                (self.forms[index], region.power) = self.best_way(&region);
            }
            let findings = self.compare(&region, self.forms[index], usize::MAX);
            let worst_error = |measure: usize| {
                let errors = findings.iter().map(|finding| finding.agreements[measure].error);
                errors.max_by(|a, b| a.mean.abs().total_cmp(&b.mean.abs()))
            };
            region.errors = (0..self.chart.measures.len()).filter_map(worst_error).collect();
            let open = findings.iter().filter_map(|finding| Some((finding, finding.worst()?)));
            let worst = open.max_by(|(a, of_a), (b, of_b)| {
                a.is_off(of_a).cmp(&b.is_off(of_b)).then(a.severity().total_cmp(&b.severity()))
            });
            region.fault = worst.map(|(finding, agreement)| {
                checks::fault(agreement, &describe(&self.checks[finding.check].place))
            });
            let remedy = worst.filter(|(_, agreement)| !checks::is_hopeless(agreement)).and_then(
                |(finding, agreement)| {
                    if finding.is_off(agreement) {
                        return self.improve(&region, &self.checks[finding.check].place, &findings);
                    }
                    // Those with the fewest runs first, as they may yet show that the region must be split.
                    let runs = |finding: &Finding| self.checks[finding.check].base.len();
                    let open = || findings.iter().filter(|finding| finding.worst().is_some());
                    let fewest = open().map(runs).min();
                    let mut checks: Vec<_> =
                        open().filter(|it| Some(runs(it)) == fewest).map(|it| it.check).collect();
                    checks.dedup();
                    Some(Remedy::Replicate(checks))
                },
            );
            (remedy, worst.map_or(0.0, |(finding, _)| finding.severity().clamp(1.0, MOST_SEVERITY)))
        };
        let volume: f64 = self
            .chart
            .axes
            .iter()
            .zip(&region.ends)
            .map(|(axis, ends)| regions::extent(axis, *ends))
            .product();
        self.remedies[index] = remedy.map(|remedy| {
            let urgency = volume * severity / (self.cost(&remedy) as f64).sqrt();
            (remedy, urgency)
        });
        self.chart.regions[index] = region;
    }

    /// An error at a corner is that of its own model, and any other is taken for one of interpolation.
    fn improve(&self, region: &Region, place: &[f64], findings: &[Finding]) -> Option<Remedy> {
        let corner = self.anchor_at(place).filter(|anchor| region.corners.contains(anchor));
        let can_lengthen = |anchor: &usize| {
            (self.observed[*anchor].runs.len() as u64) < MOST_LENGTHENING * self.study.replications
        };
        let is_between = |place: &[f64], axis: usize| {
            region.ends[axis].0 < place[axis] && place[axis] < region.ends[axis].1
        };
        // A check that lies between the ends of several axes lays a part of its error on each.
        let blame = |axis: usize| {
            let share = |finding: &Finding| {
                let own = &self.checks[finding.check].place;
                let axes = (0..own.len()).filter(|axis| is_between(own, *axis)).count();
                if is_between(own, axis) { finding.severity().min(1e3) / axes as f64 } else { 0.0 }
            };
            if is_between(place, axis) {
                findings.iter().map(share).fold(1e-9, f64::max)
            } else {
                0.0
            }
        };
        corner.filter(can_lengthen).map(Remedy::Observe).or_else(|| self.split(region, blame))
    }

    /// Along the axis with most blame, or else the widest.
    fn split(&self, region: &Region, blame: impl Fn(usize) -> f64) -> Option<Remedy> {
        let axes = &self.chart.axes;
        let each = (0..axes.len()).filter_map(|axis| {
            Some((
                blame(axis),
                regions::extent(&axes[axis], region.ends[axis]),
                regions::halves(axes, &region.ends, axis)?,
            ))
        });
        each.max_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)))
            .map(|(.., halves)| Remedy::Split(halves))
    }
}

/// A run at `place`, with the lumped model of `near`.
pub(super) fn lumped_run<M: Model, B: Model>(
    site: &Site<'_, M, B>,
    chart: &Chart,
    models: &[AnchorModel<B>],
    region: &Region,
    [place, near]: [&[f64]; 2],
    run: u64,
) -> Result<Measured> {
    let lumped = (within(chart, models, region, near)?, &chart.qualified[..]);
    site.run(&regions::values(&chart.axes, place), HELD_OUT + run, Some(lumped))
}
