//! What a lumped model tells of itself: how it has fared, and its tables in brief for a report.

use std::fmt;
use std::sync::Arc;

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
    pub(crate) outline: Option<Arc<Outline>>,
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
