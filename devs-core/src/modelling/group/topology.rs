//! What a group's coordinator asks of its topology.

use super::{Edge, ill_formed};
use crate::support::error::Result;

/// Who is whose neighbour. A neighbour has a label: its place in the pattern, its dimension, or
/// its edge's label.
pub trait Topology<M>: Rewire + 'static {
    /// The kind of group.
    const KIND: &'static str;
    /// Whether every member is a neighbour of every other. [`Self::neighbors`] is then not used.
    const COMPLETE: bool = false;

    /// Checks that the topology fits a group of this many members.
    fn check(&self, members: usize) -> Result<()>;

    /// The number of labels, where a wiring that names a higher one must be a mistake.
    fn labels(&self) -> Option<usize> {
        None
    }

    /// Calls `visit` with the label and the index of each neighbour.
    fn neighbors(&self, member: usize, visit: impl FnMut(usize, usize));

    /// The label and the index of the member's neighbour, if it is known to have exactly one.
    #[inline]
    fn sole_neighbor(&self, _member: usize) -> Option<(usize, usize)> {
        None
    }

    /// Whether a member can have a neighbour that does not exist yet.
    fn may_give_birth(&self) -> bool {
        false
    }

    /// The first label from `from` on at which `member` has a neighbour that does not exist yet.
    #[inline]
    fn unborn_neighbor(&self, _member: usize, _from: usize) -> Option<usize> {
        None
    }

    /// Brings that neighbour into being, with the next free index.
    fn give_birth(&mut self, _member: usize, _label: usize) -> Option<M> {
        None
    }

    /// What the member's random streams are derived from.
    #[inline]
    fn place(&self, member: usize) -> u64 {
        member as u64
    }
}

/// Changes of structure. By default they are refused.
pub trait Rewire {
    /// Makes room for a member with this index.
    fn add_member(&mut self, _index: usize) -> Result<()> {
        Err(ill_formed("members can be added only to a `Broadcast` or a `Network`"))
    }

    /// Drops all edges of a member.
    fn remove_member(&mut self, _index: usize) -> Result<()> {
        Err(ill_formed("members can be removed only from a `Broadcast` or a `Network`"))
    }

    /// Adds an edge between two members that exist.
    fn connect(&mut self, _edge: Edge) -> Result<()> {
        Err(ill_formed("edges can be added only to a `Network`"))
    }

    /// Removes an edge between two members that exist.
    fn disconnect(&mut self, _edge: Edge) -> Result<()> {
        Err(ill_formed("edges can be removed only from a `Network`"))
    }
}
