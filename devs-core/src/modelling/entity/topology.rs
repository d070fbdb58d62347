//! The kinds of multiple aspect, and their variables.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Item, ItemKind, Variable};
use crate::modelling::group::MAX_MEMBERS;
#[cfg(doc)]
use crate::modelling::group::{Broadcast, Cellular, Hypercube, Network};
use crate::support::parameters::{Domain, Parameter, Value};

pub(super) const COUNT: &str = "count";
pub(super) const ORIGIN_ONLY: &str = "origin_only";
pub(super) const INFLUENCEES: &str = "influencees";
pub(super) const EXTENT: &str = "extent";
pub(super) const GROWING: &str = "growing";
pub(super) const OFFSETS: &str = "offsets";

/// How the members of a multiple aspect are coupled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Topology {
    /// A [`Broadcast`], with the variables `count` and `origin_only`.
    Broadcast,
    /// A [`Hypercube`], with `dimension` and `origin_only`, and on request `influencees`.
    Hypercube,
    /// A [`Cellular`] space, with `rows`, `columns`, `wrapped`, `neighborhood` and `origin_only`, and
    /// on request `extent`, `growing` and `offsets`.
    Cellular,
    /// A [`Network`], with `count` and a `layout` of `line` or `ring`.
    Network,
}

impl Topology {
    pub(super) fn variables(self) -> Vec<Variable> {
        let size = |name| Variable::new(name, Domain::integers().within(1..=MAX_MEMBERS));
        let flag = |name| Variable::new(name, bool::domain()).with_default(false);
        let either = |name, words: [&str; 2]| {
            Variable::new(name, Domain::one_of(words)).with_default(words[0])
        };
        let origin_only = flag(ORIGIN_ONLY).with_help("Couples only member 0 to the outside");
        match self {
            Self::Broadcast => vec![size(COUNT), origin_only],
            Self::Hypercube => {
                let dimensions = Domain::integers().within(0..=MAX_MEMBERS.ilog2());
                vec![Variable::new("dimension", dimensions), origin_only]
            }
            Self::Cellular => {
                let neighborhood = either("neighborhood", ["von_neumann", "moore"]);
                vec![size("rows"), size("columns"), flag("wrapped"), neighborhood, origin_only]
            }
            Self::Network => vec![size(COUNT), either("layout", ["line", "ring"])],
        }
    }

    /// Those that a group has only where a pruning, a `set` or a file names them. So a structure, its
    /// prunings and the questions about it are no longer than most groups need.
    pub(super) fn optional_variables(self) -> Vec<Variable> {
        match self {
            Self::Hypercube => {
                let counts = Domain::integers().within(0..=MAX_MEMBERS.ilog2()).or_none();
                let count = Variable::new(INFLUENCEES, counts).with_default(Value::None);
                vec![count.with_help("Gives each member only this many neighbours")]
            }
            Self::Cellular => vec![
                Variable::new(EXTENT, Domain::text())
                    .with_help("The cells along each axis, as in 4x4x8"),
                Variable::new(GROWING, bool::domain())
                    .with_default(false)
                    .with_help("Adds a cell wherever a message goes"),
                Variable::new(OFFSETS, Domain::text())
                    .with_help("The steps to a cell's neighbours, as in 0,1; 1,0"),
            ],
            Self::Broadcast | Self::Network => Vec::new(),
        }
    }
}

pub(super) fn is_optional(item: &Item, name: &str) -> bool {
    let ItemKind::MultipleAspect(topology) = item.kind else { return false };
    topology.optional_variables().iter().any(|variable| variable.name == name)
}

impl Item {
    /// Attaches the optional variable of this name, in place of those that it supersedes.
    pub(super) fn attach_optional(&mut self, name: &str) {
        let ItemKind::MultipleAspect(topology) = self.kind else { return };
        let wanted = topology.optional_variables().into_iter().find(|it| it.name == name);
        if let Some(variable) = wanted.filter(|_| self.variables.iter().all(|it| it.name != name)) {
            let superseded: &[&str] = match name {
                EXTENT => &["rows", "columns"],
                OFFSETS => &["neighborhood"],
                _ => &[],
            };
            self.variables.retain(|it| !superseded.contains(&it.name()));
            self.variables.push(variable);
        }
    }
}

impl fmt::Display for Topology {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Broadcast => "broadcast",
            Self::Hypercube => "hypercube",
            Self::Cellular => "cellular",
            Self::Network => "network",
        })
    }
}
