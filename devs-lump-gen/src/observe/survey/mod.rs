//! All that is known of the jobs that pass through a component: what they tell, which of that matters,
//! and what became of them where observed and where explored.

mod columns;
mod explore;
mod findings;
mod kinds;
pub(crate) mod order;
mod screening;

use devs_core::__private::jobs::MAX_EXITS;
use devs_core::__private::v2::{NO_LANE, Values};
use devs_core::Time;

pub(crate) use columns::Origin;
pub(crate) use kinds::{Coded, Feature, Kinds, Known};

use super::base::Base;
use super::course::{Course, Visit};
use super::drive::Workload;
use super::exits::{Exits, UNKNOWN, VANISHED};
use super::job_log::JobLog;
use super::matching::Details;
use super::{Evidence, MOST_LOGGED, Observation};
use columns::Columns;
use explore::{Explorer, Trial};

const FEWEST_JOBS: usize = 20;
/// By default, this many jobs are explored for each that was observed, but no more than `MOST_JOBS`,
/// and no more than take `MOST_TRANSITIONS` inside the component.
const JOBS_PER_OBSERVED: f64 = 50.0;
const MOST_JOBS: f64 = 1e6;
const MOST_TRANSITIONS: f64 = 6e7;

#[derive(Default)]
pub(crate) struct Survey {
    /// One for each observation, as are the next two. A job's row is its place in all of them together.
    pub(crate) observed: Vec<Course>,
    /// The index of the first job that is held out.
    pub(crate) held_out: Vec<usize>,
    pub(crate) workloads: Vec<Workload>,
    pub(crate) explored: Vec<Course>,
    /// They are made from the workload with the index `central`. Empty if nothing was explored.
    pub(crate) trials: Vec<Trial>,
    pub(crate) central: usize,
    pub(crate) exits: Exits,
    pub(crate) features: Vec<Coded>,
    pub(crate) kinds: Kinds,
    /// For each kind and exit.
    pub(crate) lanes: Vec<u8>,
    /// For each row: its class by the input map, its exit, and whether its features decide that exit.
    pub(crate) classes: Vec<u16>,
    pub(crate) observed_exits: Vec<u8>,
    pub(crate) is_exit_certain: Vec<bool>,
    /// The names of the features that decide the exit, the time and the order.
    deciding: [Vec<String>; 3],
    pub(crate) notes: Vec<String>,
    pub(crate) warnings: Vec<String>,
}

impl Survey {
    /// `budget` is the number of jobs to explore, if the modeller has set it.
    pub(super) fn new(evidence: &Evidence, budget: Option<usize>) -> Result<Self, String> {
        let mut survey = Self { exits: evidence.exits.clone(), ..Self::default() };
        let (mut logs, mut bases, mut transitions) = (Vec::new(), Vec::new(), 0);
        for observation in &evidence.observations {
            let log = observation.jobs().map_err(str::to_owned)?;
            let details = log.details.as_deref().ok_or_else(|| {
                if evidence.labels.is_some() {
                    format!(
                        "it takes logs of at most {MOST_LOGGED} jobs, unless features are named"
                    )
                } else {
                    "a trace of version 1 has no fields of jobs; observe again".to_owned()
                }
            })?;
            let trace = observation.trace();
            let steps =
                trace.map_or(0, |trace| trace.summary.transitions) as f64 / log.jobs().len() as f64;
            transitions +=
                trace.and_then(|trace| trace.summary.effort).map_or(0, |effort| effort.inner);
            let base = observation.bench.take().map(|bench| Base::new(bench, details, steps));
            survey.add(observation, log, details, base.as_ref())?;
            logs.push((log, details));
            bases.push(base);
        }
        let mut columns = Columns::read(&logs, &evidence.ports.0[0]);
        survey.classes = std::mem::take(&mut columns.classes);
        let inputs = &evidence.ports.0[0];
        let has_several_types = inputs.iter().any(|(_, own)| *own != inputs[0].1);
        survey.find_kinds(&columns, has_several_types);

        let jobs = survey.observed_exits.len() as f64;
        let affordable = MOST_TRANSITIONS * jobs / transitions as f64;
        let budget =
            budget.unwrap_or((JOBS_PER_OBSERVED * jobs).min(MOST_JOBS).min(affordable) as usize);
        let is_explored = budget > 0 && bases.iter().any(Option::is_some);
        let failures = if is_explored {
            survey.explore(&mut bases, &mut columns, has_several_types, budget)
        } else {
            Vec::new()
        };
        survey.find_order(&columns);
        findings::write(&mut survey, evidence, &logs, &failures);
        findings::write_unread(&mut survey, &columns.candidates);
        Ok(survey)
    }

    fn add(
        &mut self,
        observation: &Observation,
        log: &JobLog,
        details: &Details,
        base: Option<&Base>,
    ) -> Result<(), String> {
        if details.has_too_many_exits {
            return Err(format!(
                "jobs leave in more than {} ways, by output and outcome",
                MAX_EXITS - 1
            ));
        }
        let first_row = self.observed_exits.len() as u32;
        let visit = |((job, exit), row): ((&super::job_log::LoggedJob, &u8), u32)| Visit {
            arrival: job.arrival,
            departure: job.departure,
            row,
            exit: *exit,
        };
        let mut visits: Vec<Visit> =
            log.jobs().iter().zip(&details.exits).zip(first_row..).map(visit).collect();
        let unfinished = visits.iter().filter(|job| job.exit == UNKNOWN).count();
        if 10 * details.ambiguous > visits.len()
            && unfinished > 3 * visits.len().isqrt() + FEWEST_JOBS
        {
            return Err(format!(
                "{unfinished} jobs entered and never left, and jobs are too much alike to tell which. Give each a number of its own"
            ));
        }
        // A job has vanished if it has been inside for far longer than any that left. Where few do,
        // one of them may just be the slowest so far.
        let longest = visits
            .iter()
            .filter(|job| job.exit != UNKNOWN)
            .map(|job| job.departure - job.arrival)
            .max()
            .unwrap_or(Time::MAX);
        let has_vanished =
            |job: &&mut Visit| job.exit == UNKNOWN && job.arrival + longest + longest < log.horizon;
        visits.iter_mut().filter(has_vanished).for_each(|job| job.exit = VANISHED);
        let end = visits.iter().position(|job| job.exit == UNKNOWN).unwrap_or(visits.len());
        let course = Course { visits, usable: log.count_before(observation.warm).min(end)..end };
        let left = course.usable().iter().filter(|job| job.exit != VANISHED).count();
        if left < FEWEST_JOBS || course.span() == 0.0 {
            return Err(format!(
                "only {left} jobs passed through before the first that was still inside at the end; observe for longer"
            ));
        }
        let patterns = base.map_or(course.visits.len(), Base::patterns).min(course.visits.len());
        self.workloads.push(Workload::new(&course, first_row..first_row + patterns as u32));
        self.held_out
            .push(log.count_before(observation.held_out).clamp(course.usable.start + 1, end));
        self.observed_exits.extend(course.visits.iter().map(|job| job.exit));
        self.observed_exits.resize(first_row as usize + details.exits.len(), UNKNOWN);
        self.observed.push(course);
        Ok(())
    }

    pub(crate) fn courses(&self) -> Vec<&Course> {
        self.observed.iter().chain(&self.explored).collect()
    }

    /// The observations, and the explored runs up to where they first had many more jobs inside.
    pub(crate) fn near(&self) -> Vec<Course> {
        let most = self.workloads.iter().map(|workload| workload.occupancy.most).max().unwrap_or(0);
        self.observed
            .iter()
            .cloned()
            .chain(self.explored.iter().filter_map(|course| course.until_crowded(most)))
            .collect()
    }

    /// The observations without their last quarters.
    pub(crate) fn training(&self) -> Vec<Course> {
        let earlier = |(course, end): (&Course, &usize)| Course {
            visits: course.visits.clone(),
            usable: course.usable.start..*end,
        };
        self.observed.iter().zip(&self.held_out).map(earlier).collect()
    }

    #[inline]
    pub(crate) fn kind(&self, job: &Visit) -> usize {
        self.kinds.of_row[job.row as usize].into()
    }

    pub(crate) fn lane(&self, job: &Visit) -> u8 {
        if job.departure.is_finite() {
            self.lanes[self.kind(job) * self.exits.count() + usize::from(job.exit)]
        } else {
            NO_LANE
        }
    }

    /// Of the observed jobs that left, the share that keeps its order.
    pub(crate) fn share_in_lanes(&self) -> f64 {
        let left =
            || self.observed.iter().flat_map(Course::usable).filter(|job| job.exit != VANISHED);
        left().filter(|job| self.lane(job) != NO_LANE).count() as f64 / left().count() as f64
    }

    pub(crate) fn order_key(&self) -> Option<usize> {
        self.features
            .iter()
            .position(|coded| matches!(coded.feature.known, Known::Other(Values::OrderKey)))
    }

    /// Whether a field of the jobs was found to matter.
    pub(crate) fn reads_fields(&self) -> bool {
        self.features.iter().any(|coded| coded.feature.origin.is_field())
    }

    /// Whether anything that a job tells was found to matter.
    pub(crate) fn tells_jobs_apart(&self) -> bool {
        self.deciding.iter().any(|names| !names.is_empty())
    }

    fn find_kinds(&mut self, columns: &Columns, has_several_types: bool) {
        let (candidates, cases) = (
            &columns.candidates,
            screening::cases(&self.observed, &self.explored, self.observed_exits.len()),
        );
        let (of_exit, of_time) = (
            screening::deciding_exit(candidates, &cases),
            screening::deciding_time(candidates, &cases),
        );
        let of_order = order::flow_columns(candidates, &self.courses());
        // The port is always read, so that a job at one that was silent is noticed.
        let port = candidates.iter().position(|column| column.origin == Origin::Port);
        let mut used: Vec<usize> = Vec::new();
        for index in port.iter().chain(&of_order).chain(&of_exit.columns).chain(&of_time.columns) {
            if used.iter().all(|other| candidates[*other].origin != candidates[*index].origin) {
                used.push(*index);
            }
        }
        self.features = used.iter().map(|index| Coded::new(&candidates[*index], &cases)).collect();
        let is_forced = |index: &usize| {
            of_order.contains(&used[*index]) || has_several_types && Some(used[*index]) == port
        };
        let forced: Vec<usize> = (0..used.len()).filter(is_forced).collect();
        let features: Vec<_> =
            used.iter().map(|index| &candidates[*index]).zip(&self.features).collect();
        self.kinds = Kinds::find(&features, &forced, &cases, self.observed_exits.len());

        // For each group of equal features: its size, and its exit if it has just one.
        let mut groups =
            vec![(0, None); of_exit.groups.iter().max().map_or(0, |last| *last as usize + 1)];
        let grouped = || {
            cases
                .iter()
                .zip(&of_exit.groups)
                .map(|(case, group)| (case.row as usize, *group as usize))
        };
        for (row, group) in grouped() {
            let (size, exit) = &mut groups[group];
            (*size, *exit) = (
                *size + 1,
                Some(self.observed_exits[row]).filter(|own| *size == 0 || *exit == Some(*own)),
            );
        }
        self.is_exit_certain = vec![false; self.observed_exits.len()];
        grouped().for_each(|(row, group)| {
            self.is_exit_certain[row] = matches!(groups[group], (FEWEST_JOBS.., Some(_)))
        });
        self.deciding = [of_exit.columns, of_time.columns, of_order]
            .map(|found| found.iter().map(|index| candidates[*index].origin.name()).collect());
    }

    fn find_order(&mut self, columns: &Columns) {
        self.lanes = order::lanes(
            &self.courses(),
            &self.kinds.of_row,
            (self.kinds.names.len(), self.exits.count()),
        );
        if let Some(key) = order::flow_key(&columns.keys, &self.courses(), |job| self.lane(job)) {
            let (path, values) = columns.keys[key].clone();
            let feature =
                Feature { origin: Origin::Field(path), known: Known::Other(Values::OrderKey) };
            self.deciding[2].push(feature.origin.name());
            self.features.push(Coded { feature, values, cuts: Vec::new(), names_classes: false });
        }
    }

    fn explorer<'a>(
        &'a mut self,
        index: usize,
        base: &'a mut Base,
        failures: &'a mut Vec<String>,
    ) -> Explorer<'a> {
        Explorer {
            base,
            workload: &self.workloads[index],
            kinds: &self.kinds,
            exits: &mut self.exits,
            failures,
        }
    }

    /// Gives the reasons why runs failed.
    fn explore(
        &mut self,
        bases: &mut [Option<Base>],
        columns: &mut Columns,
        has_several_types: bool,
        budget: usize,
    ) -> Vec<String> {
        let mut bases: Vec<(usize, &mut Base, f64)> = bases
            .iter_mut()
            .enumerate()
            .filter_map(|(index, base)| Some((index, base.as_mut()?, 0.0)))
            .collect();
        let (share, mut failures) = (budget / bases.len(), Vec::new());
        for (index, base, capacity) in &mut bases {
            let mut explorer = self.explorer(*index, base, &mut failures);
            explorer.settle_stamps(&columns.stamps, share);
            *capacity = explorer.capacity(&[], share);
        }
        if bases.iter().all(|(_, base, _)| base.stamps.is_empty()) {
            columns.candidates.retain(|column| !matches!(column.origin, Origin::Stamp(..)));
        }
        // Some fields matter only under load, so the kinds are found anew after the first quarter.
        for (round, jobs) in [share / 4, share - share / 4].into_iter().enumerate() {
            for (index, base, capacity) in &mut bases {
                let courses = self.explorer(*index, base, &mut failures).explore(
                    (jobs, share),
                    *capacity,
                    (2 * *index + round) as u64,
                );
                self.explored.extend(courses);
            }
            if round == 0 {
                self.find_kinds(columns, has_several_types);
            }
        }
        bases.sort_by(|a, b| self.workloads[a.0].rate.total_cmp(&self.workloads[b.0].rate));
        let (central, base, capacity) = bases.swap_remove(bases.len() / 2);

        self.trials = self.explorer(central, base, &mut failures).trials(budget, capacity);
        self.central = central;
        failures
    }
}
