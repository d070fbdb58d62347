//! The traces that one model is fitted on, each cut into warm-up, training and held-out time.

use devs_core::__private::trace::{PortList, Trace};
use devs_core::lump::v1;
use devs_core::{Error, ErrorKind, Result, Time};

pub(crate) struct Evidence {
    pub(crate) observations: Vec<Observation>,
}

pub(crate) struct Observation {
    pub(crate) trace: Trace,
    /// The end of the warm-up.
    pub(crate) warm: Time,
    /// The start of the last quarter after it, which is held out to judge the methods on.
    pub(crate) held_out: Time,
}

/// What the lumped model is told about its observation.
#[derive(Clone, Debug)]
pub(crate) struct Frame {
    pub(crate) ports: PortList,
    pub(crate) rates: Vec<(f64, f64)>,
}

impl Evidence {
    pub(crate) fn new(traces: Vec<Trace>, warm_up: Time) -> Result<Self> {
        let cut = |trace: Trace| {
            let (start, end) = (trace.header.start, trace.summary.end);
            let warm = start + warm_up;
            if warm >= end {
                let cause = format!(
                    "an observation lasts from time {start} to {end}, which leaves nothing after a warm-up of {warm_up}"
                );
                return Err(Error::new(ErrorKind::Setting, cause));
            }
            Ok(Observation {
                trace,
                warm,
                held_out: end - Time::from_ticks((end - warm).ticks() / 4),
            })
        };
        Ok(Self { observations: traces.into_iter().map(cut).collect::<Result<_>>()? })
    }

    pub(crate) fn traces(&self) -> impl Iterator<Item = &Trace> {
        self.observations.iter().map(|observation| &observation.trace)
    }

    pub(crate) fn ports(&self) -> &PortList {
        &self.observations[0].trace.header.ports
    }

    pub(crate) fn frame(&self) -> Frame {
        let range = |port: usize| {
            let rates = self.traces().map(|trace| {
                trace.summary.received[port] as f64
                    / (trace.summary.end - trace.header.start).as_f64()
            });
            rates
                .fold((f64::INFINITY, 0.0_f64), |(low, high), rate| (low.min(rate), high.max(rate)))
        };
        Frame {
            ports: self.ports().clone(),
            rates: (0..self.ports().0[0].len()).map(range).collect(),
        }
    }

    /// A line about each observation.
    pub(crate) fn describe(&self) -> Vec<String> {
        let describe =
            |Observation { trace: Trace { header, summary, .. }, warm, .. }: &Observation| {
                let place = if header.path.is_empty() {
                    String::new()
                } else {
                    format!(" at `{}`", header.path)
                };
                let (model, transitions, end) = (&header.model, summary.transitions, summary.end);
                format!("`{model}`{place} from time {warm} to {end}, of {transitions} transitions")
            };
        self.observations.iter().map(describe).collect()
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
