//! Groups of identical members, sized at run time: the kernel models of DEVS-Scheme.
//!
//! | Group | A member's neighbours |
//! |---|---|
//! | [`Broadcast`] | all other members |
//! | [`Hypercube`] | those whose index differs in one bit |
//! | [`Cellular`] | those at the offsets of a pattern |
//! | [`Network`] | those that an edge list names |
//! | [`Controlled`] | a controller |
//!
//! With the Cargo feature `parallel`, `Parallel` and `DelayNetwork` spread one run over the cores.
//!
//! A group has the ports of its member, so groups nest in each other and in coupled models. Input
//! goes to every member, and all that the members send leaves the group. A type with
//! `#[derive(Wiring)]` adds addresses, couplings between neighbours, and changes of structure.
//!
//! ```
//! use devs_core::prelude::*;
//!
//! #[derive(Atomic, Clone, Default)]
//! #[devs(input(token: u32), output(passed: u32))]
//! struct Relay {
//!     held: u32,
//! }
//!
//! impl Behavior for Relay {
//!     fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
//!         self.held = input.token.iter().sum();
//!         Next::after(1)
//!     }
//!
//!     fn output(&self, out: &mut Outputs<Self>) {
//!         out.passed.send(self.held + 1);
//!     }
//! }
//!
//! #[derive(Wiring)]
//! #[devs(member = Relay)]
//! #[couple(member.passed -> neighbor.token)]
//! struct PassOn;
//!
//! let line: Network<Relay, PassOn> = Network::line(vec![Relay::default(); 100]);
//! let mut sim = Simulator::new(line)?;
//! sim.inject(0, |input| input.token.send(0))?;
//! sim.run()?;
//! assert_eq!(sim.outputs().passed.first(), Some(&100));
//! # Ok::<(), devs_core::Error>(())
//! ```

mod broadcast;
mod cellular;
mod controlled;
mod coordinator;
#[cfg(feature = "parallel")]
mod delayed;
mod edge;
mod editor;
mod hypercube;
mod network;
mod roster;
#[cfg(feature = "parallel")]
mod threads;
pub(crate) mod topology;
mod view;
pub(crate) mod wiring;

use std::fmt;
use std::marker::PhantomData;

pub use broadcast::{Broadcast, Everyone};
pub use cellular::{Cellular, Grid, Neighborhood};
pub use controlled::{Control, Controlled};
#[cfg(feature = "parallel")]
pub use coordinator::parallel::Parallel;
#[cfg(feature = "parallel")]
pub use delayed::DelayNetwork;
pub use edge::Edge;
pub use editor::Editor;
pub use hypercube::{Cube, Hypercube};
pub use network::{Edges, Network};
#[cfg(feature = "parallel")]
pub use threads::Threadsafe;
pub use wiring::Wiring;

use crate::support::error::{Error, ErrorKind};
use roster::{Roster, Selection};

/// The most members that a group may have.
pub const MAX_MEMBERS: usize = 1 << 28;

/// Members of type `M`, with neighbours given by the topology `T` and couplings by the wiring `W`.
///
/// Name it by one of its aliases: [`Broadcast`], [`Hypercube`], [`Cellular`] or [`Network`].
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(
    feature = "serde",
    serde(bound(
        serialize = "M: serde::Serialize, T: serde::Serialize",
        deserialize = "M: serde::Deserialize<'de>, T: serde::Deserialize<'de>"
    ))
)]
pub struct Group<M, T, W = ()> {
    members: Vec<M>,
    roster: Roster,
    topology: T,
    #[cfg_attr(feature = "serde", serde(skip))]
    wiring: PhantomData<fn() -> W>,
}

impl<M, T, W> Group<M, T, W> {
    fn from_parts(members: Vec<M>, topology: T) -> Self {
        Self { members, roster: Roster::default(), topology, wiring: PhantomData }
    }

    /// Lets only these members receive the group's input. An addressed message reaches any member.
    #[must_use]
    pub fn inlets(mut self, members: impl IntoIterator<Item = usize>) -> Self {
        self.roster.inlets = Selection::only(members);
        self
    }

    /// Lets only these members' messages leave the group.
    #[must_use]
    pub fn outlets(mut self, members: impl IntoIterator<Item = usize>) -> Self {
        self.roster.outlets = Selection::only(members);
        self
    }

    /// Couples only member 0 to the outside, in both directions.
    #[must_use]
    pub fn origin_only(self) -> Self {
        self.inlets([0]).outlets([0])
    }

    /// The number of members.
    pub fn len(&self) -> usize {
        self.members.len().saturating_sub(self.roster.vacancies())
    }

    /// Whether the group has no member.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The member with this index, unless there is none or it has been removed.
    pub fn get(&self, index: usize) -> Option<&M> {
        self.members.get(index).filter(|_| !self.roster.is_vacant(index))
    }

    /// The member with this index, to set it up before a run.
    pub fn get_mut(&mut self, index: usize) -> Option<&mut M> {
        self.members.get_mut(index).filter(|_| !self.roster.is_vacant(index))
    }

    /// The members, by index.
    pub fn iter(&self) -> impl Iterator<Item = &M> {
        self.indexed().map(|(_, member)| member)
    }

    /// The members with their indices, which have gaps where members were removed.
    pub fn indexed(&self) -> impl Iterator<Item = (usize, &M)> {
        self.members.iter().enumerate().filter(|(index, _)| !self.roster.is_vacant(*index))
    }
}

#[cfg(feature = "entity")]
impl<M, T, W> Group<M, T, W> {
    pub(crate) fn topology(&self) -> &T {
        &self.topology
    }

    /// The only inlet and the only outlet, or `Some(None)` if all members are both.
    pub(crate) fn doors(&self) -> Option<Option<[usize; 2]>> {
        let only = |selection: &Selection| match selection {
            Selection::Only(members) if members.len() == 1 => members.first().copied(),
            _ => None,
        };
        let Roster { inlets, outlets, .. } = &self.roster;
        (self.roster.is_uniform().then_some(None))
            .or_else(|| Some(Some([only(inlets)?, only(outlets)?])))
    }
}

impl<M: Clone, T: Clone, W> Clone for Group<M, T, W> {
    fn clone(&self) -> Self {
        let (members, roster, topology) =
            (self.members.clone(), self.roster.clone(), self.topology.clone());
        Self { members, roster, topology, wiring: PhantomData }
    }
}

impl<M: fmt::Debug, T, W> fmt::Debug for Group<M, T, W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.indexed()).finish()
    }
}

#[cold]
fn ill_formed(cause: impl fmt::Display) -> Error {
    Error::new(ErrorKind::Structure, cause)
}

#[cold]
pub(crate) fn no_addressee(member: usize, port: &str) -> Error {
    ill_formed(format_args!(
        "a message at `{port}` is addressed to member {member}, which is not there"
    ))
}

#[cold]
pub(crate) fn too_many_members() -> Error {
    Error::new(ErrorKind::Limit, format_args!("a group can have at most {MAX_MEMBERS} members"))
}
