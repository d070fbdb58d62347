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

#[derive(Clone, Copy, Debug)]
struct Entry {
    time: Time,
    member: u32,
}

const NOBODY: Entry = Entry { time: Time::INFINITY, member: 0 };

impl Schedule {
    /// The earliest time.
    #[inline]
    pub(crate) fn next(&self) -> Time {
        self.nodes.get(1).map_or(Time::INFINITY, |root| root.time)
    }

    #[inline]
    pub(crate) fn set(&mut self, member: u32, time: Time) {
        if member as usize >= self.leaves() {
            self.grow(member as usize + 1);
        }
        let nodes = self.nodes.as_mut_slice();
        let mut node = nodes.len() / 2 + member as usize;
        let mut best = Entry { time, member };
        while node > 1 {
            nodes[node] = best;
            let rival = nodes[node ^ 1];
            best = select_unpredictable(rival.time < best.time, rival, best);
            node /= 2;
        }
        nodes[1] = best;
    }

    /// Appends all members that are due at the earliest time, the lowest first.
    #[inline]
    pub(crate) fn collect_earliest(&self, due: &mut Vec<u32>) {
        self.each_earliest(|member| due.push(member));
    }

    /// Visits all members that are due at the earliest time, the lowest first.
    #[inline]
    pub(crate) fn each_earliest(&self, mut visit: impl FnMut(u32)) {
        let Entry { time, member } = self.nodes[1];
        let mut node = self.leaves() + member as usize;
        while node > 1 {
            if self.nodes[node ^ 1].time == time {
                return self.each_below(1, time, &mut visit);
            }
            node /= 2;
        }
        visit(member);
    }

    /// The lowest member that is due at the earliest time. There must be one.
    pub(crate) fn lowest_earliest(&self) -> u32 {
        let (time, mut node) = (self.next(), 1);
        while node < self.leaves() {
            node = 2 * node + usize::from(self.nodes[2 * node].time != time);
        }
        self.nodes[node].member
    }

    fn each_below(&self, node: usize, time: Time, visit: &mut impl FnMut(u32)) {
        if node >= self.leaves() {
            visit(self.nodes[node].member);
            return;
        }
        for child in [2 * node, 2 * node + 1] {
            if self.nodes[child].time == time {
                self.each_below(child, time, visit);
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
            nodes[leaves + member] = Entry { time, member: member as u32 };
        }
        for node in (1..leaves).rev() {
            let (left, right) = (nodes[2 * node], nodes[2 * node + 1]);
            nodes[node] = if right.time < left.time { right } else { left };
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
