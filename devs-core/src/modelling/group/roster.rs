//! Who is in a group, and who is coupled to the outside.

use std::collections::{BTreeMap, BTreeSet};

use super::ill_formed;
use crate::support::digest;
use crate::support::error::Result;
use crate::support::time::Time;

/// All members of a group, or some.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) enum Selection {
    #[default]
    All,
    Only(BTreeSet<usize>),
}

impl Selection {
    pub(super) fn only(members: impl IntoIterator<Item = usize>) -> Self {
        Self::Only(members.into_iter().collect())
    }

    #[inline]
    pub(super) fn contains(&self, member: usize) -> bool {
        match self {
            Self::All => true,
            Self::Only(members) => members.contains(&member),
        }
    }

    fn last(&self) -> Option<usize> {
        match self {
            Self::All => None,
            Self::Only(members) => members.last().copied(),
        }
    }
}

#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Roster {
    pub(super) inlets: Selection,
    pub(super) outlets: Selection,
    /// Indices of removed members, which later additions take over.
    vacant: BTreeSet<usize>,
    /// The serial number of each member added during a run, so that no two share a random stream.
    added: BTreeMap<usize, u64>,
    additions: u64,
    /// When each member came into the run. It ends with the last that came after time zero.
    #[cfg_attr(feature = "serde", serde(default))]
    pub(super) joined: Vec<Time>,
}

impl Roster {
    pub(super) fn check(&self, slots: usize) -> Result<()> {
        let named = [
            ("inlet", self.inlets.last()),
            ("outlet", self.outlets.last()),
            ("vacancy", self.vacant.last().copied()),
        ];
        for (role, index) in named {
            if let Some(index) = index.filter(|index| *index >= slots) {
                return Err(ill_formed(format_args!(
                    "the {role} {index} is not among the {slots} members"
                )));
            }
        }
        Ok(())
    }

    #[inline]
    pub(super) fn is_vacant(&self, index: usize) -> bool {
        !self.vacant.is_empty() && self.vacant.contains(&index)
    }

    pub(super) fn vacancies(&self) -> usize {
        self.vacant.len()
    }

    pub(super) fn is_uniform(&self) -> bool {
        matches!((&self.inlets, &self.outlets), (Selection::All, Selection::All))
    }

    /// What tells the random streams of the member at `index` from all others'.
    #[inline]
    pub(super) fn stream_name(&self, index: usize, place: u64) -> u64 {
        self.added.get(&index).map_or(place, |serial| digest::mix(place, *serial))
    }

    /// The index for a new member: the lowest vacant one, or else `slots`.
    pub(super) fn free_index(&self, slots: usize) -> usize {
        self.vacant.first().copied().unwrap_or(slots)
    }

    pub(super) fn admit(&mut self, index: usize) {
        self.vacant.remove(&index);
        self.added.insert(index, self.additions);
        self.additions = self.additions.wrapping_add(1);
    }

    pub(super) fn note_joining(&mut self, index: usize, now: Time) {
        self.joined.resize(self.joined.len().max(index + 1), Time::ZERO);
        self.joined[index] = now;
    }

    pub(super) fn dismiss(&mut self, index: usize) {
        self.vacant.insert(index);
        for selection in [&mut self.inlets, &mut self.outlets] {
            if let Selection::Only(members) = selection {
                members.remove(&index);
            }
        }
    }
}
