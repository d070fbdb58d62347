//! The second stage: each method makes tables from the evidence.
//!
//! A method is a folder with one function of the type [`Fitter`], a variant of `Method`, and a line in
//! [`FAMILIES`]. Only one that needs a new form of [`Tables`] also needs code to run and to emit them.

pub(crate) mod arrivals;
pub(crate) mod automaton;
mod quantize;
mod shared;
pub(crate) mod sojourn;
pub(crate) mod subjects;
pub(crate) mod tree;
pub(crate) mod trees;

use devs_core::lump::Method;
use devs_core::{ErrorKind, Result};

use crate::observe::Evidence;
use crate::options::Options;
use crate::report::Findings;
use arrivals::ArrivalTables;
use automaton::{AutomatonTables, Foretelling};
use sojourn::SojournTables;
use trees::JobTables;

/// Fits each form of some methods of one family. The outer error is a failure to read the evidence.
type Fitter = fn(&Evidence, &[Method], &Options) -> Result<Result<Vec<Fit>, Refusal>>;

/// Methods that share their work, in order of preference.
pub(crate) const FAMILIES: [(&[Method], Fitter); 6] = [
    (&[Method::Flow, Method::Delay], sojourn::fit),
    (&[Method::Tree], tree::fit),
    (&[Method::Shared], shared::fit),
    (&[Method::Population], automaton::fit),
    (&[Method::Phase], automaton::fit),
    (&[Method::Replay, Method::Resample], arrivals::fit),
];

/// One form of a method, fitted on all the evidence.
pub(crate) struct Fit {
    pub(crate) method: Method,
    /// Which form of the method, if it has several.
    pub(crate) variant: String,
    pub(crate) tables: Tables,
    pub(crate) trained: Trained,
    pub(crate) findings: Findings,
    pub(crate) warnings: Vec<String>,
}

/// The same model fitted without the held-out observations, for the judge to try on them.
pub(crate) enum Trained {
    Sojourn(SojournTables, sojourn::Census),
    /// `None` if nothing is held out, as the base can be run.
    Jobs(Option<Box<JobTables>>),
    Automaton(Foretelling),
    /// `None` if there were too few gaps.
    Gaps(Option<ArrivalTables>),
    /// It repeats the record, and foretells nothing.
    Nothing,
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "study", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Tables {
    Automaton(AutomatonTables),
    Sojourn(SojournTables),
    Jobs(Box<JobTables>),
    Arrivals(ArrivalTables),
}

impl Tables {
    pub(crate) fn states(&self) -> usize {
        match self {
            Self::Automaton(tables) => tables.states.len(),
            Self::Sojourn(tables) => {
                tables.exits.chunk_by(|a, b| (a.class, a.inside) == (b.class, b.inside)).count()
            }
            Self::Jobs(tables) => tables.leaves(),
            Self::Arrivals(tables) => tables.gaps.len(),
        }
    }

    /// Whether the messages seem to have an identity, which replaying them would falsify.
    pub(crate) fn sends_many_different_messages(&self) -> bool {
        matches!(self, Self::Automaton(tables) if tables.outputs.len() > 16)
    }
}

/// Why a method does not apply.
#[derive(Clone)]
pub(crate) struct Refusal {
    pub(crate) reason: String,
    pub(crate) kind: ErrorKind,
}

impl Refusal {
    pub(crate) fn new(reason: impl Into<String>) -> Self {
        Self { reason: reason.into(), kind: ErrorKind::Setting }
    }
}
