//! The trace file: postcard records in checksummed blocks.
//!
//! The first block is the [`Header`] and the last the [`Summary`]; each between holds the number
//! of one [`Stream`] and then [`Record`]s of it, so that a reader can skip the others.
//! postcard numbers variants and fields by position, so within one version none may move.

mod instant;
pub(crate) mod messages;
mod reader;
mod writer;

use serde::{Deserialize, Serialize};

pub use reader::Trace;
pub(super) use writer::TraceWriter;

use crate::kernel::model::Model;
use crate::kernel::model::node::signature;
use crate::support::error::{Error, ErrorKind};
use crate::support::file::blocks::Format;
use crate::support::time::Time;

static FORMAT: Format = Format { name: "trace", magic: *b"DEVSTRC\n", version: 3 };

/// The most classes of input, of output or of job that a trace may tell apart.
pub const MAX_CLASSES: usize = 1_000;

/// The most fields that a trace tells of, in all types of job together.
pub const MAX_FIELDS: usize = 62;

/// The name and the message type of each input, and of each output.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PortList(pub [Vec<(String, String)>; 2]);

impl PortList {
    /// The ports of `M`.
    pub fn of<M: Model>() -> Self {
        Self(signature::<M>())
    }

    /// Checks that a model that was fitted on these ports can stand in for one with the `declared`.
    ///
    /// # Errors
    /// If a name or a type differs. The type `_` stands for any.
    pub fn check_stands_for(&self, declared: &Self) -> crate::support::error::Result<()> {
        let fits = self.0.iter().zip(&declared.0).all(|(observed, declared)| {
            let mut pairs = observed.iter().zip(declared);
            observed.len() == declared.len()
                && pairs.all(|(a, b)| a.0 == b.0 && (a.1 == b.1 || a.1 == "_"))
        });
        let cause = format_args!(
            "it was fitted on a model with {self}, and cannot stand in for one with {declared}"
        );
        if fits { Ok(()) } else { Err(Error::new(ErrorKind::Mismatch, cause)) }
    }
}

impl std::fmt::Display for PortList {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [inputs, outputs] = self.0.each_ref().map(|ports| {
            ports
                .iter()
                .map(|(name, message)| format!("{name}: {message}"))
                .collect::<Vec<_>>()
                .join(", ")
        });
        write!(f, "input({inputs}), output({outputs})")
    }
}

/// What was observed.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Header {
    /// The short name of the component's type.
    pub model: String,
    /// Its path in the model that ran.
    pub path: String,
    /// Its ports.
    pub ports: PortList,
    /// When observation began.
    pub start: Time,
}

/// How the observation ended.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Summary {
    /// When it ended.
    pub end: Time,
    /// The number of the component's transitions.
    pub transitions: u64,
    /// The number of messages at each input.
    pub received: Vec<u64>,
    /// For [`View::Whole`] and [`View::Members`]: what makes their number of states grow, or why
    /// they were not recorded to the end.
    pub automata: [Result<String, String>; 2],
    /// Why the messages cannot all be jobs, if they cannot. They may then not be recorded to the end.
    pub jobs: Result<(), String>,
    /// What version 2 adds. It follows the rest in the same block.
    #[serde(skip)]
    pub effort: Option<Effort>,
}

/// What the run cost, in transitions of atomic models.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Effort {
    /// Those inside the component.
    pub inner: u64,
    /// Those of the whole model.
    pub all: u64,
    /// The number of steps in which the component got or sent anything.
    pub at_ports: u64,
    /// Whether the modeller said what identifies a job.
    pub is_identified: bool,
}

/// Whose states a record is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum View {
    /// The component as one automaton.
    Whole,
    /// The members of a group, pooled.
    Members,
}

/// A series of records that can be read by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    /// The records of [`View::Whole`].
    Whole,
    /// Those of [`View::Members`].
    Members,
    /// Those of jobs.
    Jobs,
}

impl Stream {
    /// Every stream, by its number.
    pub const ALL: [Self; 3] = [Self::Whole, Self::Members, Self::Jobs];
}

impl From<View> for Stream {
    #[inline]
    fn from(view: View) -> Self {
        Self::ALL[view as usize]
    }
}

/// One item of a trace. States and classes are numbered from 0 in the order of their definition,
/// apart for each view.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Record<'a> {
    /// Defines a state by its name.
    State(View, &'a str),
    /// Defines a class of input by its name.
    Input(View, &'a str),
    /// Defines a class of output by its name.
    Output(View, &'a str),
    /// A change of state.
    Transition(View, #[serde(borrow)] Transition<'a>),
    /// Defines a class of job by its name.
    JobClass(&'a str),
    /// A job enters or leaves. Only version 1 has these.
    Job(JobEvent),
    /// Defines a field by its path.
    Field(&'a str, Sort),
    /// Gives the text of a label, by which its value can be worked out.
    Label(&'a str),
    /// A message crosses the boundary. Each job in a `Vec` counts as one.
    Message(#[serde(borrow)] Crossing<'a>),
    /// The first message of an output: the port's name, a space, and RON. It came with version 3.
    Example(&'a str),
}

impl Record<'_> {
    #[inline]
    fn stream(&self) -> Stream {
        match *self {
            Self::State(view, _)
            | Self::Input(view, _)
            | Self::Output(view, _)
            | Self::Transition(view, _) => view.into(),
            _ => Stream::Jobs,
        }
    }
}

/// A change of state. A confluent one is recorded as an internal and an external one.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Transition<'a> {
    /// When it happened, or `None` if a probe made it happen in a clone.
    #[serde(with = "instant::optional")]
    pub time: Option<Time>,
    /// What caused it.
    #[serde(borrow)]
    pub cause: Cause<'a>,
    /// The state after it.
    pub to: u32,
    /// What it did to the schedule.
    pub schedule: Schedule,
}

/// The cause of a [`Transition`].
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Cause<'a> {
    /// Observation began.
    Start,
    /// The hold ended.
    Internal {
        /// The state before.
        from: u32,
        /// The class of what was sent.
        output: u32,
        /// The messages themselves: a line for each, with the port's name, a space, and RON.
        messages: &'a str,
    },
    /// Input came.
    External {
        /// The state before.
        from: u32,
        /// The class of the input.
        input: u32,
        /// The time since the transition before.
        elapsed: Time,
    },
}

/// What a transition did to the schedule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Schedule {
    /// No event is scheduled.
    Passive,
    /// A new event is scheduled this far ahead.
    Hold(Time),
    /// The event that was last scheduled for a later time still stands, this far ahead. Holds of
    /// zero in between do not cancel it.
    Continue(Time),
}

/// A job at the component's boundary.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum JobEvent {
    /// It enters.
    Arrival {
        /// When.
        #[serde(with = "instant")]
        time: Time,
        /// Its class.
        class: u32,
    },
    /// It leaves.
    Departure {
        /// When.
        #[serde(with = "instant")]
        time: Time,
        /// By which output.
        port: u32,
        /// Its class.
        class: u32,
        /// Its time in system.
        sojourn: Time,
        /// How many others were inside when it came.
        found: u32,
    },
}

/// The type of a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Sort {
    /// An integer, or a `Time` in ticks.
    Whole,
    /// A float.
    Real,
    /// Text, a flag, or the name of a variant.
    Label,
}

/// A message at the component's boundary.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Crossing<'a> {
    /// When.
    #[serde(with = "instant")]
    pub time: Time,
    /// The index of its input or output.
    pub port: u32,
    /// Which way it goes.
    #[serde(borrow)]
    pub way: Way<'a>,
    /// A digest of what the modeller said identifies it, or else of its `Debug` text.
    pub identity: [u8; 8],
    /// For each field, a byte with its number and eight with its value.
    pub packed_fields: &'a [u8],
}

/// Which way a message crosses the boundary.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Way<'a> {
    /// In, with this class.
    In(u32),
    /// Out, as a job.
    Out,
    /// Out, as an item of a `Vec`.
    InBatch,
    /// Out, as the answer to a job. It has the port's name, a space, and RON.
    Response(&'a str),
}

impl Crossing<'_> {
    /// The number and the value of each field.
    #[inline]
    pub fn fields(&self) -> impl Iterator<Item = (usize, f64)> {
        let unpack =
            |[number, value @ ..]: &[u8; 9]| (usize::from(*number), f64::from_le_bytes(*value));
        self.packed_fields.as_chunks().0.iter().map(unpack)
    }
}
