//! The indexed priority queue of a group or a large coupled model: when each member is due.

use super::tournament::{NEVER, Tournament};
use crate::support::time::Time;

/// Each member's time, with the earliest at hand. No time may be set before one that has been due.
///
/// An entry is one word, its *key*: the time since `base`, above the member's index. One comparison
/// thus finds both the earlier time and its member. A time that is too late for a key waits in a
/// second tree, and the base moves up when no key is left, so rebasing never rewrites keys.
///
/// The trees are built on first use: members that only ever hold for zero time need none.
#[derive(Clone, Debug)]
pub(crate) struct Schedule {
    /// The least key. It is not in `near`, so the member after it is known before this one has
    /// drawn its next time, and one that stays first costs no update.
    front: u64,
    near: Tournament,
    /// Each member's leaf in `near`. The front trades leaves with its successor, which saves an update.
    leaves: Vec<u32>,
    /// The times, as ticks, that are at least `span` after `base`.
    far: Tournament,
    base: u64,
    span: u64,
    /// The bits of a key that hold the member.
    bits: u32,
    members: usize,
    is_in_bulk: bool,
}

impl Default for Schedule {
    fn default() -> Self {
        let (near, far) = Default::default();
        Self {
            front: NEVER,
            near,
            leaves: Vec::new(),
            far,
            base: 0,
            span: 0,
            bits: 0,
            members: 0,
            is_in_bulk: false,
        }
    }
}

impl Schedule {
    /// A schedule with each member due at the given time.
    pub(crate) fn of(times: impl ExactSizeIterator<Item = Time>) -> Self {
        Self::based(0, times)
    }

    fn based(base: u64, times: impl ExactSizeIterator<Item = Time>) -> Self {
        let members = times.len().next_power_of_two();
        let mut schedule = Self {
            near: Tournament::new(members),
            leaves: (0..members as u32).collect(),
            bits: members.ilog2(),
            members,
            is_in_bulk: true,
            ..Self::default()
        };
        schedule.rebase(base);
        times.enumerate().for_each(|(member, time)| schedule.set(member as u32, time));
        schedule.end_bulk();
        schedule
    }

    /// The earliest time.
    #[inline(always)]
    pub(crate) fn next(&self) -> Time {
        Time::from_ticks(if self.front == NEVER {
            self.far.least()
        } else {
            self.base + (self.front >> self.bits)
        })
    }

    /// The member that is due at the earliest time, if it is known to be alone.
    #[inline(always)]
    pub(crate) fn sole_earliest(&self) -> Option<u32> {
        ((self.front ^ self.near.least()) >> self.bits != 0)
            .then_some(self.member_of(self.front) as u32)
    }

    /// The lowest member that is due at the earliest time, which must have come.
    #[inline]
    pub(crate) fn lowest_earliest(&mut self) -> u32 {
        if self.front == NEVER {
            self.move_base();
        }
        self.member_of(self.front) as u32
    }

    /// Appends all members that are due at the earliest time, which must have come, the lowest first.
    #[inline]
    pub(crate) fn collect_earliest(&mut self, due: &mut Vec<u32>) {
        due.push(self.lowest_earliest());
        let later = (self.front | (self.members as u64 - 1)) + 1;
        if self.near.least() < later {
            let first = due.len();
            self.near.each_below(later, &mut |_, key| due.push(self.member_of(key) as u32));
            due[first..].sort_unstable();
        }
    }

    /// Appends all members that are due up to and including `end`, in no order.
    #[cfg(feature = "parallel")]
    pub(crate) fn collect_until(&self, end: Time, due: &mut Vec<u32>) {
        let after = end.ticks().saturating_add(1);
        let later = after.saturating_sub(self.base).min(self.span) << self.bits;
        due.extend((self.front < later).then_some(self.member_of(self.front) as u32));
        self.near.each_below(later, &mut |_, key| due.push(self.member_of(key) as u32));
        self.far.each_below(after, &mut |member, _| due.push(member as u32));
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, member: u32, time: Time) {
        let (member, since) = (member as usize, time.ticks().wrapping_sub(self.base));
        let is_near = since < self.span;
        if member >= self.members
            || self.is_in_bulk
            || self.far.least() != NEVER
            || !is_near && time.is_finite()
        {
            return self.set_anywhere(member, time);
        }
        self.set_key(member, if is_near { since << self.bits | member as u64 } else { NEVER });
    }

    /// Says that about this many times will be set. If they are many, that is done in O(1) for each,
    /// and the schedule cannot be read until [`Self::end_bulk`].
    #[inline(always)]
    pub(crate) fn begin_bulk(&mut self, changes: usize) {
        if changes >= 64 && changes >= self.members / 16 {
            self.is_in_bulk = true;
            if self.front != NEVER {
                self.near.put(self.leaf(self.member_of(self.front)), self.front);
                self.front = NEVER;
            }
        }
    }

    #[inline(always)]
    pub(crate) fn end_bulk(&mut self) {
        if self.is_in_bulk {
            self.replay();
        }
    }

    #[inline(never)]
    fn replay(&mut self) {
        self.is_in_bulk = false;
        self.near.replay();
        self.front = self.near.least();
        if self.front != NEVER {
            self.near.set(self.leaf(self.member_of(self.front)), NEVER);
        }
    }

    #[inline(always)]
    fn member_of(&self, key: u64) -> usize {
        key as usize & self.members.wrapping_sub(1)
    }

    #[inline(always)]
    fn leaf(&self, member: usize) -> usize {
        self.leaves[member] as usize
    }

    #[inline(always)]
    fn set_key(&mut self, member: usize, key: u64) {
        // Without a front, `near` is empty, and any member may take the first arm.
        if member != self.member_of(self.front) && self.front != NEVER {
            self.set_behind_front(member, key);
        } else if key <= self.near.least() {
            self.front = key;
        } else {
            self.front = self.near.least();
            let successor = self.member_of(self.front);
            let leaf = self.leaf(successor);
            self.leaves.swap(member, successor);
            self.near.set(leaf, key);
        }
    }

    #[inline(never)]
    fn set_behind_front(&mut self, member: usize, key: u64) {
        if key > self.front {
            return self.near.set(self.leaf(member), key);
        }
        let (second, leaf) = (std::mem::replace(&mut self.front, key), self.leaf(member));
        let successor = self.member_of(second);
        self.leaves.swap(member, successor);
        self.near.set(leaf, second);
    }

    #[inline(never)]
    fn set_anywhere(&mut self, member: usize, time: Time) {
        if member >= self.members {
            self.grow(member + 1);
        }
        let since = time.ticks().wrapping_sub(self.base);
        let (key, far) = if since < self.span {
            (since << self.bits | member as u64, NEVER)
        } else {
            (NEVER, time.ticks())
        };
        if self.far.get(member) != far {
            if self.far.is_unbuilt() {
                self.far = Tournament::new(self.members);
            }
            self.far.set(member, far);
        }
        if self.is_in_bulk {
            self.near.put(self.leaf(member), key)
        } else {
            self.set_key(member, key)
        }
    }

    fn rebase(&mut self, base: u64) {
        // A key leaves its top bit clear, so it is never `NEVER`. Infinity is outside every span.
        (self.base, self.span) = (base, (1 << (63 - self.bits)).min(u64::MAX - base));
    }

    /// Moves the base to the earliest time, and gives keys to all that are then near.
    #[cold]
    fn move_base(&mut self) {
        self.rebase(self.far.least());
        while self.far.least() < self.base + self.span {
            self.set_anywhere(self.far.winner(), Time::from_ticks(self.far.least()));
        }
    }

    #[cold]
    fn grow(&mut self, members: usize) {
        let time_of = |member: usize| {
            let is_front = self.front != NEVER && self.member_of(self.front) == member;
            let behind =
                self.leaves.get(member).map_or(NEVER, |leaf| self.near.get(*leaf as usize));
            let key = if is_front { self.front } else { behind };
            Time::from_ticks(if key == NEVER {
                self.far.get(member)
            } else {
                self.base + (key >> self.bits)
            })
        };
        // The size is rounded up to a power of two, so growth costs amortised O(1) for each member.
        *self = Self::based(self.base, (0..members).map(time_of));
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        /// The longest unit is more than a key can hold, and soon leads to the end of time.
        #[test]
        fn agrees_with_a_linear_scan(
            rounds in prop::collection::vec((prop::collection::vec((0..40u32, 0..6u64), 1..6), 0..4), 1..60),
            unit in prop::sample::select(vec![1_u64, 1 << 55, 1 << 60]),
        ) {
            let (mut schedule, mut plain, mut now) = (Schedule::default(), [Time::INFINITY; 40], Time::ZERO);
            for (updates, action) in rounds {
                schedule.begin_bulk(if action == 0 { 64 } else { 0 });
                for (member, units) in updates {
                    let time = if units == 5 { Time::INFINITY } else { now + Time::from_ticks(units * unit) };
                    schedule.set(member, time);
                    plain[member as usize] = time;
                }
                schedule.end_bulk();
                let earliest = *plain.iter().min().unwrap();
                prop_assert_eq!(schedule.next(), earliest);
                if earliest.is_finite() && action > 1 {
                    now = earliest;
                    let expected: Vec<u32> = (0..40).filter(|m| plain[*m as usize] == earliest).collect();
                    prop_assert!(schedule.sole_earliest().is_none_or(|sole| expected == [sole]));
                    let mut due = Vec::new();
                    schedule.collect_earliest(&mut due);
                    prop_assert_eq!(schedule.sole_earliest().is_some(), expected.len() == 1);
                    prop_assert_eq!(&due, &expected);
                    for member in due {
                        schedule.set(member, Time::INFINITY);
                        plain[member as usize] = Time::INFINITY;
                    }
                }
            }
        }
    }
}
