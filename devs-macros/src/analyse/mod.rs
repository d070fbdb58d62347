//! Which conditions each action of a world view can make true.
//!
//! A macro sees no types, so `self.x += 1` may mean anything. Every finding therefore lists the
//! [`Assumption`]s that it rests on. The generated code puts them to rustc, and uses only the
//! findings whose assumptions are true. Code that is not understood can change all it reaches.
//!
//! A finding lets the model skip the test of a condition. A missed one only costs time, but a wrong
//! one changes the run, so every limit and every doubt must lead to "may be true".
//!
//! `read` turns conditions into terms, and `action` turns bodies into effects. `state` expresses a
//! term after those effects in terms of the state before. `logic` makes a formula of it, and
//! `solver` tries to refute that. `prove` drives the last three.

mod action;
mod components;
mod conditions;
mod diagnose;
mod logic;
mod prove;
mod read;
mod sequels;
mod solver;
mod state;
mod term;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

pub(crate) use components::influencers;
pub(crate) use term::{Access, Assumption, Class, Index, Place, Subject, Term};

use crate::errors::Errors;
use crate::parse::world_view::{View, WorldView};

/// How many edges the rules are tried on, and how many sequels are tried. The rest stay as they are.
const MAX_ATTEMPTS: usize = 1_000;

pub(crate) type Needs = BTreeSet<Assumption>;

/// See `Description` in `devs-core`, which this becomes.
pub(crate) struct Findings {
    pub(crate) clusters: Vec<Facts>,
    pub(crate) proofs: Vec<Proof>,
    pub(crate) sequels: Vec<Sequel>,
}

#[derive(Default)]
pub(crate) struct Facts {
    pub(crate) schedules: Vec<usize>,
    pub(crate) untouched: u64,
    pub(crate) writes_need: Needs,
    pub(crate) reads_need: Needs,
    pub(crate) variables: [u32; 3],
    /// The parameter that names the member in a claim of [`Claim::OneMember`].
    pub(crate) member: Option<String>,
}

pub(crate) struct Proof {
    pub(crate) from: usize,
    pub(crate) slot: usize,
    pub(crate) claim: Claim,
    pub(crate) rule: Rule,
    pub(crate) needs: Needs,
}

pub(crate) struct Sequel {
    pub(crate) event: usize,
    pub(crate) from: usize,
    pub(crate) slot: usize,
    pub(crate) needs: Needs,
}

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) enum Claim {
    OneMember,
    StaysFalse,
    False,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rule {
    R1,
    R2,
    R3,
}

pub(crate) fn world_view(model: &WorldView, errors: &mut Errors) -> Findings {
    if model.view != Some(View::Conditions) {
        return components::findings(model);
    }
    let clusters = conditions::clusters(model);
    let mut findings = conditions::findings(model, &clusters);
    findings.sequels = sequels::sequels(model, &clusters, &findings);
    diagnose::diagnose(model, &clusters, &findings, errors);
    findings
}

/// How many variables are read and written, only written, and only read.
fn variables<T: Ord>(read: &BTreeSet<T>, written: &BTreeSet<T>) -> [u32; 3] {
    let both = read.intersection(written).count();
    [both, written.len() - both, read.len() - both].map(|count| count as u32)
}
