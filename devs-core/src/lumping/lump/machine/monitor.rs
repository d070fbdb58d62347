//! How a lumped model keeps track of whether it is being used as it was observed.

use serde::{Deserialize, Serialize};

use super::Sampler;
use crate::kernel::model::Model;
use crate::kernel::model::lumping::{AlarmKind, Lumping};
use crate::kernel::port::Ports;
use crate::lumping::lump::trace::PortList;
use crate::lumping::lump::{Unseen, v1};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::stats::Estimate;
use crate::support::time::Time;

/// For the methods without a band: a rate is outside the frame when it is off by more than this share.
const RATE_SLACK: f64 = 0.1;
/// And by more than this many standard deviations of a Poisson count, so that a short run raises no alarm.
const RATE_DEVIATIONS: f64 = 3.0;
/// For the methods with a band, which watch dozens of counts and means and so need more.
pub(super) const BAND_DEVIATIONS: f64 = 4.0;
/// Any long run sets a new record, of jobs inside or in a field. It has left the frame when this share
/// of the arrivals does.
pub(super) const NEW_RECORD_SHARE: f64 = 0.01;
/// Rarer extremes count if they widen a field's spread by this factor: a few huge jobs make long queues.
pub(super) const WIDER_SPREAD: f64 = 1.5;

/// Collects the ways in which a run has left its frame.
#[derive(Debug)]
pub struct Alarms {
    pub(super) lumping: Lumping,
    /// The length of the run so far.
    pub(super) span: f64,
    pub(super) counts_working_time: bool,
    /// Whether gauges watch the means of the fields.
    pub(super) has_gauges: bool,
}

impl Alarms {
    pub(super) fn raise(&mut self, kind: AlarmKind, mut cause: String) {
        if self.counts_working_time && matches!(kind, AlarmKind::Rate | AlarmKind::Mix) {
            cause += " (in working time)";
        }
        self.lumping.__raise(kind, cause);
    }

    /// Raises one if `count` messages are clearly outside the observed rates.
    pub(super) fn check_rate(&mut self, what: &str, count: u64, (low, high): (f64, f64)) {
        let (count, span) = (count as f64, self.span);
        let expected = count.min(high * span).max(low * span);
        let allowed = (RATE_SLACK * expected).max(RATE_DEVIATIONS * expected.sqrt());
        if span > 0.0 && (count - expected).abs() > allowed {
            let [rate, low, high] = [count / span, low, high].map(number);
            let observed = if low == high { format!("{low}") } else { format!("{low} to {high}") };
            self.raise(
                AlarmKind::Rate,
                format!("the rate {what} was {rate}, and it was observed at {observed}"),
            );
        }
    }
}

/// A number as an alarm shows it.
pub(super) fn number(value: f64) -> Estimate {
    Estimate::new(value, None)
}

/// Each input's name with its lowest and highest observed rate.
#[derive(Debug, Default)]
pub(super) struct Frame(Vec<(String, (f64, f64))>);

impl Frame {
    pub(super) fn new(frame: v1::Frame<'_>) -> Self {
        let names = frame.inputs.iter().map(|(name, _)| (*name).to_owned());
        Self(names.zip(frame.rates.iter().copied()).collect())
    }
}

pub(super) fn check_ports<B: Model>(frame: v1::Frame<'_>) -> Result<()> {
    let owned = |ports: &[(&str, &str)]| {
        ports.iter().map(|(name, message)| ((*name).to_owned(), (*message).to_owned())).collect()
    };
    PortList([owned(frame.inputs), owned(frame.outputs)]).check_stands_for(&PortList::of::<B>())
}

/// What a lumped model has met in this run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Monitor {
    pub(super) policy: Unseen,
    pub(super) start: Time,
    pub(super) transitions: u64,
    pub(super) received: Vec<u64>,
    pub(super) unseen: u64,
    /// Arrivals that made more jobs inside than were ever observed, and that number.
    crowded: (u64, u64),
    #[serde(default)]
    pub(super) sampler: Sampler,
    /// The highest rate at the first input that the model is known to be valid at with its settings.
    #[serde(default)]
    pub(super) highest_rate: Option<f64>,
}

impl Monitor {
    pub(super) fn new(inputs: usize) -> Self {
        let (policy, start, received) = (Unseen::Count, Time::ZERO, vec![0; inputs]);
        Self {
            policy,
            start,
            transitions: 0,
            received,
            unseen: 0,
            crowded: (0, 0),
            sampler: Sampler::default(),
            highest_rate: None,
        }
    }

    pub(super) fn fits<B: Model>(&self) -> bool {
        self.received.len() == B::Inputs::NAMES.len()
    }

    #[cold]
    pub(super) fn unseen(&mut self, what: impl FnOnce() -> String) -> Result<()> {
        self.unseen += 1;
        match self.policy {
            Unseen::Count => Ok(()),
            Unseen::Fail => {
                Err(Error::new(ErrorKind::Unseen, format_args!("{} was never observed", what())))
            }
        }
    }

    #[cold]
    pub(super) fn crowded(&mut self, most_inside: u64) -> Result<()> {
        self.crowded = (self.crowded.0 + 1, most_inside);
        self.unseen(|| format!("having more than {most_inside} jobs inside"))
    }

    pub(super) fn check_frame(&self, frame: &Frame, alarms: &mut Alarms) {
        for ((port, rates), count) in frame.0.iter().zip(&self.received) {
            alarms.check_rate(&format!("at `{port}`"), *count, *rates);
        }
        if let Some((most, count)) = self.highest_rate.zip(self.received.first()) {
            let (count, expected) = (*count as f64, most * alarms.span);
            if alarms.span > 0.0 && count > expected + RATE_DEVIATIONS * expected.sqrt() {
                let [rate, most] = [count / alarms.span, most].map(number);
                let cause = format!(
                    "the rate of jobs was {rate}, and with its settings the model is known to be valid up to {most}"
                );
                alarms.raise(AlarmKind::Level, cause);
            }
        }
        let share = self.crowded.0 as f64 / self.received.iter().sum::<u64>() as f64;
        if share > NEW_RECORD_SHARE {
            let (percent, most) = (100.0 * share, self.crowded.1);
            let cause = format!(
                "{percent:.0}% of the arrivals made more jobs inside than the {most} that were observed"
            );
            alarms.raise(AlarmKind::Occupancy, cause);
        }
    }
}
