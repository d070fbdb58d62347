//! Spends a study's budget: observes, validates, and refines the region where that gains most.

mod judging;

use devs_core::__private::Progress;
use devs_core::__private::study::{Anchor, AnchorModel, Chart, Region, Site, Target};
use devs_core::lump::{Method, Observable};
use devs_core::{Error, ErrorKind, Model, Result};

use super::anchors::{self, Form, Observed, column};
use super::checks::{self, Check};
use super::regions::{self, Ends, Place};
use super::{Study, refusal};
use crate::emit::study::AnchorTables;
use crate::thresholds::study::MOST_LEVELS;
use crate::wording::listed;
use judging::lumped_run;

/// Checks take the replications from here on, and observations those from 0.
const HELD_OUT: u64 = 1_000_000;

/// What would help a region that is not yet valid.
#[derive(Clone)]
enum Remedy {
    /// Twice the runs at these checks.
    Replicate(Vec<usize>),
    /// Twice the observation at this anchor.
    Observe(usize),
    Split([Ends; 2]),
}

struct Search<'a, M: Model, B: Model> {
    study: &'a Study,
    site: &'a Site<'a, M, B>,
    method: Option<Method>,
    chart: Chart,
    /// One for each anchor, as are the models of each form.
    observed: Vec<Observed>,
    models: [Vec<AnchorModel<B>>; 2],
    checks: Vec<Check>,
    /// For each region, the form of its models, and then what would help it and how urgent that is.
    forms: Vec<Form>,
    remedies: Vec<Option<(Remedy, f64)>>,
    progress: Progress,
}

pub(super) fn run<M: Model, B: Observable>(
    study: &Study,
    site: &Site<'_, M, B>,
    chart: Chart,
) -> Result<(Chart, Vec<AnchorTables>)> {
    let too_many = || {
        Error::new(
            ErrorKind::Limit,
            format_args!("a study can have at most {} combinations of `values`", MOST_LEVELS),
        )
    };
    let first = regions::first(&chart.axes).ok_or_else(too_many)?;
    let progress = Progress::new("lumping");
    let mut search = Search {
        study,
        site,
        method: Some(Method::Tree),
        chart,
        observed: Vec::new(),
        models: Default::default(),
        forms: Vec::new(),
        checks: Vec::new(),
        remedies: Vec::new(),
        progress,
    };
    search.begin(first)?;
    while let Some((region, remedy)) = search.most_urgent() {
        if search.chart.base_runs + search.cost(&remedy) <= study.budget {
            search.apply(region, remedy)?;
        } else {
            search.remedies[region] = None;
            search.chart.regions[region]
                .fault
                .iter_mut()
                .for_each(|fault| *fault += ", and the budget is spent");
        }
    }
    Ok(search.finish())
}

impl<M: Model, B: Observable> Search<'_, M, B> {
    fn begin(&mut self, first: Vec<Ends>) -> Result<()> {
        let (cost, budget) =
            (self.cost_of_opening(&first, self.study.replications), self.study.budget);
        if cost > budget {
            return Err(refusal(format_args!(
                "the corners of these ranges take {cost} runs of the base, and the budget is {budget}"
            )));
        }
        let corners: Vec<_> = self
            .missing_corners(&first)
            .into_iter()
            .map(|place| (place, self.study.replications))
            .collect();
        // Only `tree` can be blended, but it takes only jobs. One corner tells.
        self.observe(&corners[..1])?;
        if self.observed[0].forms.is_err() && self.study.lump(None).options.method.is_none() {
            self.method = None;
            self.observe(&corners[..1])?;
            self.method = self.observed[0].forms.is_err().then_some(Method::Tree);
        }
        self.observe(&corners[1..])?;
        self.choose_measures()?;
        first.into_iter().try_for_each(|ends| self.open(ends))
    }

    /// By default, all that both models report and that a relative error can judge.
    fn choose_measures(&mut self) -> Result<()> {
        let Some(anchor) = self.observed.iter().position(|observed| observed.forms.is_ok()) else {
            let place = regions::describe(&self.chart.axes, &self.chart.anchors[0].place);
            return self.observed[0].forms.as_ref().map(drop).map_err(|error| {
                Error::new(error.kind(), format_args!("cannot lump at {place}: {error}"))
            });
        };
        let place = self.chart.anchors[anchor].place.clone();
        let alone = Region {
            ends: place.iter().map(|at| (*at, *at)).collect(),
            corners: vec![anchor],
            ..Region::default()
        };
        let names: Vec<String> = lumped_run(
            self.site,
            &self.chart,
            &self.models[Form::Full as usize],
            &alone,
            [&place, &place],
            0,
        )?
        .values
        .into_iter()
        .map(|(name, _)| name)
        .collect();
        if let Some(Target { measure, .. }) =
            self.study.targets.iter().find(|target| !names.contains(&target.measure))
        {
            let known = listed(names.iter().map(|name| format!("`{name}`")));
            return Err(refusal(format_args!(
                "there is no measure `{measure}` outside the component; the model reports {known}"
            )));
        }
        let named = &self.study.targets;
        if named.iter().any(|target| target.relative.is_some()) {
            self.chart.measures.clone_from(named);
            return Ok(());
        }
        for measure in names {
            let absolute = named
                .iter()
                .find(|target| target.measure == measure)
                .and_then(|target| target.absolute);
            let values: Vec<f64> = self
                .observed
                .iter()
                .flat_map(|observed| column(&observed.runs, &measure))
                .collect();
            if absolute.is_none() && values.iter().any(|value| !value.is_normal()) {
                self.chart.left_out.push((
                    measure,
                    "which is zero or undefined in some runs; give it an absolute tolerance"
                        .to_owned(),
                ));
            } else {
                self.chart.measures.push(Target {
                    measure,
                    relative: Some(self.study.tolerance),
                    absolute,
                });
            }
        }
        if self.chart.measures.is_empty() {
            return Err(refusal(
                "the model reports no measure outside the component that is always defined and not zero, so nothing can be validated",
            ));
        }
        Ok(())
    }

    fn most_urgent(&self) -> Option<(usize, Remedy)> {
        let open = self
            .remedies
            .iter()
            .enumerate()
            .filter_map(|(region, remedy)| Some((region, remedy.as_ref()?)));
        open.max_by(|(_, a), (_, b)| a.1.total_cmp(&b.1))
            .map(|(region, (remedy, _))| (region, remedy.clone()))
    }

    /// The most runs of the base that it takes.
    fn cost(&self, remedy: &Remedy) -> u64 {
        match remedy {
            Remedy::Replicate(checks) => {
                checks.iter().map(|check| self.checks[*check].base.len() as u64).sum()
            }
            Remedy::Observe(anchor) => 2 * self.observed[*anchor].runs.len() as u64,
            Remedy::Split(halves) => self.cost_of_opening(halves, self.runs_for_new(halves)),
        }
    }

    fn cost_of_opening(&self, boxes: &[Ends], runs: u64) -> u64 {
        let checks = |ends: &Ends| {
            1 + ends.iter().filter(|(low, high)| low < high).count() as u64
                + u64::from(ends.iter().any(|(low, high)| low < high))
        };
        self.missing_corners(boxes).len() as u64 * runs
            + boxes.iter().map(checks).sum::<u64>() * self.study.replications
    }

    /// Where neighbours needed long observations, so will a new anchor.
    fn runs_for_new(&self, boxes: &[Ends]) -> u64 {
        let known = boxes
            .iter()
            .flat_map(|ends| regions::corners(ends))
            .filter_map(|place| self.anchor_at(&place));
        known
            .map(|anchor| self.observed[anchor].runs.len() as u64 / 2)
            .fold(self.study.replications, u64::max)
    }

    fn anchor_at(&self, place: &[f64]) -> Option<usize> {
        self.chart.anchors.iter().position(|anchor| anchor.place == place)
    }

    fn missing_corners(&self, boxes: &[Ends]) -> Vec<Place> {
        let mut missing = Vec::new();
        for place in boxes.iter().flat_map(|ends| regions::corners(ends)) {
            if self.anchor_at(&place).is_none() && !missing.contains(&place) {
                missing.push(place);
            }
        }
        missing
    }

    fn apply(&mut self, region: usize, remedy: Remedy) -> Result<()> {
        match remedy {
            Remedy::Replicate(checks) => {
                self.replicate(&checks)?;
                self.judge_again(
                    |search, region| {
                        checks.iter().any(|check| region.holds(&search.checks[*check].place))
                    },
                    false,
                );
            }
            Remedy::Observe(anchor) => {
                self.observe(&[(
                    self.chart.anchors[anchor].place.clone(),
                    2 * self.observed[anchor].runs.len() as u64,
                )])?;
                self.judge_again(|_, region| region.corners.contains(&anchor), true);
            }
            Remedy::Split(halves) => {
                let runs = self.runs_for_new(&halves);
                self.observe(
                    &self
                        .missing_corners(&halves)
                        .into_iter()
                        .map(|place| (place, runs))
                        .collect::<Vec<_>>(),
                )?;
                self.chart.regions.remove(region);
                self.remedies.remove(region);
                self.forms.remove(region);
                halves.into_iter().try_for_each(|ends| self.open(ends))?;
            }
        }
        Ok(())
    }

    /// Observes each place for so many runs, in place of any earlier observation there.
    fn observe(&mut self, places: &[(Place, u64)]) -> Result<()> {
        self.spend(places.iter().map(|(_, runs)| runs).sum());
        let Self { study, site, method, chart, .. } = &*self;
        let outcomes = site.each(places, |(place, runs)| {
            anchors::observe(site, study.lump(*method), &regions::values(&chart.axes, place), *runs)
        });
        for ((place, _), observed) in places.iter().zip(outcomes) {
            let observed = observed.map_err(|error| self.at(place, &error))?;
            let models =
                match observed.forms.clone() {
                    Ok(forms) => forms
                        .map(|tables| anchors::model(tables, self.study.lump(None).sources.given)),
                    Err(error) => [error.clone(), error]
                        .map(|error| AnchorModel::new(move || Err(error.clone()))),
                };
            self.chart.qualified.extend(observed.runs.iter().flat_map(|run| run.qualified.clone()));
            self.chart.qualified.sort();
            self.chart.qualified.dedup();
            let anchor = self.anchor_at(place).unwrap_or(self.observed.len());
            put(
                &mut self.chart.anchors,
                anchor,
                Anchor { place: place.clone(), jobs: observed.jobs },
            );
            put(&mut self.observed, anchor, observed);
            self.models.iter_mut().zip(models).for_each(|(all, model)| put(all, anchor, model));
        }
        Ok(())
    }

    /// Adds a region whose corners have been observed, and validates it.
    fn open(&mut self, ends: Ends) -> Result<()> {
        let corners =
            regions::corners(&ends).iter().filter_map(|place| self.anchor_at(place)).collect();
        let region = Region { ends, corners, ..Region::default() };
        let known = self.checks.len();
        if self.corner_without_model(&region).is_none() {
            let places = checks::places(&self.chart, &region, &self.observed);
            let new: Vec<_> = places
                .into_iter()
                .filter(|place| self.checks.iter().all(|check| check.place != *place))
                .collect();
            self.checks.extend(new.into_iter().map(|place| Check { place, base: Vec::new() }));
        }
        self.replicate(&(known..self.checks.len()).collect::<Vec<_>>())?;
        self.chart.regions.push(region);
        self.remedies.push(None);
        self.forms.push(Form::Full);
        self.judge(self.remedies.len() - 1, true);
        Ok(())
    }

    /// Doubles the runs of the base at these checks, or makes their first.
    fn replicate(&mut self, checks: &[usize]) -> Result<()> {
        let new = |check: &usize| {
            let (check, done) = (*check, self.checks[*check].base.len() as u64);
            (done..(2 * done).max(self.study.replications))
                .map(move |replication| (check, replication))
        };
        let tasks: Vec<(usize, u64)> = checks.iter().flat_map(new).collect();
        self.spend(tasks.len() as u64);
        let Self { site, chart, checks, .. } = &*self;
        let runs = site.each(&tasks, |(check, replication)| {
            site.run(
                &regions::values(&chart.axes, &checks[*check].place),
                HELD_OUT + replication,
                None,
            )
        });
        for ((check, _), run) in tasks.into_iter().zip(runs) {
            let run = run.map_err(|error| self.at(&self.checks[check].place, &error))?;
            self.checks[check].base.push(run);
        }
        Ok(())
    }

    fn spend(&mut self, runs: u64) {
        self.chart.base_runs += runs;
        let valid = self.chart.regions.iter().filter(|region| region.fault.is_none()).count();
        let (regions, spent, budget) =
            (self.chart.regions.len(), self.chart.base_runs, self.study.budget);
        self.progress.begin(&format!(
            "lumping: {valid} of {regions} regions valid, {spent} of at most {budget} runs"
        ));
    }

    fn at(&self, place: &[f64], error: &Error) -> Error {
        let place = regions::describe(&self.chart.axes, place);
        Error::new(
            error.kind(),
            format_args!("the base model fails at {place}, within the study's ranges: {error}"),
        )
    }

    fn corner_without_model(&self, region: &Region) -> Option<(usize, &Error)> {
        region
            .corners
            .iter()
            .find_map(|corner| Some((*corner, self.observed[*corner].forms.as_ref().err()?)))
    }

    fn judge_again(&mut self, is_touched: impl Fn(&Self, &Region) -> bool, chooses_way: bool) {
        for region in 0..self.remedies.len() {
            if is_touched(self, &self.chart.regions[region]) {
                self.judge(region, chooses_way);
            }
        }
    }

    /// Keeps only the models that a valid region needs.
    fn finish(mut self) -> (Chart, Vec<AnchorTables>) {
        let (all, mut kept, mut tables) =
            (std::mem::take(&mut self.chart.anchors), Vec::new(), Vec::new());
        for (region, form) in self.chart.regions.iter_mut().zip(self.forms) {
            region.corners.retain(|_| region.fault.is_none());
            for corner in &mut region.corners {
                *corner =
                    kept.iter().position(|known| *known == (*corner, form)).unwrap_or_else(|| {
                        kept.push((*corner, form));
                        self.chart.anchors.push(all[*corner].clone());
                        tables.extend(
                            self.observed[*corner]
                                .forms
                                .iter()
                                .map(|forms| forms[form as usize].clone()),
                        );
                        kept.len() - 1
                    });
            }
        }
        (self.chart, tables)
    }
}

/// Replaces an item, or adds one at the end.
fn put<T>(list: &mut Vec<T>, index: usize, item: T) {
    list.splice(index..list.len().min(index + 1), [item]);
}
