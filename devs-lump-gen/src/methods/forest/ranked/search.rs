//! Chooses the tables of a stage's speeds, one after another, as long as each makes the sampled stays clearly likelier.

use std::sync::Arc;

use devs_core::__private::jobs::Pace;
use devs_core::__private::v4::{Axis, Peers, Power, Quantity, Ranked, SpeedTable};

use super::axes::{self, Offer};
use super::likelihood::{Grid, Likelihood, Page, RANGE};
use super::minimise::climb;
use super::walk;
use super::work::WorkLaw;
use crate::evidence::sample_path::SamplePath;
use crate::parallel;
use crate::survey::Survey;
use crate::thresholds::ranked::*;

/// The sample is kept in so many parts, which are worked on side by side.
const PAGES: usize = 8;

/// A table: whether it is by kind, and the indices of its offers.
type Choice = (bool, Vec<usize>);

pub(super) struct Search<'a> {
    survey: &'a Survey,
    stage: u8,
    has_other_stages: bool,
    offers: Arc<[Offer]>,
    likelihood: Likelihood,
    chosen: Vec<Choice>,
    /// Those that promised much and gave little.
    rejected: Vec<Choice>,
    /// Those of the speeds of all tables, one after another.
    logarithms: Vec<f64>,
    value: f64,
    stays: usize,
}

impl<'a> Search<'a> {
    /// One for each stage in which jobs take time. The first paths are the observed ones.
    pub(super) fn begin(survey: &'a Survey, paths: &[&SamplePath], order: &Ranked) -> Vec<Self> {
        let offers: Arc<[Offer]> = axes::offers(survey, paths, order).into();
        let flat = |offer: &Offer| SpeedTable {
            stage: 0,
            by_kind: false,
            axes: vec![offer.fine.clone()].into(),
            values: vec![1.0; offer.fine.cuts.len() + 1].into(),
        };
        let measured = Ranked { speeds: offers.iter().map(flat).collect(), ..order.clone() };
        let Ok(pace) = Pace::new(&measured, survey.features.len(), u64::MAX) else {
            return Vec::new();
        };
        let jobs: usize = paths.iter().map(|path| path.usable.len()).sum();
        let budget = (ROWS_PER_OBSERVED * survey.observed_exits.len()).clamp(ROWS[0], ROWS[1]);
        let page = |page: usize| {
            let own: Vec<_> = paths
                .iter()
                .enumerate()
                .skip(page)
                .step_by(PAGES)
                .map(|(index, path)| (*path, index < survey.observed.len()))
                .collect();
            let share =
                own.iter().map(|(path, _)| path.usable.len()).sum::<usize>() as f64 / jobs as f64;
            walk::sheets(survey, &own, (&measured, &pace), (share * budget as f64) as usize)
                .into_iter()
        };
        let mut sheets = parallel::map(0..PAGES, page);
        let of_stage = |stage: u8| {
            let pages: Vec<Page> =
                sheets.iter_mut().filter_map(Iterator::next).map(Page::from).collect();
            let (chosen, rejected, logarithms) = Default::default();
            let mut search = Self {
                survey,
                stage,
                has_other_stages: !order.milestones.is_empty(),
                offers: Arc::clone(&offers),
                stays: pages.iter().map(|page| page.sheet.stays.len()).sum(),
                likelihood: Likelihood { pages, law: WorkLaw::default(), neighbours: Vec::new() },
                chosen,
                rejected,
                logarithms,
                value: 0.0,
            };
            (search.stays > 0).then(|| search.regroup())?;
            Some(search)
        };
        (0..=order.milestones.len() as u8).filter_map(of_stage).collect()
    }

    /// For each stay.
    pub(super) fn likelihood(&self) -> f64 {
        self.value / self.stays as f64
    }

    fn axes(&self, (_, offers): &Choice) -> Vec<&Axis> {
        offers
            .iter()
            .map(|index| {
                if offers.len() == 1 {
                    &self.offers[*index].fine
                } else {
                    &self.offers[*index].coarse
                }
            })
            .collect()
    }

    fn grid(&self, choice @ (by_kind, offers): &Choice) -> Grid {
        let axis = |(index, axis): (&usize, &Axis)| {
            let range = |cut: &f64| axis.cuts.partition_point(|own| own <= cut) as u16;
            (
                *index,
                [0].into_iter().chain(self.offers[*index].fine.cuts.iter().map(range)).collect(),
                axis.cuts.len() + 1,
            )
        };
        let axes: Vec<_> = offers.iter().zip(self.axes(choice)).map(axis).collect();
        let lines = if *by_kind { self.survey.kinds.names.len() } else { 1 };
        Grid {
            by_kind: *by_kind,
            cells: axes.iter().fold(lines, |cells, axis| cells * axis.2),
            axes,
        }
    }

    fn climb(&mut self, calls: usize) {
        let enough = LEAST_GAIN * self.stays as f64 / 10.0;
        self.value = climb(&mut self.logarithms, (calls, enough), |point, gradient, curvature| {
            self.likelihood.evaluate(point, gradient, curvature)
        });
    }

    /// Fits the law of the work anew, and then the speeds to it.
    fn regroup(&mut self) {
        self.likelihood.integrate(&self.logarithms);
        let pages = || self.likelihood.pages.iter();
        let (stays, works): (Vec<_>, Vec<_>) = (
            pages().flat_map(|page| &page.sheet.stays).collect(),
            pages().flat_map(|page| page.works.iter().copied()).collect(),
        );
        self.likelihood.law = WorkLaw::fit(self.survey, self.stage, &stays, &works);
        self.climb(if self.chosen.is_empty() { 1 } else { CALLS[0] });
    }

    /// Adds tables until there are so many, or none helps.
    pub(super) fn extend(&mut self, tables: usize) {
        while self.chosen.len() < tables && self.rejected.len() < MOST_REJECTED {
            let mut offers = self.most_promising();
            // Far from the best speeds, the score test misleads. So the first table is chosen by trying.
            if offers.len() > 1 {
                let gain = |choice: Choice| {
                    let before = self.add(&choice, CALLS[0]);
                    let value = self.value - self.cost(&choice);
                    self.take_back(before);
                    (value, choice)
                };
                offers = offers
                    .into_iter()
                    .map(gain)
                    .max_by(|a, b| a.0.total_cmp(&b.0))
                    .into_iter()
                    .map(|(_, choice)| choice)
                    .collect();
            }
            let (Some(choice), value) = (offers.pop(), self.value) else { return };
            let before = self.add(&choice, CALLS[1]);
            if self.value - value
                > self.least_gain(&choice) + self.cost(&choice) + self.promise(&choice).1 / 2.0
            {
                self.chosen.push(choice);
                self.regroup();
            } else {
                self.rejected.push(choice);
                self.take_back(before);
            }
        }
    }

    fn is_of_wear(&self, choice: &Choice) -> bool {
        self.axes(choice)
            .iter()
            .any(|axis| matches!(axis.quantity, Quantity::Age | Quantity::Admitted))
    }

    /// Wear shows only in the observations.
    fn least_gain(&self, choice: &Choice) -> f64 {
        let (stays, is_of_wear) = (
            self.likelihood.pages.iter().flat_map(|page| &page.sheet.stays),
            self.is_of_wear(choice),
        );
        LEAST_GAIN * stays.filter(|stay| stay.is_observed || !is_of_wear).count() as f64
    }

    /// What a table must gain besides, if it is the first to need the places of the jobs in other stages.
    fn cost(&self, choice: &Choice) -> f64 {
        let spans =
            |choice: &Choice| self.axes(choice).iter().any(|axis| axis.quantity.spans_stages());
        let is_first = self.has_other_stages && spans(choice) && !self.chosen.iter().any(spans);
        PLACES_GAIN * f64::from(is_first) * self.stays as f64
    }

    /// Adds a table and climbs. Gives the logarithms and the number of neighbours as they were.
    fn add(&mut self, choice: &Choice, calls: usize) -> (Vec<f64>, usize) {
        let (grid, first, before) = (
            self.grid(choice),
            self.logarithms.len(),
            (self.logarithms.clone(), self.likelihood.neighbours.len()),
        );
        parallel::map(&mut self.likelihood.pages, |page| {
            let mut cells = Vec::with_capacity(page.sheet.spans.len());
            page.sheet.stays.iter().for_each(|stay| {
                grid.each_cell(&page.sheet, stay, |cell| cells.push((first + cell) as u32))
            });
            page.cells.push(cells);
        });
        self.likelihood
            .neighbours
            .extend(grid.neighbours().map(|pair| pair.map(|cell| first + cell)));
        self.logarithms.resize(first + grid.cells, 0.0);
        self.climb(calls);
        before
    }

    fn take_back(&mut self, (logarithms, neighbours): (Vec<f64>, usize)) {
        self.likelihood.pages.iter_mut().for_each(|page| drop(page.cells.pop()));
        self.likelihood.neighbours.truncate(neighbours);
        self.logarithms = logarithms;
        self.climb(1);
    }

    /// The most promising table, or at first that for each way to count the jobs ahead. Pairs are made of the
    /// quantities that promise most by themselves, or are in use.
    fn most_promising(&self) -> Vec<Choice> {
        let ranked = |choices: Vec<Vec<usize>>| {
            let ways = [false, true].into_iter().take(self.survey.kinds.names.len().min(2));
            let mut choices: Vec<Choice> = choices
                .into_iter()
                .flat_map(|offers| ways.clone().map(move |by_kind| (by_kind, offers.clone())))
                .collect();
            choices.retain(|choice| self.grid(choice).cells <= MOST_CELLS);
            let mut all = parallel::map(choices, |choice| (self.promise(&choice).0, choice));
            all.sort_by(|a, b| b.0.total_cmp(&a.0));
            all
        };
        let singles = ranked((0..self.offers.len()).map(|index| vec![index]).collect());
        let is_wear = |index: &usize| {
            matches!(self.offers[*index].fine.quantity, Quantity::Age | Quantity::Admitted)
        };
        let mut parts: indexmap::IndexSet<usize> =
            singles.iter().map(|(_, choice)| choice.1[0]).filter(|index| !is_wear(index)).collect();
        parts.truncate(PAIRED);
        // These may matter only together with another.
        let is_setting = |index: &usize| {
            matches!(
                self.offers[*index].fine.quantity,
                Quantity::Level(_) | Quantity::Phase(_) | Quantity::Own(_)
            )
        };
        parts.extend(
            self.chosen
                .iter()
                .flat_map(|choice| choice.1.iter().copied())
                .chain((0..self.offers.len()).filter(is_setting)),
        );
        let peers = |index: &usize| {
            if let Quantity::Ahead(peers, _) = self.offers[*index].fine.quantity {
                Some(peers)
            } else {
                None
            }
        };
        parts.extend(
            (0..self.offers.len()).filter(|index| matches!(peers(index), Some(Peers::Key(_)))),
        );
        parts.sort();
        let pairs =
            (0..parts.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
        let pairs =
            ranked(pairs.map(|(first, second)| vec![parts[first], parts[second]]).collect());
        let is_open = |choice: &Choice| {
            // By itself, a feature of the job is part of its work.
            !matches!(self.axes(choice)[..], [Axis { quantity: Quantity::Own(_), .. }])
                && !self.chosen.contains(choice)
                && self.rejected.iter().all(|other| other.1 != choice.1)
        };
        let mut open: Vec<_> = singles
            .into_iter()
            .chain(pairs)
            .filter(|(promise, choice)| *promise > 0.0 && is_open(choice))
            .collect();
        open.sort_by(|a, b| b.0.total_cmp(&a.0));
        if !self.chosen.is_empty() || !self.rejected.is_empty() {
            // The score test understates a large gain, so a costly table gets its chance if it promises half.
            open.retain(|(promise, choice)| 2.0 * promise > self.cost(choice));
            return open.into_iter().map(|(_, choice)| choice).take(1).collect();
        }
        // Before the order is known, the jobs that gather behind a slow one would seem to have slowed it.
        let mut known = Vec::new();
        let mut is_new = |choice: &Choice| {
            choice.1.iter().rev().find_map(peers).is_some_and(|own| {
                !known.contains(&own) && {
                    known.push(own);
                    true
                }
            })
        };
        // And the number inside would stand in for the clock.
        let is_of_clock = |choice: &Choice| {
            self.is_of_wear(choice)
                || self.axes(choice).iter().any(|axis| matches!(axis.quantity, Quantity::Phase(_)))
        };
        let all = open.iter().map(|(_, choice)| choice);
        let of_clock = all.clone().find(|choice| choice.1.len() == 1 && is_of_clock(choice));
        let offers: Vec<_> = all.filter(|choice| is_new(choice)).chain(of_clock).collect();
        let best = open.first().map(|(_, choice)| choice).filter(|_| known.is_empty());
        offers
            .into_iter()
            .chain(best)
            .cloned()
            .collect::<indexmap::IndexSet<_>>()
            .into_iter()
            .collect()
    }

    /// What a table should gain by Rao's score test beyond chance, and its degrees of freedom. Explored runs
    /// are all young and differ in other ways too, so only the observations can show wear.
    fn promise(&self, choice: &Choice) -> (f64, f64) {
        let grid = self.grid(choice);
        let is_wear = self.is_of_wear(choice);
        let (mut sums, mut own, mut met) =
            (vec![[0.0_f32; 2]; grid.cells], vec![0.0_f32; grid.cells], Vec::new());
        for Page { sheet, shares, slopes, .. } in &self.likelihood.pages {
            for (stay, slope) in
                sheet.stays.iter().zip(slopes).filter(|(stay, _)| stay.is_observed || !is_wear)
            {
                let (mut shares, mut last) = (shares[stay.rows.clone()].iter(), usize::MAX);
                grid.each_cell(sheet, stay, |cell| {
                    met.extend((std::mem::replace(&mut last, cell) != cell).then_some(cell));
                    own[cell] += *slope as f32 * shares.next().unwrap_or(&0.0);
                });
                own[last] += 1.0;
                for cell in met.drain(..) {
                    let score = std::mem::take(&mut own[cell]);
                    sums[cell] = [sums[cell][0] + score, sums[cell][1] + score * score];
                }
            }
        }
        let terms = sums.iter().map(|[score, variance]| {
            [score * score, *variance].map(|it| f64::from(it / (variance + SCORE_DAMPING)))
        });
        let [gain, freedom] =
            terms.fold([0.0; 2], |sum, term| [sum[0] + term[0], sum[1] + term[1]]);
        (gain / 2.0 - freedom, freedom)
    }

    pub(super) fn finish(mut self) -> (Vec<SpeedTable>, Vec<Power>) {
        self.climb(CALLS[1]);
        let (mut first, mut speeds) = (0, Vec::new());
        for (table, choice) in self.chosen.iter().enumerate() {
            let grid = self.grid(choice);
            let mut values = vec![None; grid.cells];
            for cell in self.likelihood.pages.iter().flat_map(|page| &page.cells[table]) {
                values[*cell as usize - first] = Some(self.logarithms[*cell as usize]);
            }
            // A cell that no job was in goes as the nearest that one was in.
            let neighbours: Vec<_> = grid.neighbours().collect();
            while let filled @ [_, ..] = &neighbours
                .iter()
                .flat_map(|&[a, b]| [[a, b], [b, a]])
                .filter(|[to, from]| values[*to].is_none() && values[*from].is_some())
                .collect::<Vec<_>>()[..]
            {
                filled.iter().for_each(|[to, from]| values[*to] = values[*to].or(values[*from]));
            }
            let values = values
                .into_iter()
                .map(|value| rounded(value.unwrap_or(0.0).clamp(RANGE[0], RANGE[1]).exp()))
                .collect();
            speeds.push(SpeedTable {
                stage: self.stage,
                by_kind: choice.0,
                axes: self.axes(choice).into_iter().cloned().collect(),
                values,
            });
            first += grid.cells;
        }
        (speeds, self.likelihood.law.powers)
    }
}

/// To four digits, so that the source reads well.
pub(super) fn rounded(speed: f64) -> f32 {
    format!("{speed:.3e}").parse().unwrap_or(1.0)
}
