//! Changes to a group's members and edges during a run.

use std::collections::BTreeSet;
use std::fmt;

use super::roster::Roster;
use super::topology::Rewire;
use super::{Edge, MAX_MEMBERS, ill_formed, too_many_members};
use crate::support::error::Result;

/// Adds and removes members and edges, in a function named by a wiring's `restructure`.
///
/// Changes are made at the end of the step, after every transition. One that is impossible ends
/// the run with an error.
pub struct Editor<'a, M> {
    pub(super) members: &'a mut Vec<M>,
    pub(super) roster: &'a mut Roster,
    pub(super) edges: &'a mut dyn Rewire,
    pub(super) sender: Option<usize>,
    /// The indices whose member came or went.
    pub(super) changed: BTreeSet<usize>,
    pub(super) result: Result<()>,
}

impl<M> Editor<'_, M> {
    /// The member that sent the message, or `None` if it came from outside the group.
    pub fn sender(&self) -> Option<usize> {
        self.sender
    }

    /// The member with this index, if there is one.
    pub fn member(&self, index: usize) -> Option<&M> {
        self.members.get(index).filter(|_| !self.roster.is_vacant(index))
    }

    /// Adds a member, which starts now with a random stream of its own, and returns its index: the
    /// lowest that is free, so possibly that of a member removed earlier.
    pub fn add(&mut self, member: M) -> usize {
        let index = self.roster.free_index(self.members.len());
        self.attempt(|editor| {
            if index >= MAX_MEMBERS {
                return Err(too_many_members());
            }
            editor.edges.add_member(index)?;
            editor.roster.admit(index);
            match editor.members.get_mut(index) {
                Some(slot) => *slot = member,
                None => editor.members.push(member),
            }
            editor.changed.insert(index);
            Ok(())
        });
        index
    }

    /// Removes a member with its edges and its scheduled event.
    pub fn remove(&mut self, index: usize) {
        self.attempt(|editor| {
            editor.require(index)?;
            editor.edges.remove_member(index)?;
            editor.roster.dismiss(index);
            editor.changed.insert(index);
            Ok(())
        });
    }

    /// Adds an edge to a [`Network`](super::Network).
    pub fn connect(&mut self, edge: impl Into<Edge>) {
        let edge = edge.into();
        self.attempt(|editor| editor.require_ends(edge).and_then(|()| editor.edges.connect(edge)));
    }

    /// Removes an edge from a [`Network`](super::Network).
    pub fn disconnect(&mut self, edge: impl Into<Edge>) {
        let edge = edge.into();
        self.attempt(|editor| {
            editor.require_ends(edge).and_then(|()| editor.edges.disconnect(edge))
        });
    }

    fn attempt(&mut self, change: impl FnOnce(&mut Self) -> Result<()>) {
        if self.result.is_ok() {
            self.result = change(self);
        }
    }

    fn require(&self, index: usize) -> Result<()> {
        match self.member(index) {
            Some(_) => Ok(()),
            None => Err(ill_formed(format_args!(
                "a change of structure names member {index}, which is not there"
            ))),
        }
    }

    fn require_ends(&self, edge: Edge) -> Result<()> {
        self.require(edge.from).and_then(|()| self.require(edge.to))
    }
}

impl<M> fmt::Debug for Editor<'_, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Editor").field("sender", &self.sender).finish_non_exhaustive()
    }
}
