//! The comparisons that every model of jobs undergoes: with the records, and with runs of the base.

use std::ops::Range;
use std::sync::Arc;

use devs_core::__private::v3::Week;
use devs_core::{Result, Time};

use super::measures::{Profile, Scheme};
use crate::evidence::sample_path::{SamplePath, Visit};
use crate::evidence::{Evidence, Observation};
use crate::explore::base::{Base, replay};
use crate::explore::workload::Workload;
use crate::explore::{self, Condition, Explored};
use crate::noise::Paired;
use crate::thresholds::judge::{
    FEWEST_DRIVEN, JOBS_WANTED, MOST_REPLAYS, REPLAYS_FOR_VERDICT, SETTLING_PART,
};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// At the observed load, where the base was explored. It decides the verdict.
    Observed,
    /// At another load or mix.
    Other,
    /// All of an observation that cannot be explored. It ranks, since a real system drifts and the
    /// held-out part then misleads.
    FittedOn,
    /// Its last part, for a model that was fitted without it. It decides the verdict.
    HeldOut,
}

pub(super) struct Trial<'a> {
    pub(super) name: &'a str,
    pub(super) purpose: Purpose,
    /// The base's jobs, of which the usable ones are compared.
    pub(super) reference: SamplePath,
    /// The observation that they are of, if any.
    pub(super) record: Option<&'a Observation>,
    /// The multiple of the observed load, unless the mix is another.
    pub(super) factor: Option<f64>,
    /// Whether its levels, settings, sizes or keys are not the observed ones.
    pub(super) varies_more_than_rates: bool,
    /// The runs that a model is driven as. Empty to replay the reference's own arrivals.
    driving: Vec<Explored>,
    /// By the scheme, and then by that of each milestone.
    profiles: Vec<Profile>,
}

/// The jobs of an observation on the real clock. Each gap of a generator stands for a job, which enters
/// with one arrival and leaves with the next. Those count the working time of `week`, since the few gaps
/// over nights and weekends would drown the rest.
pub(crate) fn recorded_jobs(
    evidence: &Evidence,
    observation: &Observation,
    week: Option<&Week>,
) -> Arc<Vec<Visit>> {
    let jobs = observation.real_jobs();
    if !evidence.is_generator() {
        return Arc::clone(jobs);
    }
    let time = |job: &Visit| week.map_or(job.arrival, |week| week.working(job.arrival));
    let gap = |pair: &[Visit]| Visit {
        arrival: time(&pair[0]),
        departure: time(&pair[1]),
        exit: pair[1].exit,
        ..pair[0]
    };
    Arc::new(jobs.windows(2).map(gap).collect())
}

pub(super) fn all<'a>(evidence: &'a Evidence, scheme: &Scheme<'a>) -> Vec<Trial<'a>> {
    let (mut trials, explored) =
        (Vec::new(), scheme.survey.map_or(&[][..], |survey| &survey.trials));
    let mut add = |name,
                   purpose,
                   reference: SamplePath,
                   record: Option<_>,
                   (factor, varies_more_than_rates),
                   driving| {
        if scheme.survey.is_none() || reference.usable.len() >= FEWEST_DRIVEN {
            let profiles = profiles_of(scheme, &reference, &reference, record.is_some());
            trials.push(Trial {
                name,
                purpose,
                reference,
                record,
                factor,
                varies_more_than_rates,
                driving,
                profiles,
            });
        }
    };
    for (index, observation) in evidence.observations.iter().enumerate() {
        let whole = scheme.survey.map_or_else(
            || {
                let visits = recorded_jobs(evidence, observation, observation.week());
                let usable =
                    observation.count_before(observation.warm).min(visits.len())..visits.len();
                SamplePath::plain(visits, usable)
            },
            |survey| survey.observed[index].clone(),
        );
        // Replayed as if they did not depend on the departures, a closed loop's arrivals mislead.
        let closed = scheme
            .survey
            .map(|survey| &survey.workloads[index])
            .filter(|workload| workload.users.is_some());
        let driven = |workload: &Workload| Explored {
            path: SamplePath::default(),
            epochs: vec![workload.epoch(whole.visits.len(), 1.0)],
            seed: index as u64,
            site: index,
        };
        let driving: Vec<_> = closed.map(driven).into_iter().collect();
        let last_part =
            observation.count_before(observation.held_out).min(whole.usable.end)..whole.usable.end;
        let parts = [
            (Purpose::FittedOn, whole.usable.clone()),
            (Purpose::HeldOut, last_part),
            (Purpose::Observed, whole.usable.clone()),
        ];
        for (purpose, part) in parts
            .into_iter()
            .filter(|(purpose, _)| (*purpose == Purpose::Observed) != explored.is_empty())
        {
            add(
                "the observation",
                purpose,
                whole.with_usable(part),
                Some(observation),
                (Some(1.0), false),
                driving.clone(),
            );
        }
    }
    for explore::Trial { condition, runs } in explored {
        let Condition { name, factor, varies_more_than_rates, .. } = condition;
        let purpose = if *factor == Some(1.0) { Purpose::Observed } else { Purpose::Other };
        let reference = SamplePath::joined(runs.iter().map(|run| settled(&run.path)).collect());
        add(name, purpose, reference, None, (*factor, *varies_more_than_rates), runs.clone());
    }
    trials
}

fn profiles_of(
    scheme: &Scheme<'_>,
    path: &SamplePath,
    reference: &SamplePath,
    is_record: bool,
) -> Vec<Profile> {
    let of = |scheme: &Scheme<'_>, path: &SamplePath| {
        scheme.profile(
            path.usable.clone(),
            |index| path.visits[index],
            1.0 / reference.rate(),
            is_record,
        )
    };
    let milestones = scheme.of_milestones();
    let at_milestones =
        milestones.iter().enumerate().map(|(index, own)| of(own, &path.until_milestone(index)));
    [of(scheme, path)].into_iter().chain(at_milestones).collect()
}

/// Without the first jobs, which found the model empty.
fn settled(path: &SamplePath) -> SamplePath {
    let Range { start, end } = path.usable;
    path.with_usable(start.max(path.visits.len() / SETTLING_PART).min(end)..end)
}

impl Trial<'_> {
    pub(super) fn week(&self) -> Option<&Week> {
        self.record?.week()
    }

    pub(super) fn run(&self, scheme: &Scheme<'_>, model: &dyn Base) -> Result<Vec<Paired>> {
        let Self { reference, record, .. } = self;
        if let (Some(first), Some(survey)) = (self.driving.first(), scheme.survey) {
            let run = |round: u64| {
                // A model that is far off may drive the clock past its range.
                let again = |run: &Explored| {
                    let pattern = (&survey.workloads[run.site], &survey.kinds);
                    settled(&run.again(model, pattern, round).unwrap_or_default())
                };
                let path = SamplePath::joined(self.driving.iter().map(again).collect());
                profiles_of(scheme, &path, reference, record.is_some())
            };
            // Where the arrivals are fixed, the model's own noise can be averaged out of the verdict.
            let is_repeated = first.epochs.is_empty() && self.purpose == Purpose::Observed;
            let rounds = if is_repeated { REPLAYS_FOR_VERDICT } else { 1 };
            return Ok(self.pair(scheme, &(0..rounds).map(run).collect::<Vec<_>>()));
        }
        let (first, Range { start, end }) = (self.run_up(), reference.usable.clone());
        // Only a survey leaves out the jobs that the end of the observation cut short.
        let horizon =
            record.filter(|_| scheme.survey.is_none()).map_or(Time::MAX, |record| record.horizon);
        let run = |seed| {
            let jobs = &reference.visits[first..];
            let mut fared = replay(model, (jobs, &reference.levels), horizon, seed as u64)?;
            let (usable, milestones) =
                (start - first..end - first, Arc::new(std::mem::take(&mut fared.milestones)));
            let visit = |index: usize| fared.of(index, &jobs[index]);
            // A log may have many millions of jobs, which are not copied.
            if self.profiles.len() == 1 {
                return Ok(vec![scheme.profile(usable, visit, 1.0 / reference.rate(), true)]);
            }
            let path = SamplePath {
                milestones,
                ..SamplePath::plain(Arc::new((0..jobs.len()).map(visit).collect()), usable)
            };
            Ok(profiles_of(scheme, &path, reference, true))
        };
        let runs = (0..(JOBS_WANTED / (end - start).max(1)).clamp(1, MOST_REPLAYS))
            .map(run)
            .collect::<Result<Vec<_>>>()?;
        Ok(self.pair(scheme, &runs))
    }

    fn pair(&self, scheme: &Scheme<'_>, runs: &[Vec<Profile>]) -> Vec<Paired> {
        let milestones = scheme.of_milestones();
        let pair = |(index, scheme): (usize, &Scheme<'_>)| {
            scheme.pair(
                &self.profiles[index],
                &runs.iter().map(|run| run[index].clone()).collect::<Vec<_>>(),
            )
        };
        [scheme].into_iter().chain(&milestones).enumerate().flat_map(pair).collect()
    }

    /// The first job to replay. A model starts empty, so it gets half as many again to fill, and at
    /// least those of twice the longest time in system.
    fn run_up(&self) -> usize {
        let SamplePath { visits, usable, .. } = &self.reference;
        let from = visits
            .get(usable.start)
            .map_or(0.0, |job| job.arrival.as_f64() - 2.0 * self.profiles[0].times.quantile(1.0));
        visits
            .partition_point(|job| job.arrival.as_f64() < from)
            .min(usable.start.saturating_sub(usable.len() / 2))
    }
}
