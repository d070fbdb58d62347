//! From the logs of a real system to evidence.

mod calendar;
mod cycles;
mod ending;
mod features;
mod open;
mod start;
mod steady;
mod values;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use devs_core::__private::trace::PortList;
use devs_core::lump::Method;
use devs_core::records::{Log, Reader, Record, Unit};
use devs_core::{Error, ErrorKind, Result, Time};

use super::events::{PortEvent, PortEvents};
use super::interface::JOB_PORT;
use super::sample_path::Visit;
use super::{ANY_TYPE, Evidence, Logged, Observation};
use crate::diagnostics::WarningKind;
use crate::thresholds::logs::{MOST_FOR_TREES, MOST_WITH_FEATURES};
use crate::wording::abridged;
use ending::trim_biased_end;
pub(super) use steady::make_steady;
use values::{Classes, Outputs};

const EXPORT_LATER: &str = "Export a longer log, with its unfinished jobs";

#[derive(Default)]
pub(crate) struct Logs {
    pub(crate) files: Vec<PathBuf>,
    pub(crate) reader: Reader,
    pub(crate) model_unit: Option<Unit>,
    pub(crate) start_date: Option<String>,
    pub(crate) features: Vec<String>,
    pub(crate) ignores_cycles: bool,
}

impl Logs {
    pub(crate) fn gather(&self, method: Option<Method>, warm_up: Time) -> Result<Evidence> {
        let reader = self.reader.clone().__feature_columns(&self.features);
        let logs: Vec<Log> =
            self.files.iter().map(|file| reader.read(file)).collect::<Result<_>>()?;
        let is_generator = matches!(method, Some(Method::Replay | Method::Resample))
            || !self.same_in_all(&logs, "departures", has_departures)?;
        let in_seconds =
            self.same_in_all(&logs, "a known unit of time", |log| log.summary().in_seconds)?;
        if self.model_unit.is_some() && !in_seconds {
            let cause = "the log does not say what its times count, so they cannot be converted; give --time-unit";
            return Err(problem(ErrorKind::Setting, &self.files[0], cause));
        }
        self.check_features(&logs, is_generator)?;
        let (fields, unit) =
            (features::fields(&self.features), self.model_unit.unwrap_or(Unit::Seconds));
        let start = start::of_run(&logs[0], self.start_date.as_deref(), (unit, method))
            .map_err(|cause| problem(ErrorKind::Setting, &self.files[0], cause))?;
        let mut warnings = Vec::new();
        let (classes, outputs) = if is_generator {
            (Classes::default(), Outputs::by_class(&logs, &mut warnings))
        } else {
            (Classes::of(&logs, &mut warnings), Outputs::by_outcome(&logs, &mut warnings))
        };
        let port = |name: &str| (name.to_owned(), ANY_TYPE.to_owned());
        let inputs = if is_generator { Vec::new() } else { vec![port(JOB_PORT)] };
        let mut evidence = Evidence::new(PortList([
            inputs,
            outputs.ports.iter().map(|(name, _)| port(name)).collect(),
        ]));
        evidence.classes.extend(classes.in_tables());
        let exits: Vec<u8> = (0..outputs.ports.len() as u32)
            .filter_map(|port| evidence.exits.of_port(port))
            .collect();
        let all: usize = logs.iter().map(|log| log.jobs().len()).sum();
        let keeps_rows = !is_generator && (!fields.is_empty() || all <= MOST_FOR_TREES);
        for (file, log) in self.files.iter().zip(logs) {
            // Without its folder, so that the source is the same on every machine.
            let name = file.file_name().unwrap_or(file.as_os_str()).to_string_lossy();
            let mut warn = |kind: WarningKind, cause: String, remedy| {
                warnings.push(kind.with(format!("{name}: {cause}"), remedy))
            };
            let inspect = "See how it was read with `devs-lump inspect`";
            log.summary()
                .warnings()
                .for_each(|cause| warn(WarningKind::LogReading, cause, inspect));
            let ((schema, mut columns), origin) =
                (features::read(&log, &fields), start::of_log(&log, unit));
            let mut events = port_events(log, is_generator, (&classes, &outputs, &exits));
            let jobs = Arc::make_mut(&mut events.jobs);
            self.model_unit.map_or(Ok(()), |unit| convert(jobs, unit, file))?;
            let mut warn = |cause| warn(WarningKind::IncompleteLog, cause, EXPORT_LATER);
            let cut_margin = if is_generator { None } else { trim_biased_end(jobs, &mut warn) };
            columns.iter_mut().for_each(|values| values.truncate(jobs.len()));
            let end = open::cut_off(jobs).filter(|_| !is_generator);
            let lost = end.map(|end| open::lost(jobs, end)).unwrap_or_default();
            if !lost.is_empty() {
                warn(format!(
                    "{} unfinished jobs are left out as lost: jobs that were open for longer than any that finished never did",
                    lost.len()
                ));
                remove(jobs, &lost);
                columns.iter_mut().for_each(|values| remove(values, &lost));
            }
            jobs.iter_mut().zip(evidence.rows()..).for_each(|(job, row)| job.row = row);
            let horizon = end.filter(|_| open::cut_off(jobs).is_some()).unwrap_or(Time::MAX);
            let (title, rows) =
                (format!("the log {name}"), if keeps_rows { jobs.len() } else { 0 });
            Arc::make_mut(&mut evidence.fields).append(&schema, columns, vec![0; rows]);
            let log = Observation {
                title,
                events,
                rows,
                horizon,
                cut_margin,
                origin,
                ..Observation::default()
            };
            evidence.observations.push(log.cut_by_jobs(warm_up)?);
        }
        let logged = Logged {
            classes: classes.names,
            outputs: outputs.ports,
            week: None,
            unit: in_seconds.then(|| unit.symbol()),
            hour: in_seconds.then(|| start::hour(unit)),
            start: (!self.ignores_cycles && method != Some(Method::Replay)).then_some(start),
        };
        Ok(Evidence {
            notes: self.describe(&logged, &fields),
            logged: Some(logged),
            warnings,
            ..evidence
        })
    }

    fn describe(
        &self,
        Logged { unit, classes, outputs, .. }: &Logged,
        fields: &[String],
    ) -> Vec<String> {
        let output = |(port, value): &(String, Option<String>)| match value {
            Some(value) => format!("`{port}` for \"{}\"", abridged(value)),
            None => format!("`{port}` for the rest"),
        };
        let mut notes = vec![unit.map_or("times are in the log's own unit".to_owned(), |unit| {
            format!("one unit of time is 1 {unit}")
        })];
        if !classes.is_empty() {
            notes.push(format!(
                "a job may name its class as {}",
                abridged(&format!("\"{}\"", classes.join("\", \"")))
            ));
        }
        if outputs.len() > 1 {
            notes.push(format!(
                "the outputs are {}",
                outputs.iter().map(output).collect::<Vec<_>>().join(", ")
            ));
        }
        for (field, column) in fields.iter().zip(&self.features) {
            notes.push(format!(
                "a job tells the column \"{}\" by its field `{field}`",
                abridged(column)
            ));
        }
        notes
    }

    fn check_features(&self, logs: &[Log], is_generator: bool) -> Result<()> {
        let (kind, cause) = match logs.iter().map(|log| log.jobs().len()).sum::<usize>() {
            _ if self.features.is_empty() => return Ok(()),
            _ if is_generator => (ErrorKind::Setting, "a generator has no features".to_owned()),
            0..=MOST_WITH_FEATURES => return Ok(()),
            jobs => (
                ErrorKind::Limit,
                format!(
                    "features are read of at most {MOST_WITH_FEATURES} jobs, and there are {jobs}; keep fewer with --where"
                ),
            ),
        };
        Err(problem(kind, &self.files[0], cause))
    }

    /// Whether the logs have `what`, if they all agree.
    fn same_in_all(&self, logs: &[Log], what: &str, has: fn(&Log) -> bool) -> Result<bool> {
        let [with, without] =
            [true, false].map(|wanted| logs.iter().position(|log| has(log) == wanted));
        let (Some(with), Some(without)) = (with, without) else { return Ok(with.is_some()) };
        let cause = format!("the log lacks {what}, unlike {}", self.files[with].display());
        Err(problem(ErrorKind::Mismatch, &self.files[without], cause))
    }
}

/// Takes out the items with these indices, which are sorted.
fn remove<T>(items: &mut Vec<T>, indices: &[u32]) {
    let (mut indices, mut all) = (indices.iter().copied().peekable(), 0..);
    items.retain(|_| all.next().is_some_and(|index| indices.next_if_eq(&index).is_none()));
}

fn has_departures(log: &Log) -> bool {
    log.summary().sojourn_mean.is_some() || log.summary().unfinished > 0
}

/// A generator's job is taken to leave as it is made, by the output for its class.
fn port_events(
    log: Log,
    is_generator: bool,
    (classes, outputs, exits): (&Classes, &Outputs, &[u8]),
) -> PortEvents {
    let (class_of, port_of) = (classes.numbering(&log), outputs.numbering(&log));
    let feed = |add: &mut dyn FnMut(PortEvent)| {
        let mut pass =
            |(job, (arrival, departure, class, port)): (u32, (Time, Option<Time>, u16, u32))| {
                add(PortEvent::Input { time: arrival, class });
                departure.inspect(|&time| {
                    add(PortEvent::Output { time, job, exit: exits[port as usize] })
                });
            };
        if is_generator && exits.len() == 1 {
            return (0..)
                .zip(log.arrivals().map(|time| (time, Some(time), super::NO_CLASS, 0)))
                .for_each(pass);
        }
        let departure =
            |job: &Record| if is_generator { Some(job.arrival()) } else { job.departure() };
        let jobs = log
            .jobs()
            .iter()
            .map(|job| (job.arrival(), departure(job), class_of(job), port_of(job)));
        (0..).zip(jobs).for_each(&mut pass);
    };
    PortEvents::collect(0, feed).0
}

/// Turns seconds into the model's unit.
fn convert(jobs: &mut [Visit], unit: Unit, file: &Path) -> Result<()> {
    let nanoseconds = unit.duration().as_nanos();
    let times = jobs.iter_mut().flat_map(|job| [&mut job.arrival, &mut job.departure]);
    for time in times.filter(|time| time.is_finite()) {
        let ticks = (u128::from(time.ticks()) * u128::from(Time::TICKS_PER_UNIT) + nanoseconds / 2)
            / nanoseconds;
        if ticks > Time::MAX.ticks().into() {
            let cause = format!(
                "the log lasts longer than the {} {} that a model can count",
                Time::MAX,
                unit.symbol()
            );
            return Err(problem(ErrorKind::Limit, file, cause));
        }
        *time = Time::from_ticks(ticks as u64);
    }
    Ok(())
}

fn problem(kind: ErrorKind, file: &Path, cause: impl std::fmt::Display) -> Error {
    Error::new(kind, format_args!("{}: {cause}", file.display()))
}
