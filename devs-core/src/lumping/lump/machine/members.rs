//! The members of a population: a crowd that rests in one state, and a list of all others.

use serde::{Deserialize, Serialize};

use super::automaton::Cursor;
use crate::kernel::model::schedule::Schedule;
use crate::modelling::group::MAX_MEMBERS;
use crate::support::error::Result;
use crate::support::time::Time;

const IN_CROWD: u32 = u32::MAX;
/// A short list is scanned. A schedule is kept from this length on, until it is down to a quarter.
const LONG_LIST: usize = 24;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Members {
    pub(super) count: usize,
    pub(super) crowd_state: u32,
    /// Each member outside the crowd, with its index.
    pub(super) listed: Vec<(u32, Cursor)>,
    /// Each member's position in `listed`.
    #[serde(skip)]
    positions: Vec<u32>,
    /// By position. It is empty unless it is in use.
    #[serde(skip)]
    schedule: Schedule,
    #[serde(skip)]
    uses_schedule: bool,
    /// The position of the one that is due next, unless there are several.
    #[serde(skip)]
    sole_due: Option<u32>,
    /// Otherwise their positions, in rising order.
    #[serde(skip)]
    due: Vec<u32>,
    /// When they are due.
    #[serde(skip)]
    pub(super) next: Time,
}

impl Members {
    pub(super) fn all_in(crowd_state: u32, count: usize) -> Self {
        Self { count, crowd_state, positions: vec![IN_CROWD; count], ..Self::default() }
    }

    /// The member's position in the list, to which it is added if it was in the crowd.
    #[inline(always)]
    pub(super) fn single_out(&mut self, member: usize) -> usize {
        if self.positions[member] == IN_CROWD {
            let position = self.listed.len();
            self.positions[member] = position as u32;
            self.listed.push((member as u32, Cursor::resting(self.crowd_state)));
            return position;
        }
        self.positions[member] as usize
    }

    #[cold]
    pub(super) fn single_out_all(&mut self) {
        (0..self.count).for_each(|member| _ = self.single_out(member));
    }

    /// Changes a listed member, and lets it join the crowd if it then belongs there. That moves the
    /// last listed member to its position, so a loop over positions must run downwards.
    #[inline(always)]
    pub(super) fn change(
        &mut self,
        position: usize,
        change: impl FnOnce(&mut Cursor) -> Result<()>,
    ) -> Result<()> {
        let (member, cursor) = &mut self.listed[position];
        change(cursor)?;
        let (member, Cursor { state, next, .. }) = (*member, *cursor);
        if !next.is_finite() && (state == self.crowd_state || self.listed.len() == self.count) {
            self.crowd_state = state;
            self.positions[member as usize] = IN_CROWD;
            if let Some(last) = self.listed.pop()
                && let Some(gap) = self.listed.get_mut(position)
            {
                *gap = last;
                self.positions[last.0 as usize] = position as u32;
            }
            if self.uses_schedule {
                self.reschedule(self.listed.len());
            }
        }
        if self.uses_schedule {
            self.reschedule(position);
        }
        Ok(())
    }

    /// Works out who is due next, after a round of changes, and returns when.
    #[inline(always)]
    pub(super) fn find_due(&mut self) -> Time {
        self.due.clear();
        (self.sole_due, self.next) = match self.listed.as_slice() {
            list if self.uses_schedule || list.len() >= LONG_LIST => {
                (None, self.find_due_by_schedule())
            }
            [] => (None, Time::INFINITY),
            [(_, only)] => (Some(0), only.next),
            _ => self.find_due_by_scan(),
        };
        self.next
    }

    /// Who is earliest is a matter of chance, so the scan has no branch on that.
    #[inline(always)]
    fn find_due_by_scan(&mut self) -> (Option<u32>, Time) {
        let (mut first, mut earliest, mut second) = (0, Time::INFINITY, Time::INFINITY);
        for ((_, cursor), position) in self.listed.iter().zip(0..) {
            first = std::hint::select_unpredictable(cursor.next < earliest, position, first);
            second = second.min(earliest.max(cursor.next));
            earliest = earliest.min(cursor.next);
        }
        if earliest < second || !earliest.is_finite() {
            return (Some(first), earliest);
        }
        let tied = self.listed.iter().zip(0..).filter(|((_, cursor), _)| cursor.next == earliest);
        self.due.extend(tied.map(|(_, position)| position));
        (None, earliest)
    }

    #[inline(always)]
    pub(super) fn each_due(&self, mut visit: impl FnMut(&Cursor)) {
        match self.sole_due {
            Some(position) => visit(&self.listed[position as usize].1),
            None => self.due.iter().for_each(|position| visit(&self.listed[*position as usize].1)),
        }
    }

    #[inline(always)]
    pub(super) fn sole_due(&self) -> Option<usize> {
        self.sole_due.map(|position| position as usize)
    }

    /// Where several are due, the highest position that has not been taken.
    #[inline(always)]
    pub(super) fn take_due(&mut self) -> Option<usize> {
        self.due.pop().map(|position| position as usize)
    }

    /// Rebuilds what a checkpoint leaves out, and tells whether what it holds is sound.
    pub(super) fn revive(&mut self, fits: impl Fn(&Cursor) -> bool) -> bool {
        if self.count > MAX_MEMBERS || !fits(&Cursor::resting(self.crowd_state)) {
            return false;
        }
        self.positions = vec![IN_CROWD; self.count];
        self.find_due();
        self.listed.iter().zip(0..).all(|((member, cursor), position)| {
            let slot = self.positions.get_mut(*member as usize);
            fits(cursor) && slot.is_some_and(|slot| std::mem::replace(slot, position) == IN_CROWD)
        })
    }

    #[inline(never)]
    fn reschedule(&mut self, position: usize) {
        let next = self.listed.get(position).map_or(Time::INFINITY, |(_, cursor)| cursor.next);
        self.schedule.set(position as u32, next);
    }

    #[inline(never)]
    fn find_due_by_schedule(&mut self) -> Time {
        if !std::mem::replace(&mut self.uses_schedule, true) {
            (0..self.listed.len()).for_each(|position| self.reschedule(position));
        }
        let next = self.schedule.next();
        if next.is_finite() {
            self.schedule.collect_earliest(&mut self.due);
        }
        if self.listed.len() <= LONG_LIST / 4 {
            (0..self.listed.len() as u32)
                .for_each(|position| self.schedule.set(position, Time::INFINITY));
            self.uses_schedule = false;
        }
        next
    }
}
