//! From the logs of a real system to evidence.

mod calendar;
mod cycles;
mod ending;
mod features;
mod open;
mod prepare;
mod start;
mod values;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use devs_core::__private::trace::PortList;
use devs_core::lump::Method;
use devs_core::records::{Log, Reader, Record, Unit};
use devs_core::{Error, ErrorKind, Result, Time};

use crate::observe::job_log::{JobLog, Labels, LoggedJob, NO_CLASS};
use crate::observe::{ANY_TYPE, Evidence, Observation};
use ending::trim_biased_end;
pub(super) use prepare::prepare;
use values::{Classes, JOB_PORT, Outputs};

/// The features of more jobs would take too much memory.
const MOST_WITH_FEATURES: usize = 2_000_000;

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
        let mut observations = Vec::new();
        for (file, log) in self.files.iter().zip(logs) {
            // Without its folder, so that the source is the same on every machine.
            let name = file.file_name().unwrap_or(file.as_os_str()).to_string_lossy();
            let mut warn = |warning: String| warnings.push(format!("{name}: {warning}"));
            log.summary().warnings().for_each(&mut warn);
            let (mut details, origin) = (features::read(&log, &fields), start::of_log(&log, unit));
            let mut jobs = jobs_of(log, is_generator, &classes, &outputs);
            self.model_unit.map_or(Ok(()), |unit| convert(&mut jobs, unit, file))?;
            let cut_margin =
                if is_generator { None } else { trim_biased_end(&mut jobs, &mut warn) };
            details.columns.iter_mut().for_each(|values| values.truncate(jobs.len()));
            let end = open::cut_off(&jobs).filter(|_| !is_generator);
            let lost = end.map(|end| open::lost(&jobs, end)).unwrap_or_default();
            if !lost.is_empty() {
                warn(format!(
                    "{} unfinished jobs are left out as lost: jobs that were open for longer than any that finished never did",
                    lost.len()
                ));
                remove(&mut jobs, &lost);
                details.columns.iter_mut().for_each(|values| remove(values, &lost));
            }
            let horizon = end.filter(|_| open::cut_off(&jobs).is_some()).unwrap_or(Time::MAX);
            let mut log =
                JobLog::new(format!("the log {name}"), jobs, classes.in_tables(), horizon);
            (log.cut_margin, log.origin) = (cut_margin, origin);
            log.details = (!fields.is_empty()).then(|| Rc::new(details));
            observations.push(Observation::of_log(log, warm_up)?);
        }
        let port = |name: &str| (name.to_owned(), ANY_TYPE.to_owned());
        let inputs = if is_generator { Vec::new() } else { vec![port(JOB_PORT)] };
        let ports = PortList([inputs, outputs.ports.iter().map(|(name, _)| port(name)).collect()]);

        let labels = Labels {
            classes: classes.names,
            outputs: outputs.ports,
            features: fields.into_iter().zip(self.features.iter().cloned()).collect(),
            unit: in_seconds.then(|| unit.symbol()),
            hour: in_seconds.then(|| start::hour(unit)),
            start,
            follows_cycles: !self.ignores_cycles && method != Some(Method::Replay),
            week: None,
            notes: Vec::new(),
            warnings,
        };
        Ok(Evidence::new(ports, Some(labels), observations))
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

fn jobs_of(log: Log, is_generator: bool, classes: &Classes, outputs: &Outputs) -> Vec<LoggedJob> {
    let arrived =
        |arrival| LoggedJob { arrival, departure: Time::INFINITY, class: NO_CLASS, port: 0 };
    if is_generator && outputs.ports.len() == 1 {
        return log.arrivals().map(arrived).collect();
    }
    let (class_of, port_of) = (classes.numbering(&log), outputs.numbering(&log));
    let job = |record: &Record| LoggedJob {
        departure: record.departure().unwrap_or(Time::INFINITY),
        class: class_of(record),
        port: port_of(record),
        ..arrived(record.arrival())
    };
    log.jobs().iter().map(job).collect()
}

/// Turns seconds into the model's unit.
fn convert(jobs: &mut [LoggedJob], unit: Unit, file: &Path) -> Result<()> {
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
