//! The first stage: observed models, stored traces, logs and programs all become port events with roles.

pub(crate) mod events;
pub(crate) mod exits;
pub(crate) mod fields;
pub(crate) mod interface;
#[cfg(feature = "records")]
mod logs;
pub(crate) mod matching;
#[cfg(feature = "programs")]
pub(crate) mod program;
pub(crate) mod roles;
pub(crate) mod sample_path;
pub(crate) mod sources;
pub(crate) mod traces;

use std::sync::Arc;

use devs_core::__private::jobs::MAX_EXITS;
use devs_core::__private::trace::{PortList, Trace};
use devs_core::__private::v1;
use devs_core::__private::v3::Week;
use devs_core::{Error, ErrorKind, Result, Time};
use indexmap::IndexSet;
use serde::{Deserialize, Serialize};
use tempfile::TempDir;

use crate::diagnostics::{Refusal, RefusalKind, Warning};
use crate::thresholds::evidence::HELD_OUT_PART;
use events::PortEvents;
use exits::Exits;
use fields::Fields;
use interface::Interface;
use roles::{Role, Roles};
use sample_path::Visit;
use traces::Matching;

/// The message type of a port that takes any.
pub(crate) const ANY_TYPE: &str = "_";
/// In a real system's log, the class of the jobs that have none or a rare one.
pub(crate) const NO_CLASS: u16 = 0;

/// All that one model is fitted on.
#[derive(Clone)]
pub(crate) struct Evidence {
    pub(crate) observations: Vec<Observation>,
    pub(crate) ports: PortList,
    /// The classes of job, as the tables name them.
    pub(crate) classes: IndexSet<String>,
    pub(crate) exits: Exits,
    pub(crate) fields: Arc<Fields>,
    pub(crate) roles: Roles,
    /// Those that the modeller has given.
    pub(crate) given_roles: roles::Given,
    /// The outputs that are milestones, in the order in which jobs pass them.
    pub(crate) milestones: Vec<u32>,
    /// Why the events are not those of jobs, if they are not.
    pub(crate) not_jobs: Option<Refusal>,
    /// The fields of the outputs that seem to be identities or time stamps.
    pub(crate) identities: Vec<String>,
    /// Present if the observations are logs of a real system.
    pub(crate) logged: Option<Logged>,
    /// Present if the observation is a run of another simulator.
    pub(crate) program: Option<Interface>,
    /// Whether the traces were given as files.
    pub(crate) is_stored: bool,
    pub(crate) notes: Vec<String>,
    pub(crate) warnings: Vec<Warning>,
    /// Holds the traces that exist only while fitting.
    pub(crate) _scratch: Option<Arc<TempDir>>,
}

/// One trace or log, cut into warm-up, training and held-out time.
#[derive(Clone, Default)]
pub(crate) struct Observation {
    /// What messages call it.
    pub(crate) title: String,
    pub(crate) events: PortEvents,
    /// How many of its first jobs have a row in [`Evidence::fields`].
    pub(crate) rows: usize,
    /// It also has the component's states. A log has none.
    pub(crate) trace: Option<Trace>,
    pub(crate) matching: Matching,
    /// The mean seconds of an atomic transition inside the component and outside it, if it was timed.
    pub(crate) seconds: Option<[f64; 2]>,
    pub(crate) start: Time,
    /// The end of the warm-up.
    pub(crate) warm: Time,
    /// The start of the part that is held out to judge the methods on.
    pub(crate) held_out: Time,
    /// The end of a trace, or the last arrival of a log.
    pub(crate) end: Time,
    /// The time after which no departure would have been recorded.
    pub(crate) horizon: Time,
    /// If a log's last arrivals were left out: a time in system that nearly no job exceeds.
    pub(crate) cut_margin: Option<Time>,
    /// Where in the week a log's time 0 is, in ticks.
    #[cfg(feature = "records")]
    origin: i128,
    /// If the times here are working time: that clock, and the jobs on the real one.
    pub(crate) calendar: Option<(Week, Arc<Vec<Visit>>)>,
}

/// What the values in real systems' logs became.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(not(feature = "records"), expect(dead_code))]
pub(crate) struct Logged {
    /// The classes that a job may name, as the logs spell them. Empty if jobs need no class.
    pub(crate) classes: Vec<String>,
    /// The name of each output, and the value that it stands for.
    pub(crate) outputs: Vec<(String, Option<String>)>,
    /// If a cycle was found: the arguments of the `Week` of a run.
    pub(crate) week: Option<(u64, u64, Vec<u32>)>,
    /// The symbol of the model's unit of time, if it is known.
    #[serde(skip)]
    pub(crate) unit: Option<&'static str>,
    /// The ticks in an hour, if the unit is known.
    #[serde(skip)]
    hour: Option<u64>,
    /// Where in the week a run starts, in ticks and in words, unless cycles are ignored.
    #[serde(skip)]
    start: Option<(i128, String)>,
}

/// What the lumped model is told about its observation.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Frame {
    pub(crate) ports: PortList,
    pub(crate) rates: Vec<(f64, f64)>,
}

impl Observation {
    /// Real arrivals are uneven, so the part of a log that is held out is one of jobs and not of time.
    pub(crate) fn cut_by_jobs(self, warm: Time) -> Result<Self> {
        let (jobs, end) =
            (self.from(warm), self.jobs().last().map_or(Time::ZERO, |job| job.arrival));
        if warm >= end {
            return Err(nothing_left(&self.title, [self.start, end], warm - self.start));
        }
        let held_out = jobs[jobs.len() * (HELD_OUT_PART - 1) / HELD_OUT_PART].arrival;
        Ok(Self { warm, held_out, end, ..self })
    }

    pub(crate) fn jobs(&self) -> &[Visit] {
        &self.events.jobs
    }

    pub(crate) fn week(&self) -> Option<&Week> {
        self.calendar.as_ref().map(|(week, _)| week)
    }

    /// The jobs on the real clock.
    pub(crate) fn real_jobs(&self) -> &Arc<Vec<Visit>> {
        self.calendar.as_ref().map_or(&self.events.jobs, |(_, jobs)| jobs)
    }

    /// The jobs that came at this time or later.
    pub(crate) fn from(&self, time: Time) -> &[Visit] {
        &self.jobs()[self.count_before(time)..]
    }

    pub(crate) fn count_before(&self, time: Time) -> usize {
        self.jobs().partition_point(|job| job.arrival < time)
    }

    /// The rate of messages at an input.
    fn rate(&self, port: usize) -> f64 {
        let levels = || self.events.inputs.iter().filter(|note| note.port as usize == port).count();
        let count = match &self.trace {
            Some(trace) => trace.summary.received[port] as f64,
            None if port == 0 => self.jobs().len() as f64,
            None => levels() as f64,
        };
        count / (self.end - self.start).as_f64()
    }

    pub(crate) fn describe(&self) -> String {
        let Self { title, warm, end, .. } = self;
        let Some(trace) = &self.trace else {
            let (count, warm) = (
                self.from(*warm).len(),
                self.calendar.as_ref().map_or(*warm, |(week, _)| week.real(*warm)),
            );
            let end = self.real_jobs()[self.jobs().len() - 1].arrival;
            return format!("{title}: {count} jobs that came from time {warm} to {end}");
        };
        let (path, transitions) = (&trace.header.path, trace.summary.transitions);
        let place = if path.is_empty() { String::new() } else { format!(" at `{path}`") };
        format!("{title}{place} from time {warm} to {end}, of {transitions} transitions")
    }
}

fn nothing_left(what: &str, [start, end]: [Time; 2], warm_up: Time) -> Error {
    let left = if warm_up == Time::ZERO {
        "to fit on".to_owned()
    } else {
        format!("after a warm-up of {warm_up}")
    };
    let cause = format!("{what} lasts from time {start} to {end}, which leaves nothing {left}");
    Error::new(ErrorKind::Setting, cause)
}

pub(crate) fn too_many_exits() -> Refusal {
    let cause = format!("jobs leave in more than {} ways, by output and outcome", MAX_EXITS - 1);
    RefusalKind::Limit.with(cause, "Give responses fewer fields with few values")
}

impl Evidence {
    fn new(ports: PortList) -> Self {
        let (observations, classes, exits, fields, not_jobs, identities) = Default::default();
        let (logged, is_stored, notes, warnings, _scratch) = Default::default();
        let (roles, given_roles, milestones, program) = Default::default();
        Self {
            roles,
            given_roles,
            milestones,
            observations,
            ports,
            classes,
            exits,
            fields,
            not_jobs,
            identities,
            logged,
            program,
            is_stored,
            notes,
            warnings,
            _scratch,
        }
    }

    fn add_trace(&mut self, trace: Trace, warm_up: Time, seconds: Option<[f64; 2]>) -> Result<()> {
        let (start, end, rows_before) = (trace.header.start, trace.summary.end, self.rows());
        let warm = start + warm_up;
        if warm >= end {
            return Err(nothing_left("an observation", [start, end], warm_up));
        }
        let (events, matching) = self.read_trace(&trace, warm)?;
        self.observations.push(Observation {
            title: format!("`{}`", trace.header.model),
            rows: (self.rows() - rows_before) as usize,
            trace: Some(trace),
            held_out: end - Time::from_ticks((end - warm).ticks() / HELD_OUT_PART as u64),
            horizon: end,
            events,
            matching,
            seconds,
            start,
            warm,
            end,
            ..Observation::default()
        });
        Ok(())
    }

    /// Of one observation, the jobs that came before `end`, each followed to its departure.
    pub(crate) fn before(&self, end: Time, warm: Time) -> Result<Self> {
        let whole = &self.observations[0];
        let (count, mut earlier) = (whole.count_before(end), whole.clone());
        (earlier.events.jobs, earlier.rows) =
            (Arc::new(whole.jobs()[..count].to_vec()), whole.rows.min(count));
        let mut fields = Fields::clone(&self.fields);
        fields.ports.truncate(count);
        fields.columns.values_mut().for_each(|(_, values)| values.truncate(count));
        // The states of a trace would tell of the later part.
        let (observations, fields) =
            (vec![Observation { trace: None, ..earlier }.cut_by_jobs(warm)?], Arc::new(fields));
        Ok(Self { observations, fields, ..self.clone() })
    }

    /// Makes logs look like observations of a steady model, which is what the methods assume.
    pub(crate) fn made_steady(self) -> Self {
        #[cfg(feature = "records")]
        return logs::make_steady(self);
        #[cfg(not(feature = "records"))]
        self
    }

    fn rows(&self) -> u32 {
        self.fields.ports.len() as u32
    }

    pub(crate) fn traces(&self) -> impl Iterator<Item = &Trace> {
        self.observations.iter().filter_map(|observation| observation.trace.as_ref())
    }

    /// Whether only arrivals are known, or wanted.
    pub(crate) fn is_generator(&self) -> bool {
        self.ports.0[0].is_empty() && self.logged.is_some()
    }

    /// Refuses unless the events are those of jobs that enter once and leave once, and nothing else.
    pub(crate) fn check_plain_jobs(&self) -> Result<(), Refusal> {
        self.check_jobs()?;
        let name = |side: usize, port: u32| &self.ports.0[side][port as usize].0;
        let level = self
            .roles
            .ports(Role::Level)
            .next()
            .map(|port| (RefusalKind::Level, format!("`{}` is a level", name(0, port))));
        let milestone = self
            .milestones
            .first()
            .map(|port| (RefusalKind::Milestone, format!("`{}` is a milestone", name(1, *port))));
        level.or(milestone).map_or(Ok(()), |(kind, what)| {
            Err(kind.with(
                format!("{what}, and such a model knows only jobs that enter once and leave once"),
                "Use `ranked`",
            ))
        })
    }

    /// Refuses unless jobs pass through.
    pub(crate) fn check_jobs(&self) -> Result<(), Refusal> {
        let remedy = "Use `replay` or `resample`, or name the column of departures or durations";
        let alone = self
            .is_generator()
            .then(|| RefusalKind::NotApplicable.with("the log has arrivals alone", remedy));
        alone.or_else(|| self.not_jobs.clone()).map_or(Ok(()), Err)
    }

    pub(crate) fn frame(&self) -> Frame {
        let range = |port: usize| {
            let rates = self.observations.iter().map(|observation| observation.rate(port));
            rates
                .fold((f64::INFINITY, 0.0_f64), |(low, high), rate| (low.min(rate), high.max(rate)))
        };
        Frame { ports: self.ports.clone(), rates: (0..self.ports.0[0].len()).map(range).collect() }
    }

    /// What reports call a field of the messages at an input, or at an output.
    pub(crate) fn field_name(&self, (side, port): (usize, u32), key: u64) -> String {
        let path = self.fields.paths.get(&key).map_or("", |(path, _)| path);
        devs_core::__private::jobs::field_at(&self.ports.0[side][port as usize].0, path)
    }

    /// When the first observation began.
    pub(crate) fn start(&self) -> Time {
        self.traces().next().map_or(Time::ZERO, |trace| trace.header.start)
    }
}

impl Logged {
    /// The calendar of a run, if the model follows one.
    pub(crate) fn week(&self) -> Option<Week> {
        let (hour, start, paces) = self.week.as_ref()?;
        Some(Week::new(*hour, *start, paces[..].try_into().ok()?))
    }
}

impl Frame {
    /// Lends the frame in the form of the tables.
    pub(crate) fn lend<R>(&self, borrower: impl FnOnce(v1::Frame<'_>) -> R) -> R {
        let [inputs, outputs] = self.ports.0.each_ref().map(|ports| {
            ports
                .iter()
                .map(|(name, message)| (name.as_str(), message.as_str()))
                .collect::<Vec<_>>()
        });
        borrower(v1::Frame { inputs: &inputs, outputs: &outputs, rates: &self.rates })
    }
}

/// For the command: the time in system of each job in a trace, or why its messages are no jobs.
///
/// # Errors
/// If the trace cannot be read.
pub fn sojourns(trace: &Trace) -> Result<Result<Vec<Option<f64>>, Refusal>> {
    let mut evidence = Evidence::new(trace.header.ports.clone());
    let (events, _) = evidence.read_trace(trace, trace.header.start)?;
    Ok(evidence.check_jobs().map(|()| events.jobs.iter().map(Visit::sojourn).collect()))
}
