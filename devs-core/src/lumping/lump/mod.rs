//! Observing a component, and running the lumped model that is made from the observation.
//!
//! An [`Observer`] records a component in a trace file. The crate `devs-lump-gen` fits a model to
//! the trace and writes it as Rust source, which [`include_lumped!`](crate::include_lumped) brings
//! in. A [`Validation`](crate::validation::Validation) then says whether it can be trusted.

pub(crate) mod arrivals;
mod classified;
mod debug_fields;
pub(crate) mod erased_job;
pub(crate) mod fields;
mod fingerprint;
pub(crate) mod hooks;
mod lumpable;
pub(crate) mod machine;
mod macros;
mod message_class;
pub(crate) mod observe;
#[cfg(feature = "experiment")]
pub(crate) mod surrogate;
pub(crate) mod trace;
pub(crate) mod v1;
pub(crate) mod v2;
pub(crate) mod v3;
pub(crate) mod v4;
pub(crate) mod week;

use std::fmt;
use std::str::FromStr;

pub use classified::Classified;
pub use lumpable::Lumpable;
pub use machine::Lumped;
pub use observe::{Observable, Observer};
#[cfg(feature = "experiment")]
pub use surrogate::{Surrogate, ValidityRecord};

pub use crate::kernel::model::lumping::{Alarm, AlarmKind};
pub use crate::support::diagnostic::Diagnostic;
use crate::support::error::{Error, ErrorKind};

/// A way of making a lumped model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// One automaton whose state is what the state maps keep (Sevinc 1988).
    Phase,
    /// For a broadcast group: one small automaton that all members share.
    Population,
    /// For a block that jobs leave in about the order in which they came.
    Flow,
    /// For a block in which jobs overtake each other.
    Delay,
    /// For a log: a generator that sends a job at each recorded arrival.
    Replay,
    /// For a log: a generator without end, which draws runs of the recorded gaps between arrivals.
    Resample,
    /// For a block that jobs pass through: as each enters, trees over its fields and the load inside
    /// draw its exit and its time.
    Tree,
    /// For a block in which jobs compete: each draws its work, and advances at a speed that depends
    /// on the jobs inside.
    Shared,
    /// For a block with milestones, levels, shifts, priorities or contention by key: each job advances at a
    /// speed that depends on its place in line, the levels and the clock.
    Ranked,
    /// For a component without jobs: a small recurrent cell turns levels and events into counts and readings.
    Recurrent,
}

impl Method {
    /// Every method.
    pub const ALL: &[Method] = &[
        Self::Flow,
        Self::Delay,
        Self::Population,
        Self::Phase,
        Self::Replay,
        Self::Resample,
        Self::Tree,
        Self::Shared,
        Self::Ranked,
        Self::Recurrent,
    ];

    /// Whether its models hand on the jobs that enter, and replay no recorded messages.
    pub const fn passes_jobs(self) -> bool {
        matches!(self, Self::Flow | Self::Delay | Self::Tree | Self::Shared | Self::Ranked)
    }

    /// The method's name in lower case.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Phase => "phase",
            Self::Population => "population",
            Self::Flow => "flow",
            Self::Delay => "delay",
            Self::Replay => "replay",
            Self::Resample => "resample",
            Self::Tree => "tree",
            Self::Shared => "shared",
            Self::Ranked => "ranked",
            Self::Recurrent => "recurrent",
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.iter().copied().find(|method| method.name() == name).ok_or_else(|| {
            let known: Vec<_> = Self::ALL.iter().map(|method| method.name()).collect();
            Error::new(
                ErrorKind::Setting,
                format_args!("there is no method `{name}`; there are {}", known.join(", ")),
            )
        })
    }
}

/// What a lumped model does when it meets a state and an input that were never observed together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Unseen {
    /// Count it and go on. `phase` and `population` ignore the input; the other methods treat the
    /// job like the nearest that they know.
    #[default]
    Count,
    /// End the run with an error that names the state and the input.
    Fail,
}
