//! The indexed priority queue of a group: when each member is due.

use std::hint::select_unpredictable;

use crate::time::Time;

/// A tournament tree with one leaf for each member.
///
/// An update climbs from a known leaf, so its loads do not wait for its comparisons, as a heap's
/// do, and it has no branch to mispredict. It is built on first use: members that only ever hold
/// for zero time need none.
#[derive(Clone, Debug, Default)]
pub(crate) struct Schedule {
    /// The root is at 1, and the children of `n` are at `2n` and `2n + 1`. Leaves are the upper half.
    nodes: Vec<Entry>,
}

/// The earliest member below a node.
#[derive(Clone, Copy, Debug)]
struct Entry {
    time: Time,
    /// Twice the member's index, plus one if another below the node is due at the same time.
    member_and_tie: u32,
}

const NOBODY: Entry = Entry { time: Time::INFINITY, member_and_tie: 0 };

impl Entry {
    #[inline(always)]
    fn of(member: u32, time: Time) -> Self {
        Self { time, member_and_tie: member << 1 }
    }

    #[inline(always)]
    fn versus(self, rival: Self) -> Self {
        let winner =
            select_unpredictable(rival.time < self.time, rival.member_and_tie, self.member_and_tie);
        let time = select_unpredictable(rival.time < self.time, rival.time, self.time);
        Self { time, member_and_tie: winner | u32::from(rival.time == self.time) }
    }

    #[inline(always)]
    fn sole_member(self) -> Option<u32> {
        (self.member_and_tie & 1 == 0).then_some(self.member_and_tie >> 1)
    }
}

impl Schedule {
    /// The earliest time.
    #[inline]
    pub(crate) fn next(&self) -> Time {
        self.nodes.get(1).map_or(Time::INFINITY, |root| root.time)
    }

    /// The member that is due at the earliest time, unless it is not alone.
    #[inline]
    pub(crate) fn sole_earliest(&self) -> Option<u32> {
        self.nodes.get(1)?.sole_member()
    }

    #[inline]
    pub(crate) fn set(&mut self, member: u32, time: Time) {
        if member as usize >= self.leaves() {
            self.grow(member as usize + 1);
        }
        let nodes = self.nodes.as_mut_slice();
        // The length is a power of two, so the mask changes nothing, but it spares a bounds check.
        let Some(mask) = nodes.len().checked_sub(1) else { return };
        let mut node = nodes.len() / 2 + member as usize;
        let mut best = Entry::of(member, time);
        while node > 1 {
            nodes[node & mask] = best;
            best = best.versus(nodes[(node ^ 1) & mask]);
            node /= 2;
        }
        nodes[1 & mask] = best;
    }

    /// Appends all members that are due at the earliest time, the lowest first.
    #[inline]
    pub(crate) fn collect_earliest(&self, due: &mut Vec<u32>) {
        self.each_earliest(|member| due.push(member));
    }

    /// Visits all members that are due at the earliest time, the lowest first.
    #[inline]
    pub(crate) fn each_earliest(&self, mut visit: impl FnMut(u32)) {
        match self.sole_earliest() {
            Some(member) => visit(member),
            None => self.each_below(1, &mut visit),
        }
    }

    /// The lowest member that is due at the earliest time. There must be one.
    pub(crate) fn lowest_earliest(&self) -> u32 {
        let (time, mut node) = (self.next(), 1);
        loop {
            match self.nodes[node].sole_member() {
                Some(member) => return member,
                None => node = 2 * node + usize::from(self.nodes[2 * node].time != time),
            }
        }
    }

    fn each_below(&self, node: usize, visit: &mut impl FnMut(u32)) {
        if let Some(member) = self.nodes[node].sole_member() {
            return visit(member);
        }
        for child in [2 * node, 2 * node + 1] {
            if self.nodes[child].time == self.nodes[node].time {
                self.each_below(child, visit);
            }
        }
    }

    #[inline]
    fn leaves(&self) -> usize {
        self.nodes.len() / 2
    }

    /// A schedule with each member due at the given time.
    pub(crate) fn of(times: impl ExactSizeIterator<Item = Time>) -> Self {
        let leaves = times.len().next_power_of_two();
        let mut nodes = vec![NOBODY; 2 * leaves];
        for (member, time) in times.enumerate() {
            nodes[leaves + member] = Entry::of(member as u32, time);
        }
        for node in (1..leaves).rev() {
            nodes[node] = nodes[2 * node].versus(nodes[2 * node + 1]);
        }
        Self { nodes }
    }

    #[cold]
    fn grow(&mut self, members: usize) {
        let old = &self.nodes[self.leaves()..];
        let grown = Self::of((0..members).map(|member| old.get(member).unwrap_or(&NOBODY).time));
        *self = grown;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn agrees_with_a_linear_scan(updates in prop::collection::vec((0..40u32, 0..6u64), 1..120)) {
            let (mut schedule, mut plain) = (Schedule::default(), [Time::INFINITY; 40]);
            for (member, ticks) in updates {
                let time = if ticks == 5 { Time::INFINITY } else { Time::from_ticks(ticks) };
                schedule.set(member, time);
                plain[member as usize] = time;
                let earliest = *plain.iter().min().unwrap();
                prop_assert_eq!(schedule.next(), earliest);
                if earliest.is_finite() {
                    let expected: Vec<u32> = (0..40).filter(|m| plain[*m as usize] == earliest).collect();
                    let mut due = Vec::new();
                    schedule.collect_earliest(&mut due);
                    prop_assert_eq!(schedule.lowest_earliest(), expected[0]);
                    prop_assert_eq!(due, expected);
                }
            }
        }
    }
}
