//! How a lumped model keeps track of whether it is being used as it was observed.

use serde::{Deserialize, Serialize};

use crate::kernel::model::Model;
use crate::kernel::model::lumping::Lumping;
use crate::kernel::port::Ports;
use crate::lumping::lump::trace::PortList;
use crate::lumping::lump::{Method, Unseen, v1};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::stats::Estimate;
use crate::support::time::Time;

/// A rate counts as outside the frame when it is off by more than this share, and by more than
/// three standard deviations of a Poisson count.
const RATE_SLACK: f64 = 0.1;
/// Any long run sets a new record of jobs inside. It has left the frame when this share of the
/// arrivals does.
const CROWDED_SHARE: f64 = 0.01;

/// Each input's name with its lowest and highest observed rate.
#[derive(Debug, Default)]
pub(super) struct Frame(Vec<(String, f64, f64)>);

impl Frame {
    pub(super) fn new(frame: v1::Frame<'_>) -> Self {
        Self(
            frame
                .inputs
                .iter()
                .zip(frame.rates)
                .map(|((name, _), (low, high))| ((*name).to_owned(), *low, *high))
                .collect(),
        )
    }
}

pub(super) fn check_ports<B: Model>(frame: v1::Frame<'_>) -> Result<()> {
    let declared = PortList::of::<B>();
    let fits = [frame.inputs, frame.outputs].iter().zip(&declared.0).all(|(observed, declared)| {
        let same = |((a, a_type), (b, b_type)): (&(&str, &str), &(String, String))| {
            a == b && (a_type == b_type || *a_type == "_")
        };
        observed.len() == declared.len() && observed.iter().zip(declared).all(same)
    });
    if fits {
        return Ok(());
    }
    let owned = |ports: &[(&str, &str)]| {
        ports.iter().map(|(name, message)| ((*name).to_owned(), (*message).to_owned())).collect()
    };
    let observed = PortList([owned(frame.inputs), owned(frame.outputs)]);
    Err(Error::new(
        ErrorKind::Mismatch,
        format_args!("it was fitted on a model with {observed}, but its base has {declared}"),
    ))
}

/// What a lumped model has met in this run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Monitor {
    pub(super) policy: Unseen,
    pub(super) start: Time,
    pub(super) transitions: u64,
    pub(super) received: Vec<u64>,
    unseen: u64,
    /// Arrivals that made more jobs inside than were ever observed, and that number.
    crowded: (u64, u64),
}

impl Monitor {
    pub(super) fn new<B: Model>() -> Self {
        let received = vec![0; B::Inputs::NAMES.len()];
        Self {
            policy: Unseen::Count,
            start: Time::ZERO,
            transitions: 0,
            received,
            unseen: 0,
            crowded: (0, 0),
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

    pub(super) fn report(
        &self,
        method: Method,
        states: usize,
        frame: &Frame,
        now: Time,
    ) -> Lumping {
        let span = (now - self.start).as_f64();
        let rate = |((port, low, high), count): (&(String, f64, f64), &u64)| {
            rate_warning(&format!("at `{port}`"), *count, (*low, *high), span)
        };
        let mut outside_frame: Vec<_> =
            frame.0.iter().zip(&self.received).filter_map(rate).collect();
        let share = self.crowded.0 as f64 / self.received.iter().sum::<u64>() as f64;
        if share > CROWDED_SHARE {
            let (percent, most) = (100.0 * share, self.crowded.1);
            outside_frame.push(format!("{percent:.0}% of the arrivals made more jobs inside than the {most} that were observed"));
        }
        Lumping {
            method: method.name(),
            states,
            transitions: self.transitions,
            unseen: self.unseen,
            outside_frame,
            outline: None,
        }
    }
}

/// Says so if `count` messages in `span` are clearly outside the observed rates.
pub(super) fn rate_warning(
    what: &str,
    count: u64,
    (low, high): (f64, f64),
    span: f64,
) -> Option<String> {
    let count = count as f64;
    let expected = count.min(high * span).max(low * span);
    let is_off = (count - expected).abs() > (RATE_SLACK * expected).max(3.0 * expected.sqrt());
    (span > 0.0 && is_off).then(|| {
        let [rate, low, high] = [count / span, low, high].map(|rate| Estimate::new(rate, None));
        let observed = if low == high { format!("{low}") } else { format!("{low} to {high}") };
        format!("the rate {what} was {rate}, and it was observed at {observed}")
    })
}
