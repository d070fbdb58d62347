//! From another simulator to evidence. Its run on the sample of arrivals is the observation.

mod arrivals;
mod child;
mod columns;
mod command;
mod departures;
mod description;
mod kept;
mod levels;
mod runner;

use std::path::PathBuf;
use std::sync::Arc;

use devs_core::__private::Progress;
use devs_core::__private::jobs::MAX_STAGES;
use devs_core::{Error, ErrorKind, Result, Time};

pub(crate) use columns::{Resolution, quoted};
pub use description::{Arrivals, Program};
pub(crate) use runner::{Order, Runner};

use super::events::{Note, PortEvents};
use super::exits::{UNKNOWN, VANISHED};
use super::interface::{Interface, JOB_PORT};
use super::roles::{Role, Roles};
use super::sample_path::{SamplePath, Visit};
use super::{Evidence, Observation};
use crate::diagnostics::WarningKind;
use crate::options::Options;
use crate::thresholds::evidence::MOST_ROWS;
use crate::thresholds::survey::FEWEST_JOBS;
use crate::wording::listed;
use arrivals::ArrivalFile;
use departures::Departures;

/// [`Arrivals`], with their files read.
pub(crate) struct Inputs {
    /// The name of the file of arrivals, without its folder, so that the source is the same on every machine.
    pub(crate) title: String,
    pub(crate) file: ArrivalFile,
    pub(crate) interface: Interface,
    pub(crate) resolution: Resolution,
    /// The value of each setting.
    pub(crate) place: Vec<f64>,
    levels: Vec<Note>,
}

impl Inputs {
    /// A sample, which decides the interface.
    fn of_sample(sample: &Arrivals, program: &Program) -> Result<Self> {
        let mut inputs = Self::read(sample, Interface::default(), true)?;
        let jobs = inputs.file.times.len();
        if !(FEWEST_JOBS..=MOST_ROWS).contains(&jobs)
            || inputs.file.times[0] == inputs.file.times[jobs - 1]
        {
            let cause = format!(
                "{}: a sample needs from {FEWEST_JOBS} to {MOST_ROWS} jobs, which do not all come at once, and this one has {jobs}",
                sample.file.display()
            );
            return Err(Error::new(ErrorKind::Limit, cause));
        }
        let usual =
            program.varied.iter().map(|(title, span)| inputs.interface.add_setting(title, span));
        let usual = usual.collect::<Result<Vec<_>>>()?;
        inputs.place = inputs.interface.place(&sample.settings, Some(&usual))?;
        Ok(inputs)
    }

    /// Those for a model that has been fitted.
    pub(crate) fn of_model(arrivals: &Arrivals, interface: &Interface) -> Result<Self> {
        let place = interface.place(&arrivals.settings, None)?;
        Ok(Self { place, ..Self::read(arrivals, interface.clone(), false)? })
    }

    fn read(arrivals: &Arrivals, mut interface: Interface, is_sample: bool) -> Result<Self> {
        let file = ArrivalFile::read(arrivals, &interface)?;
        if is_sample {
            interface.fields = file.columns();
        }
        let (levels, of_levels) =
            levels::read(arrivals, (&mut interface, is_sample), file.times[0])?;
        let title = arrivals.file.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let resolution = file.resolution.max(of_levels);
        Ok(Self { title, file, interface, resolution, place: Vec::new(), levels })
    }

    fn start(&self) -> Time {
        self.levels.first().map_or(self.file.times[0], |level| level.time)
    }

    /// A run on the files as they are.
    pub(crate) fn order(&self, seed: u64, purpose: &str) -> Order {
        let settings = self.interface.notes_of(&self.place, self.start());
        let levels = settings.chain(self.levels.iter().cloned()).collect();
        Order { jobs: self.file.jobs(), levels, seed, purpose: purpose.to_owned() }
    }

    pub(crate) fn notes(&self) -> impl Iterator<Item = String> {
        self.file.notes(&self.interface).into_iter().map(|note| format!("{}: {note}", self.title))
    }

    /// The fields and the ports, without an observation. `model` is the name of the model's type.
    pub(crate) fn evidence(&self, model: &str) -> Evidence {
        let mut evidence = Evidence::new(self.interface.ports(model));
        evidence.classes.insert(JOB_PORT.to_owned());
        evidence.fields = Arc::new(self.file.fields(&self.interface));
        evidence.take_outputs(&self.interface);
        evidence
    }
}

impl Evidence {
    /// Gives it the outputs that a program has shown so far.
    pub(crate) fn take_outputs(&mut self, interface: &Interface) {
        let (job, milestones) = (&self.ports.0[0][0].1, interface.milestones.len());
        self.ports.0[1] = interface.outputs().map(|port| (port.clone(), job.clone())).collect();
        (0..self.ports.0[1].len() as u32).for_each(|port| _ = self.exits.of_port(port));
        let inputs = [Role::Job].into_iter().chain(interface.inputs().map(|_| Role::Level));
        self.roles = Roles([inputs.collect(), vec![Role::Milestone; milestones]]);
        self.milestones = (0..milestones as u32).collect();
        self.program = Some(interface.clone());
    }
}

/// Runs the program on the sample. `files` are those that the modeller says it depends on.
pub(crate) fn gather(
    (program, sample): (Program, &Arrivals),
    (model, options, warm_up): (&str, &Options, Time),
    files: &[PathBuf],
    progress: &Progress,
) -> Result<(Evidence, Runner, Option<u64>)> {
    if let Some(rate) = program.max_rate.filter(|rate| !(*rate >= 1.0 && rate.is_finite())) {
        let cause =
            format!("the highest rate is a multiple of the sample's, of at least 1, not {rate}");
        return Err(Error::new(ErrorKind::Setting, cause));
    }
    let inputs = Inputs::of_sample(sample, &program)?;
    let mut runner = Runner::new(program, inputs)?;
    let result = runner.identify(files)?;
    let order = runner.inputs.order(options.seed, "on the sample");
    let attempt = runner.attempt_all(std::slice::from_ref(&order), progress)?.remove(0);
    let notes = attempt.departures().map_or(Ok(Vec::new()), |departures| {
        find_milestones(&mut runner.inputs.interface, (departures, &order.jobs), &options.roles)
    })?;
    let path = runner.take_in(attempt, order)?;
    let passed = path.milestones.iter().flatten().copied();
    runner.inputs.interface.decimals =
        Resolution::of(path.visits.iter().map(|job| job.departure).chain(passed)).0;
    let mut evidence = runner.inputs.evidence(model);
    evidence.notes = notes;
    evidence.observations.push(observation(&runner.inputs, path, warm_up)?);
    let see = "Say how to read it with --delimiter, --encoding or --sheet";
    evidence
        .warnings
        .extend(runner.inputs.notes().map(|note| WarningKind::LogReading.with(note, see)));
    evidence.warnings.extend(result.is_none().then(|| {
        WarningKind::NotRepeatable.with(
            "the program gave two results for one seed, so kept runs are used even if it has changed in a file that the command does not name",
            "Seed its random numbers with {seed}, or delete the kept runs after such a change",
        )
    }));
    Ok((evidence, runner, result))
}

fn observation(inputs: &Inputs, path: SamplePath, warm_up: Time) -> Result<Observation> {
    let (start, SamplePath { visits, milestones, levels, .. }) = (inputs.start(), path);
    // As in a trace, a job that is lost is one that is never seen to leave.
    let seen =
        |job: &Visit| Visit { exit: if job.exit == VANISHED { UNKNOWN } else { job.exit }, ..*job };
    // Each setting first passes through its range in no time, which makes that the range of a level.
    let settings = inputs.interface.inputs().skip(inputs.interface.levels.len());
    let ranges = settings.zip(&inputs.interface.settings).flat_map(|(input, setting)| {
        setting.tried.iter().map(move |(value, _)| levels::note(start, input, *value))
    });
    let events = PortEvents {
        jobs: Arc::new(visits.iter().map(seen).collect()),
        inputs: Arc::new(ranges.chain(levels.iter().cloned()).collect()),
        milestones,
        ..PortEvents::default()
    };
    let (title, rows) = (format!("the program's run on {}", inputs.title), visits.len());
    Observation { title, events, rows, start, horizon: Time::MAX, ..Observation::default() }
        .cut_by_jobs(start + warm_up)
}

/// Takes the further columns that are times between each job's arrival and its departure. Gives notes on the others.
fn find_milestones(
    interface: &mut Interface,
    (departures, jobs): (&Departures, &[Visit]),
    roles: &[(String, Role)],
) -> Result<Vec<String>> {
    let refuse = |cause: String| Err(Error::new(ErrorKind::Setting, cause));
    let mut titles = departures.milestones(jobs);
    for (name, role) in roles {
        let column = departures.further.iter().find(|(title, _)| title == name);
        match (role, column) {
            (_, None) => {
                return refuse(format!("the program's departures have no further column {name:?}"));
            }
            (Role::Ignored, _) => titles.retain(|title| *title != name),
            (Role::Milestone, Some((_, Err(error)))) => return Err(error.clone()),
            (Role::Milestone, _) if titles.contains(&name) => {}
            (Role::Milestone, _) => {
                return refuse(format!(
                    "no job passes {name:?} between its arrival and its departure"
                ));
            }
            _ => {
                return refuse(format!(
                    "a column of departures can be a milestone or ignored, and {name:?} is neither"
                ));
            }
        }
    }
    if titles.len() >= MAX_STAGES {
        let cause = format!(
            "jobs pass more than {} milestones; leave some out with --ignore-column, or `Role::Ignored`",
            MAX_STAGES - 1
        );
        return Err(Error::new(ErrorKind::Limit, cause));
    }
    for title in &titles {
        let port = interface.new_name("milestone", title);
        interface.milestones.push(((*title).clone(), port));
    }
    let is_left =
        |title: &&String| !titles.contains(title) && roles.iter().all(|(name, _)| name != *title);
    let others = departures.further.iter().map(|(title, _)| title).filter(is_left);
    let others = listed(others.map(|title| format!("{title:?}")));
    let note = format!(
        "the model does not give {others}: a further column of departures counts only if it has times between each job's arrival and its departure"
    );
    Ok((!others.is_empty()).then_some(note).into_iter().collect())
}
