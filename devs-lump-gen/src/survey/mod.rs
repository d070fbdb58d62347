//! The third stage: what the jobs that pass through a component tell, which of that matters, and what
//! became of them where observed and where explored.

pub(crate) mod cart;
mod clock;
mod columns;
mod contention;
mod derived;
mod exploring;
mod findings;
mod kinds;
mod levels;
pub(crate) mod order;
#[cfg(feature = "programs")]
mod program;
mod screening;
pub(crate) mod watched;

use std::sync::Arc;

use devs_core::__private::jobs::MAX_EXITS;
use devs_core::__private::trace::Sort;
use devs_core::__private::v2::{NO_LANE, Node, Values};
use devs_core::__private::{Explorable, Progress};
use devs_core::Time;

pub(crate) use columns::Origin;
pub(crate) use kinds::{Coded, Feature, Known};

use crate::diagnostics::{OBSERVE_LONGER, Refusal, RefusalKind, Warning};
use crate::evidence::exits::{Exits, UNKNOWN, VANISHED};
use crate::evidence::sample_path::{SamplePath, Visit};
use crate::evidence::sources::Components;
use crate::evidence::{Evidence, Observation, too_many_exits};
use crate::explore::levels::Levels;
use crate::explore::workload::Workload;
use crate::explore::{Explored, Kinds, Trial};
use crate::parallel;
use crate::thresholds::clock::PHASES;
use crate::thresholds::logs::MOST_FOR_TREES;
use crate::thresholds::survey::*;
use columns::Columns;
use screening::Selection;

#[derive(Default)]
pub(crate) struct Survey {
    /// One for each observation, as are the next two. A job's row is its place in all of them together.
    pub(crate) observed: Vec<SamplePath>,
    /// The index of the first job that is held out.
    pub(crate) held_out: Vec<usize>,
    pub(crate) workloads: Vec<Workload>,
    pub(crate) explored: Vec<Explored>,
    /// Runs with other sizes and keys. Only speeds can follow what those do to other jobs, and they blur trees.
    pub(crate) tilted: Vec<Explored>,
    /// Runs of the observed mix. A component makes them only if the others mislead.
    pub(crate) at_other_rates: Vec<Explored>,
    /// How each component is driven, and the number of jobs for that.
    sites: (Vec<exploring::Site>, usize),
    /// They are made from the workload with the index `central`. Empty if nothing was explored.
    pub(crate) trials: Vec<Trial>,
    pub(crate) central: usize,
    pub(crate) exits: Exits,
    /// First what a job tells by itself, then keys, and last the clock and the levels.
    pub(crate) features: Vec<Coded>,
    /// The keys that are remembered or contended for, until they join the features.
    keys: Vec<Coded>,
    pub(crate) levels: Vec<levels::Level>,
    /// Why an input that never leaves is no level after all.
    pub(crate) no_level: Option<Refusal>,
    pub(crate) watched: Vec<watched::Watched>,
    /// Whether the period of the clock has seven parts that are much alike.
    pub(crate) has_weeks: bool,
    /// The times between which a program's cycle is known to keep in phase.
    pub(crate) in_phase: Option<(f64, f64)>,
    pub(crate) kinds: Kinds,
    /// The tree that tells the kinds apart.
    pub(crate) kind_tree: Vec<Node>,
    /// For each kind and exit.
    pub(crate) lanes: Vec<u8>,
    /// For each row: its exit, and whether its features decide that exit.
    pub(crate) observed_exits: Vec<u8>,
    pub(crate) is_exit_certain: Vec<bool>,
    /// The names of the features that decide the exit, the time and the order.
    deciding: [Vec<String>; 3],
    pub(crate) notes: Vec<String>,
    pub(crate) warnings: Vec<Warning>,
}

impl Survey {
    /// The observed jobs alone, which is quick. [`Survey::complete`] does the rest.
    pub(crate) fn begin(evidence: &Evidence, components: &Components) -> Result<Self, Refusal> {
        evidence.check_jobs()?;
        if evidence.exits.count() > MAX_EXITS {
            return Err(too_many_exits());
        }
        let mut survey = Self { exits: evidence.exits.clone(), ..Self::default() };
        for (index, observation) in evidence.observations.iter().enumerate() {
            match &observation.trace {
                Some(trace) if trace.summary.effort.is_none() => {
                    return Err(RefusalKind::NotApplicable
                        .with("a trace of version 1 has no fields of jobs", "Observe again"));
                }
                None if observation.rows == 0 => {
                    let cause = format!(
                        "it takes logs of at most {MOST_FOR_TREES} jobs, unless features are named"
                    );
                    return Err(RefusalKind::Limit.with(cause, "Keep fewer rows with --where"));
                }
                _ => survey.add(
                    (evidence, observation),
                    components.get(index).and_then(Option::as_deref),
                )?,
            }
        }
        Ok(survey)
    }

    /// Finds what the fields decide, and explores the components that are at hand. `budget` is the
    /// number of jobs for that, if the modeller has set it.
    pub(crate) fn complete(
        &mut self,
        evidence: &Evidence,
        components: &Components,
        budget: Option<usize>,
        progress: &Progress,
    ) {
        let (mut columns, stamps) = self.screen(evidence);
        let failures = self.explore((evidence, components), &mut columns, budget, progress);
        self.conclude(evidence, (&columns, &stamps), &failures);
    }

    /// Finds the kinds among the observed jobs. Also gives the time stamps, which exploring may rule out.
    fn screen(&mut self, evidence: &Evidence) -> (Columns, Vec<Origin>) {
        let mut columns = Columns::read(evidence, &self.observed);
        let stamps = columns.candidates.iter().map(|column| column.origin.clone());
        let stamps: Vec<_> = stamps.filter(|origin| matches!(origin, Origin::Stamp(..))).collect();
        // A log has a calendar of its own, and its model may be given jobs that have no fields.
        if evidence.logged.is_none() {
            self.find_derived(evidence, &mut columns);
        }
        self.find_kinds(&columns);
        (columns, stamps)
    }

    /// Finds what takes the explored runs too. `failures` are those of exploring.
    fn conclude(
        &mut self,
        evidence: &Evidence,
        (columns, stamps): (&Columns, &[Origin]),
        failures: &[String],
    ) {
        let is_of_a_base = evidence.logged.is_none();
        let ((lanes, key), clock) = parallel::join(
            || self.find_order(columns),
            || is_of_a_base.then(|| self.find_clock(evidence)).flatten(),
        );
        self.lanes = lanes;
        self.deciding[2].extend(key.iter().map(|key| key.feature.origin.name()));
        self.features.extend(key.into_iter().chain(self.keys.drain(..)));
        if let Some((phase, has_weeks, [first, last])) = clock {
            self.features.push(phase);
            self.has_weeks = has_weeks;
            self.in_phase =
                evidence.program.as_ref().map(|_| ((2.0 * first - last).max(0.0), last));
        }
        if is_of_a_base {
            self.add_levels(evidence);
            self.find_watched(evidence, columns, stamps);
        }
        findings::write(self, evidence, failures);
        findings::write_unread(self, &columns.candidates, is_of_a_base);
    }

    fn add(
        &mut self,
        (evidence, observation): (&Evidence, &Observation),
        copy: Option<&dyn Explorable>,
    ) -> Result<(), Refusal> {
        let mut visits = observation.jobs()[..observation.rows].to_vec();
        let unfinished = visits.iter().filter(|job| job.exit == UNKNOWN).count();
        if observation.matching.ambiguous as f64 > AMBIGUOUS_SHARE * visits.len() as f64
            && unfinished > UNFINISHED_DEVIATIONS * visits.len().isqrt() + FEWEST_JOBS
        {
            let cause = format!(
                "{unfinished} jobs entered and never left, and jobs are too much alike to tell which"
            );
            return Err(RefusalKind::NotJobs.with(cause, "Give each a number of its own"));
        }
        // A job has vanished if it has been inside for far longer than any that left. Where few do,
        // one of them may just be the slowest so far.
        let longest = visits
            .iter()
            .filter(|job| job.exit != UNKNOWN)
            .map(|job| job.departure - job.arrival)
            .max()
            .unwrap_or(Time::MAX);
        let has_vanished = |job: &&mut Visit| {
            job.exit == UNKNOWN && job.arrival + longest + longest < observation.horizon
        };
        visits.iter_mut().filter(has_vanished).for_each(|job| job.exit = VANISHED);
        let end = visits.iter().position(|job| job.exit == UNKNOWN).unwrap_or(visits.len());
        let path = SamplePath {
            visits: Arc::new(visits),
            usable: observation.count_before(observation.warm).min(end)..end,
            milestones: Arc::clone(&observation.events.milestones),
            levels: Arc::clone(&observation.events.inputs),
        };
        let left = path.usable().iter().filter(|job| job.exit != VANISHED).count();
        if left < FEWEST_JOBS || path.span() == 0.0 {
            let cause = format!(
                "only {left} jobs passed through before the first that was still inside at the end"
            );
            return Err(RefusalKind::TooLittleObserved.with(cause, OBSERVE_LONGER));
        }
        let patterns =
            copy.map_or(usize::MAX, |copy| observation.events.jobs_among(copy.patterns()));
        let levels = Levels::new(evidence, observation, copy);
        self.workloads.push(Workload::new(
            &path,
            patterns.min(path.visits.len()),
            (levels, evidence.program.is_none()),
        ));
        self.held_out
            .push(observation.count_before(observation.held_out).clamp(path.usable.start + 1, end));
        self.observed_exits.extend(path.visits.iter().map(|job| job.exit));
        self.observed.push(path);
        Ok(())
    }

    pub(crate) fn paths(&self) -> Vec<&SamplePath> {
        self.observed.iter().chain(self.explored.iter().map(|run| &run.path)).collect()
    }

    /// The observation that has a row, and its index there.
    pub(crate) fn observed_job(&self, row: u32) -> Option<(&SamplePath, usize)> {
        let path = self.observed.iter().rfind(|path| path.visits[0].row <= row)?;
        Some((path, (row - path.visits[0].row) as usize))
            .filter(|(path, index)| *index < path.visits.len())
    }

    /// The index of each feature that is a key which jobs contend by.
    pub(crate) fn contended(&self) -> impl Iterator<Item = usize> {
        let is_key = |Feature { origin, known }: &Feature| {
            matches!(known, Known::Other(Values::Any))
                && !matches!(origin, Origin::Recency(_) | Origin::Elapsed(_) | Origin::Phase(_))
        };
        (0..self.features.len()).filter(move |index| is_key(&self.features[*index].feature))
    }

    /// The period in which the base follows the clock, in ticks.
    pub(crate) fn period(&self) -> Option<u64> {
        self.features.iter().find_map(|coded| {
            if let Origin::Phase(period) = coded.feature.origin { Some(period) } else { None }
        })
    }

    /// The observations, and the explored runs up to where they first had many more jobs inside.
    pub(crate) fn near(&self) -> Vec<SamplePath> {
        let most = self.workloads.iter().map(|workload| workload.occupancy.most).max().unwrap_or(0);
        self.observed
            .iter()
            .cloned()
            .chain(self.explored.iter().filter_map(|run| run.path.until_crowded(most)))
            .collect()
    }

    /// The observations without their last quarters.
    pub(crate) fn training(&self) -> Vec<SamplePath> {
        let earlier =
            |(path, end): (&SamplePath, &usize)| path.with_usable(path.usable.start..*end);
        self.observed.iter().zip(&self.held_out).map(earlier).collect()
    }

    #[inline]
    pub(crate) fn kind(&self, job: &Visit) -> usize {
        self.kinds.of_row[job.row as usize].into()
    }

    pub(crate) fn lane(&self, job: &Visit) -> u8 {
        self.lane_among(&self.lanes, job)
    }

    /// `lanes` has that of each kind and exit.
    pub(crate) fn lane_among(&self, lanes: &[u8], job: &Visit) -> u8 {
        if job.departure.is_finite() {
            lanes[self.kind(job) * self.exits.count() + usize::from(job.exit)]
        } else {
            NO_LANE
        }
    }

    /// Of the observed jobs that left, the share that keeps its order.
    pub(crate) fn share_in_lanes(&self) -> f64 {
        let left =
            || self.observed.iter().flat_map(SamplePath::usable).filter(|job| job.exit != VANISHED);
        left().filter(|job| self.lane(job) != NO_LANE).count() as f64 / left().count() as f64
    }

    pub(crate) fn order_key(&self) -> Option<usize> {
        self.features
            .iter()
            .position(|coded| matches!(coded.feature.known, Known::Other(Values::OrderKey)))
    }

    /// The names of the fields that were found to matter.
    pub(crate) fn fields_read(&self) -> impl Iterator<Item = String> {
        let origins = self.features.iter().map(|coded| &coded.feature.origin);
        origins.filter(|origin| !matches!(origin, Origin::Port | Origin::Map)).map(Origin::name)
    }

    /// Whether anything that a job tells was found to matter.
    pub(crate) fn tells_jobs_apart(&self) -> bool {
        self.deciding.iter().any(|names| !names.is_empty())
    }

    /// Adds the relations between fields to the candidates, and finds the keys.
    fn find_derived(&mut self, evidence: &Evidence, columns: &mut Columns) {
        let rows = self.observed_exits.len();
        let (fields, cases) = (
            derived::plain_fields(evidence, columns, rows),
            screening::cases(&self.observed, &[], rows),
        );
        let relations = derived::relations(&fields, &columns.candidates, &cases);
        columns.candidates.extend(relations);
        let arrivals: Vec<Time> = self
            .observed
            .iter()
            .flat_map(|path| path.visits.iter().map(|job| job.arrival))
            .collect();
        let memory = derived::remembered(&fields, columns, (&cases, &arrivals));
        self.find_kinds(columns);
        // Speeds may depend on the number of each kind anyway, and on the sum of a quantity.
        let is_read = |path: &str| {
            self.features.iter().any(|it| {
                it.feature.origin == Origin::Field(path.to_owned())
                    && !matches!(it.feature.known, Known::Codes(_))
            })
        };
        let follows_kind = |values: &[f64]| {
            let mut first = vec![None; self.kinds.names.len()];
            values.iter().zip(&self.kinds.of_row).all(|(value, kind)| {
                *first[usize::from(*kind)].get_or_insert(value.to_bits()) == value.to_bits()
            })
        };
        let others: Vec<_> = fields
            .iter()
            .filter(|it| it.sort != Sort::Real && !is_read(it.path) && !follows_kind(it.values))
            .collect();
        let contended = contention::keys(&others, &self.observed, &memory.residuals);
        self.keys = memory.features.into_iter().chain(contended).collect();
    }

    /// The longest run at the observed load that the models are tried on.
    pub(crate) fn longest_trial(&self) -> Option<&SamplePath> {
        let usual = self.trials.iter().filter(|trial| trial.condition.factor == Some(1.0));
        usual.flat_map(|trial| &trial.runs).map(|run| &run.path).max_by_key(|it| it.visits.len())
    }

    /// The phase of a cycle if there is one, whether it has weeks, and the times between which it was measured.
    fn find_clock(&self, evidence: &Evidence) -> Option<(Coded, bool, [f64; 2])> {
        let explored: Vec<_> = self.explored.iter().map(|run| &run.path).collect();
        let observed = &self.observed[self.central];
        // A program's sample may have too few cycles. A longer run repeats any levels, which would look like one.
        let longer = self.longest_trial().filter(|path| {
            evidence.program.as_ref().is_some_and(|it| it.levels.is_empty())
                && path.span() > observed.span()
        });
        let ((period, has_weeks), path) = (longer.into_iter().chain([observed]))
            .find_map(|path| Some((clock::period(path, &explored)?, path)))?;
        let ends = [0, path.visits.len() - 1].map(|job| path.visits[job].arrival.as_f64());
        let feature =
            Feature { origin: Origin::Phase(period.ticks()), known: Known::Other(Values::Any) };
        let cuts = (1..PHASES).map(|step| f64::from(step) / f64::from(PHASES)).collect();
        Some((Coded { feature, values: Vec::new(), cuts, names_classes: false }, has_weeks, ends))
    }

    fn find_kinds(&mut self, columns: &Columns) {
        self.find_kinds_within(columns, &[]);
    }

    /// Rows that differ in their `earlier` kind stay apart.
    fn find_kinds_within(&mut self, columns: &Columns, earlier: &[u8]) {
        let cases_of = |view: &dyn Fn(&SamplePath) -> SamplePath| {
            let explored: Vec<_> = self.explored.iter().map(|run| view(&run.path)).collect();
            screening::cases(
                &self.observed.iter().map(view).collect::<Vec<_>>(),
                &explored,
                self.observed_exits.len(),
            )
        };
        let (candidates, cases) = (&columns.candidates, cases_of(&SamplePath::clone));
        let (mut of_time, (mut of_exit, mut of_order)) = parallel::join(
            || Selection::for_time(&cases).among(candidates).columns,
            || {
                parallel::join(
                    || Selection::for_exit(&cases).among(candidates),
                    || order::flow_columns(candidates, &self.paths()),
                )
            },
        );
        // What decides a short stage would not show in the whole time.
        let milestones =
            self.observed.iter().map(|path| path.milestones.len() as u8).max().unwrap_or(0);
        for stage in (0..=milestones).filter(|_| milestones > 0) {
            let cases = cases_of(&|path| path.in_stage(stage));
            for (all, screen) in [
                (&mut of_time, Selection::for_time(&cases)),
                (&mut of_exit.columns, Selection::for_exit(&cases)),
            ] {
                let new: Vec<_> = screen
                    .among(candidates)
                    .columns
                    .into_iter()
                    .filter(|it| !all.contains(it))
                    .collect();
                all.extend(new);
            }
        }
        // A field that only names a flow is left to be its key. A kind for each value would thin out all others.
        if let [only] = of_order[..]
            && !of_time.contains(&only)
            && !of_exit.columns.contains(&only)
            && columns
                .keys
                .iter()
                .any(|(path, _)| candidates[only].origin == Origin::Field(path.clone()))
        {
            of_order.clear();
        }
        // The port is always read, so that a job at one that was silent is noticed.
        let port = candidates.iter().position(|column| column.origin == Origin::Port);
        let mut used: Vec<usize> = Vec::new();
        for index in port.iter().chain(&of_order).chain(&of_exit.columns).chain(&of_time) {
            if used.iter().all(|other| candidates[*other].origin != candidates[*index].origin) {
                used.push(*index);
            }
        }
        self.features = parallel::map(&used, |index| Coded::new(&candidates[*index], &cases));
        let is_forced = |index: &usize| {
            of_order.contains(&used[*index])
                || columns.has_several_types && Some(used[*index]) == port
        };
        let forced: Vec<usize> = (0..used.len()).filter(is_forced).collect();
        let features: Vec<_> =
            used.iter().map(|index| &candidates[*index]).zip(&self.features).collect();
        (self.kinds, self.kind_tree) =
            kinds::find(&features, (&forced, earlier), &cases, self.observed_exits.len());
        self.kinds.tilts = watched::tilts(self.features.iter().chain(&self.keys));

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
        self.deciding = [of_exit.columns, of_time, of_order]
            .map(|found| found.iter().map(|index| candidates[*index].origin.name()).collect());
    }

    /// The lanes, and any field whose equal values keep their order beyond those.
    fn find_order(&self, columns: &Columns) -> (Vec<u8>, Option<Coded>) {
        let lanes = order::lanes(
            &self.paths(),
            &self.kinds.of_row,
            (self.kinds.names.len(), self.exits.count()),
        );
        let key = order::flow_key(&columns.keys, &self.paths(), |job| self.lane_among(&lanes, job))
            .map(|key| {
                let (path, values) = columns.keys[key].clone();
                let feature =
                    Feature { origin: Origin::Field(path), known: Known::Other(Values::OrderKey) };
                Coded { feature, values, cuts: Vec::new(), names_classes: false }
            });
        (lanes, key)
    }
}
