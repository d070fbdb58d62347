//! Which conditions are still to be tested. All three views run on this.
//!
//! A condition that is not *pending* is known to be false. The pending one of the lowest slot is
//! tested next, so the action that runs is always the first whose condition holds, however many
//! false conditions are pending besides. That is why every level of analysis gives the same run.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::successors::Successors;
use super::{ScanCounts, ScanSettings, WorldView};
use crate::support::error::Error;
use crate::support::time::Time;

/// The keys of the members for which a condition is tested.
pub type Keys = Range<u64>;

/// The keys of all members.
pub const ALL_KEYS: Keys = 0..u64::MAX;

/// The part of an agenda that does not depend on the model's types.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Scan {
    pub(super) now: Time,
    pub(super) pending: u64,
    /// The pending slots whose condition can hold only for the member with the key `focus`.
    pub(super) narrow: u64,
    pub(super) focus: u64,
    /// The slots of the active components whose time has come.
    pub(super) due: u64,
    pub(super) has_ended: bool,
    pub(super) counts: ScanCounts,
    pub(super) settings: ScanSettings,
    /// The cluster that acted last, if nothing was pending before it.
    #[serde(skip)]
    event: Option<usize>,
    /// Each cluster's successors. They follow from the code, so a checkpoint leaves them out.
    #[serde(skip)]
    pub(super) routine: Vec<Successors>,
    /// Where they are while there is more to do after an action than to follow its edges. One
    /// bounds check then covers that too.
    #[serde(skip)]
    pub(super) aside: Vec<Successors>,
    #[serde(skip)]
    pub(super) fault: Option<Error>,
}

impl Scan {
    pub(super) fn new(settings: ScanSettings) -> Self {
        Self {
            now: Time::ZERO,
            pending: 0,
            narrow: 0,
            focus: 0,
            due: 0,
            has_ended: false,
            counts: ScanCounts {
                tests: 0,
                true_tests: 0,
                digest: settings.keeps_digest.then_some(0),
            },
            settings,
            routine: Vec::new(),
            aside: Vec::new(),
            event: None,
            fault: None,
        }
    }

    /// The counts so far.
    pub fn counts(&self) -> ScanCounts {
        self.counts
    }

    /// Whether a termination has run.
    #[inline]
    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// Whether any condition is still to be tested.
    #[inline]
    pub fn has_pending(&self) -> bool {
        self.pending != 0
    }

    /// Whether the condition in this slot is still to be tested.
    #[inline]
    pub fn is_pending(&self, slot: u32) -> bool {
        self.pending >> slot & 1 == 1
    }

    /// Whether the active component in this slot is due.
    #[inline]
    pub fn is_due(&self, slot: u32) -> bool {
        self.due >> slot & 1 == 1
    }

    /// Has the conditions in these slots tested, for all members.
    #[inline]
    pub fn retest(&mut self, slots: u64) {
        if !self.has_ended {
            self.pending |= slots;
            self.narrow &= !slots;
            self.event = None;
        }
    }

    /// The keys of the members for which the condition in this slot may hold.
    #[inline]
    pub fn keys(&self, slot: u32) -> Keys {
        if self.narrow >> slot & 1 == 1 {
            self.focus..self.focus.saturating_add(1)
        } else {
            ALL_KEYS
        }
    }

    /// Counts a test of a condition.
    #[inline]
    pub fn count(&mut self, held: bool) {
        self.counts.tests += 1;
        self.counts.true_tests += u64::from(held);
    }

    /// Notes that the condition in this slot is false.
    #[inline]
    pub fn dismiss(&mut self, slot: u32) {
        self.pending &= !(1 << slot);
    }

    /// As [`Scan::dismiss`], after a test over members. If one was found, others may follow.
    #[inline]
    pub fn dismiss_members(&mut self, slot: u32, was_found: bool) {
        if !was_found || self.narrow >> slot & 1 == 1 {
            self.dismiss(slot);
            self.narrow &= !(1 << slot);
        }
    }

    /// Notes that the active component in this slot is about to act.
    #[inline]
    pub fn take_turn(&mut self, slot: u32) {
        self.due &= !(1 << slot);
    }

    /// Follows the edges of a cluster whose action was about the member with this key, if any.
    #[inline(always)]
    pub(super) fn follow<M: WorldView>(&mut self, cluster: usize, key: Option<u64>) {
        let Successors { mut kept, mut all, mut member, ref sequels } = self.routine[cluster];
        if M::__HAS_SEQUELS {
            if let Some((_, left)) = sequels.iter().find(|(event, _)| Some(*event) == self.event) {
                (kept, all) = (kept & left, all & left);
            }
            self.event = (self.pending == 0).then_some(cluster);
        }
        self.pending &= kept;
        if M::__NARROWS {
            match key {
                None => all |= std::mem::take(&mut member),
                Some(key) if member != 0 && key != self.focus => {
                    (self.narrow, self.focus) = (0, key);
                }
                Some(_) => {}
            }
            self.narrow = (self.narrow & self.pending & !all) | (member & !self.pending);
            self.pending |= member;
        }
        self.pending |= all;
    }

    pub(super) fn leave_routine(&mut self) {
        if !self.routine.is_empty() {
            self.aside = std::mem::take(&mut self.routine);
        }
    }

    /// Leaves nothing to test, now or later.
    pub(super) fn end(&mut self) {
        (self.has_ended, self.pending, self.narrow) = (true, 0, 0);
        self.leave_routine();
    }

    /// Ends the run once the action is over.
    #[cold]
    pub(super) fn fail(&mut self, error: Error) {
        self.fault.get_or_insert(error);
        self.leave_routine();
    }
}
