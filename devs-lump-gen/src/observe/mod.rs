//! The first stage: the traces or logs that one model is fitted on, each cut into warm-up, training and held-out time.

mod base;
pub(crate) mod course;
pub(crate) mod drive;
pub(crate) mod exits;
pub(crate) mod job_log;
#[cfg(feature = "records")]
mod logs;
mod matching;
pub(crate) mod sources;
pub(crate) mod survey;

use std::rc::Rc;

use devs_core::__private::trace::{JobEvent, PortList, Record, Stream, Trace};
use devs_core::__private::{BenchSlot, v1};
use devs_core::{Error, ErrorKind, Result, Time};
use indexmap::IndexSet;
use tempfile::TempDir;

use crate::observe::job_log::{JobLog, Labels, NO_CLASS};
use exits::Exits;
use matching::Sample;
use survey::Survey;

/// Longer logs get `tree` and `shared` only if features are named: those methods take far longer.
const MOST_LOGGED: usize = 300_000;

/// The message type of a port that takes any.
pub(crate) const ANY_TYPE: &str = "_";

#[derive(Clone)]
pub(crate) struct Evidence {
    pub(crate) observations: Vec<Observation>,
    pub(crate) ports: PortList,
    /// Present if the observations are logs of a real system.
    pub(crate) labels: Option<Labels>,
    pub(crate) exits: Exits,
    /// The fields of the outputs that seem to be identities or time stamps.
    pub(crate) identities: Vec<String>,
    /// Whether the traces were given as files.
    pub(crate) is_stored: bool,
    /// Whether what was explored of overload is left out of a fit.
    pub(crate) stays_near: bool,
    /// What [`Evidence::surveyed`] found, or why it could not.
    pub(crate) survey: Result<Rc<Survey>, String>,
    /// Holds the traces that exist only while fitting.
    pub(crate) _scratch: Option<Rc<TempDir>>,
}

#[derive(Clone)]
pub(crate) struct Observation {
    pub(crate) recording: Recording,
    /// The end of the warm-up.
    pub(crate) warm: Time,
    /// The start of the last quarter after it, which is held out to judge the methods on.
    pub(crate) held_out: Time,
    /// The end of a trace, or the last arrival of a log.
    pub(crate) end: Time,
    /// The observed component, until it is taken to be explored.
    bench: BenchSlot,
}

#[derive(Clone)]
pub(crate) enum Recording {
    /// With its jobs, or why its messages are none.
    Trace(Box<Trace>, Result<JobLog, String>),
    Log(JobLog),
}

/// What the lumped model is told about its observation.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "study", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Frame {
    pub(crate) ports: PortList,
    pub(crate) rates: Vec<(f64, f64)>,
}

impl Observation {
    fn of_trace(
        trace: Trace,
        bench: BenchSlot,
        warm_up: Time,
        evidence: &mut Evidence,
    ) -> Result<Self> {
        let (start, end) = (trace.header.start, trace.summary.end);
        let warm = start + warm_up;
        if warm >= end {
            return Err(nothing_left("an observation", [start, end], warm_up));
        }
        let held_out = end - Time::from_ticks((end - warm).ticks() / 4);
        let jobs = evidence.jobs_of(&trace, warm)?;
        Ok(Self { recording: Recording::Trace(Box::new(trace), jobs), warm, held_out, end, bench })
    }

    /// Real arrivals are uneven, so a log's last quarter is one of jobs and not of time.
    pub(crate) fn of_log(log: JobLog, warm: Time) -> Result<Self> {
        let (jobs, end) = (log.from(warm), log.last_arrival());
        if warm >= end {
            return Err(nothing_left(&log.title, [Time::ZERO, end], warm));
        }
        let held_out = jobs[jobs.len() * 3 / 4].arrival;
        Ok(Self {
            recording: Recording::Log(log),
            warm,
            held_out,
            end,
            bench: BenchSlot::default(),
        })
    }

    pub(crate) fn trace(&self) -> Option<&Trace> {
        match &self.recording {
            Recording::Trace(trace, _) => Some(trace),
            Recording::Log(_) => None,
        }
    }

    /// The jobs, or why the messages are none.
    pub(crate) fn jobs(&self) -> Result<&JobLog, &str> {
        match &self.recording {
            Recording::Trace(_, jobs) => jobs.as_ref().map_err(String::as_str),
            Recording::Log(log) => Ok(log),
        }
    }

    /// Gives `visit` the records of one stream. A log has only jobs.
    pub(crate) fn read(&self, stream: Stream, visit: impl FnMut(Record<'_>)) -> Result<()> {
        match (stream, self.jobs(), self.trace()) {
            (Stream::Jobs, Ok(log), _) => log.read(visit),
            (_, _, Some(trace)) => trace.read(stream, visit)?,
            _ => {}
        }
        Ok(())
    }

    /// The arrivals and departures, with classes numbered as in `classes`.
    pub(crate) fn job_events(
        &self,
        classes: &mut IndexSet<String>,
        mut visit: impl FnMut(JobEvent),
    ) -> Result<()> {
        let mut numbers = Vec::new();
        self.read(Stream::Jobs, |record| match record {
            Record::JobClass(name) => numbers.push(classes.insert_full(name.to_owned()).0 as u32),
            Record::Job(mut event) => {
                let (JobEvent::Arrival { class, .. } | JobEvent::Departure { class, .. }) =
                    &mut event;
                *class = numbers[*class as usize];
                visit(event);
            }
            _ => {}
        })
    }

    /// The rate of messages at an input.
    fn rate(&self, port: usize) -> f64 {
        match &self.recording {
            Recording::Trace(trace, _) => {
                trace.summary.received[port] as f64 / (self.end - trace.header.start).as_f64()
            }
            Recording::Log(log) => log.jobs().len() as f64 / self.end.as_f64(),
        }
    }

    fn describe(&self) -> String {
        let Self { warm, end, .. } = self;
        match &self.recording {
            Recording::Trace(trace, _) => {
                let (header, transitions) = (&trace.header, trace.summary.transitions);
                let place = if header.path.is_empty() {
                    String::new()
                } else {
                    format!(" at `{}`", header.path)
                };
                format!(
                    "`{}`{place} from time {warm} to {end}, of {transitions} transitions",
                    header.model
                )
            }
            Recording::Log(log) => {
                format!(
                    "{}: {} jobs that came from time {} to {}",
                    log.title,
                    log.from(*warm).len(),
                    log.real(*warm),
                    log.real_times(log.jobs().len() - 1)[0]
                )
            }
        }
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

impl Evidence {
    fn new(ports: PortList, labels: Option<Labels>, observations: Vec<Observation>) -> Self {
        let (exits, identities, survey) = (Exits::default(), Vec::new(), Err(String::new()));
        Self {
            observations,
            ports,
            labels,
            exits,
            identities,
            is_stored: false,
            stays_near: false,
            survey,
            _scratch: None,
        }
    }

    fn jobs_of(&mut self, trace: &Trace, warm: Time) -> Result<Result<JobLog, String>> {
        let sample = Sample::read(trace)?;
        if self.identities.is_empty() {
            self.identities = sample.identities();
        }
        Ok(match (&trace.summary.jobs, trace.summary.effort) {
            (Err(reason), _) => Err(reason.clone()),
            (Ok(()), None) => Ok(JobLog::of_first_version(trace)?),
            (Ok(()), Some(_)) => matching::jobs(trace, &sample, warm, &mut self.exits)?,
        })
    }

    /// Finds out what the jobs' fields decide, and explores the component if it is at hand.
    pub(crate) fn surveyed(mut self, budget: Option<usize>) -> Self {
        #[cfg(feature = "records")]
        logs::prepare(&mut self);
        self.survey = Survey::new(&self, budget).map(Rc::new);
        self
    }

    pub(crate) fn traces(&self) -> impl Iterator<Item = &Trace> {
        self.observations.iter().filter_map(Observation::trace)
    }

    pub(crate) fn logs(&self) -> impl Iterator<Item = (&Observation, &JobLog)> {
        self.observations.iter().filter_map(|observation| match &observation.recording {
            Recording::Trace(_, _) => None,
            Recording::Log(log) => Some((observation, log)),
        })
    }

    /// Whether only arrivals are known, or wanted.
    pub(crate) fn is_generator(&self) -> bool {
        self.ports.0[0].is_empty() && self.labels.is_some()
    }

    /// Whether a class of job may have tables of its own.
    pub(crate) fn tells_apart(&self, class: u16) -> bool {
        self.labels.is_none() || class != NO_CLASS
    }

    /// The same, to judge a model on what it was fitted on. Of a long log, a sample will do.
    pub(crate) fn all_held_out(&self, most_inside: usize) -> Self {
        let mut all = self.clone();
        for Observation { recording, warm, held_out, end, .. } in &mut all.observations {
            if let Recording::Log(log) = recording
                && let Some(thin) = log.thinned(*warm, most_inside)
            {
                (*warm, *end, *log) = (Time::ZERO, thin.last_arrival(), thin);
            }
            *held_out = *warm;
        }
        all
    }

    pub(crate) fn frame(&self) -> Frame {
        let range = |port: usize| {
            let rates = self.observations.iter().map(|observation| observation.rate(port));
            rates
                .fold((f64::INFINITY, 0.0_f64), |(low, high), rate| (low.min(rate), high.max(rate)))
        };
        Frame { ports: self.ports.clone(), rates: (0..self.ports.0[0].len()).map(range).collect() }
    }

    /// A line about each observation.
    pub(crate) fn describe(&self) -> Vec<String> {
        self.observations.iter().map(Observation::describe).collect()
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

pub(crate) fn borrowed(texts: &[String]) -> Vec<&str> {
    texts.iter().map(String::as_str).collect()
}

/// For the command: the time in system of each job in a trace, or why its messages are no jobs.
///
/// # Errors
/// If the trace cannot be read.
pub fn sojourns(file: &std::path::Path) -> Result<Result<Vec<Option<f64>>, String>> {
    let trace = Trace::open(file)?;
    let mut evidence = Evidence::new(trace.header.ports.clone(), None, Vec::new());
    let sojourn = |job: &job_log::LoggedJob| {
        job.departure.is_finite().then(|| (job.departure - job.arrival).as_f64())
    };
    Ok(evidence
        .jobs_of(&trace, trace.header.start)?
        .map(|log| log.jobs().iter().map(sojourn).collect()))
}
