//! What a lumped model tells of itself: how it has fared, and its tables in brief for a report.

use std::fmt;
use std::sync::Arc;

use crate::support::diagnostic::Diagnostic;

/// How a lumped model has fared in the run so far.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Lumping {
    /// The method that made the model.
    pub method: &'static str,
    /// Its number of states.
    pub states: usize,
    /// The number of transitions that it has made.
    pub transitions: u64,
    /// How many of those met a state and an input that were never observed together.
    pub unseen: u64,
    /// The ways in which the run has left the frame that the model was observed in.
    pub outside_frame: Vec<String>,
    /// The entries of `outside_frame` as values, each with its kind and a remedy.
    pub alarms: Vec<Alarm>,
    pub(crate) outline: Option<Arc<Outline>>,
}

/// One way in which a run has left the frame in which a lumped model is known to be valid.
#[cfg_attr(not(feature = "lump"), allow(unreachable_pub))]
pub type Alarm = Diagnostic<AlarmKind>;

/// What an [`Alarm`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum AlarmKind {
    /// The rate of all jobs, or of the messages at an input.
    Rate,
    /// The rate of one kind of job.
    Mix,
    /// The number of jobs inside.
    Occupancy,
    /// A field has values that were not observed.
    NewValues,
    /// The mean or the spread of a field has moved.
    FieldDistribution,
    /// Jobs come in another pattern: in bursts, in runs of one kind, or with values that recur more or less.
    Pattern,
    /// A level has a value that the model was not fitted on, or was never set.
    Level,
    /// The run has gone on for longer than the model was tried, or its outputs have left the range that it was
    /// fitted on.
    Horizon,
}

#[cfg(any(feature = "cli", feature = "lump", feature = "report"))]
impl Lumping {
    /// How a model has fared that made so many transitions, of which so many met something unseen.
    #[doc(hidden)]
    pub fn __new(method: &'static str, states: usize, [transitions, unseen]: [u64; 2]) -> Self {
        let (outside_frame, alarms) = (Vec::new(), Vec::new());
        Self { method, states, transitions, unseen, outside_frame, alarms, outline: None }
    }

    /// Adds an alarm, with the remedy for its kind.
    #[doc(hidden)]
    pub fn __raise(&mut self, kind: AlarmKind, cause: String) {
        let remedy = match kind {
            AlarmKind::Rate | AlarmKind::Occupancy => "Observe the base at this load too",
            AlarmKind::Mix => "Observe the base with this mix of jobs too",
            AlarmKind::NewValues | AlarmKind::FieldDistribution => {
                "Observe the base with such jobs too"
            }
            AlarmKind::Pattern => "Observe the base with such arrivals too",
            AlarmKind::Level => "Observe the base with such levels too",
            AlarmKind::Horizon => "Observe the base in such a run too",
        };
        self.outside_frame.push(cause.clone());
        self.alarms.push(Alarm::new(kind, cause, remedy));
    }
}

/// The outline of one lumped model. Counts are of its observation, probes included.
#[derive(PartialEq)]
pub enum Outline {
    /// Of `phase` and `population`.
    Automaton {
        /// The most visited, in that order.
        states: Vec<State>,
        /// The transitions among those, the commonest first.
        steps: Vec<Move>,
    },
    /// Of `flow` and `delay`: each class of job, with its cells by the number of jobs inside.
    Sojourn(Vec<(String, Vec<Cell>)>),
}

/// A state of an automaton.
#[derive(Debug, PartialEq)]
pub struct State {
    /// What the state maps keep.
    pub name: String,
    /// Its share of the visits to all states.
    pub share: f64,
    /// Whether a run may start in it.
    pub is_first: bool,
    /// The mean of the holds that begin with it, if any does.
    pub hold: Option<f64>,
}

/// The transitions from one state to another on one cause.
#[derive(Debug, PartialEq)]
pub struct Move {
    /// Positions among the outline's states.
    pub ends: [usize; 2],
    /// The class of input, or none for the end of a hold.
    pub input: Option<String>,
    /// The outputs that it may send on.
    pub sends: Vec<String>,
    /// Its share of all visits.
    pub share: f64,
    /// Its probability, given the state and the cause.
    pub chance: f64,
}

/// A range of the number of jobs inside that has one distribution of time.
#[derive(Debug, PartialEq)]
pub struct Cell {
    /// Where the range starts.
    pub inside: u32,
    /// The number of departures.
    pub departures: u64,
    /// The mean of the time.
    pub mean: f64,
    /// Each output with its share of the departures.
    pub exits: Vec<(String, f64)>,
}

impl fmt::Debug for Outline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}
