//! The indexed priority queue of a group: when each member is due.

use std::hint::select_unpredictable;

use crate::support::time::Time;

/// A tournament tree with one leaf for each member.
///
/// An update climbs from a known leaf, so its loads do not wait for its comparisons, as a heap's
/// do, and it has no branch to mispredict. It is built on first use: members that only ever hold
/// for zero time need none.
#[derive(Clone, Debug, Default)]
pub(crate) struct Schedule {
    winner: Entry,
    /// The final is at 1, and the sides of match `n` are the winners of `2n` and `2n + 1`. Past the
    /// end, those numbers stand for the members.
    matches: Vec<Match>,
}

/// The earliest member on one side of a match.
#[derive(Clone, Copy, Debug)]
struct Entry {
    time: Time,
    /// Twice the member's index, plus one if another on that side is due at the same time.
    member_and_tie: u32,
}

// Its 24 bytes are aligned to 32, so that each level of an update touches one cache line.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
struct Match {
    times: [Time; 2],
    members_and_ties: [u32; 2],
}

impl Default for Entry {
    fn default() -> Self {
        Self::of(0, Time::INFINITY)
    }
}

impl Entry {
    #[inline(always)]
    fn of(member: u32, time: Time) -> Self {
        // `MAX_MEMBERS` leaves room for the shift.
        Self { time, member_and_tie: member << 1 }
    }

    #[inline(always)]
    fn versus(self, rival: Self) -> Self {
        let loses = rival.time < self.time;
        let winner = select_unpredictable(loses, rival.member_and_tie, self.member_and_tie);
        let time = select_unpredictable(loses, rival.time, self.time);
        // The winner keeps its own tie bit, and a loser's is dropped with it. Which member wins a
        // draw does not matter: once the bit is set, readers search the tree instead.
        Self { time, member_and_tie: winner | u32::from(rival.time == self.time) }
    }

    #[inline(always)]
    fn sole_member(self) -> Option<u32> {
        (self.member_and_tie & 1 == 0).then_some(self.member_and_tie >> 1)
    }
}

impl Match {
    #[inline(always)]
    fn side(&self, side: usize) -> Entry {
        Entry { time: self.times[side], member_and_tie: self.members_and_ties[side] }
    }

    /// Puts `entry` on one side, and returns the winner.
    #[inline(always)]
    fn play(&mut self, side: usize, entry: Entry) -> Entry {
        (self.times[side], self.members_and_ties[side]) = (entry.time, entry.member_and_tie);
        entry.versus(self.side(side ^ 1))
    }
}

impl Schedule {
    /// A schedule with each member due at the given time.
    pub(crate) fn of(times: impl ExactSizeIterator<Item = Time>) -> Self {
        // Spare leaves are never due. With at least two leaves, there is always a final.
        let leaves = times.len().next_power_of_two().max(2);
        let mut matches =
            vec![Match { times: [Time::INFINITY; 2], members_and_ties: [0; 2] }; leaves];
        for (member, time) in times.enumerate() {
            matches[(leaves + member) / 2].play(member % 2, Entry::of(member as u32, time));
        }
        let mut winner = Entry::default();
        // Children before parents, in O(n). The final's winner lands in match 0, which is unused.
        for number in (1..leaves).rev() {
            winner = matches[number].side(0).versus(matches[number].side(1));
            matches[number / 2].play(number % 2, winner);
        }
        Self { winner, matches }
    }

    /// The earliest time.
    #[inline]
    pub(crate) fn next(&self) -> Time {
        self.winner.time
    }

    /// The member that is due at the earliest time, unless it is not alone. Some member must be due.
    #[inline]
    pub(crate) fn sole_earliest(&self) -> Option<u32> {
        self.winner.sole_member()
    }

    #[inline]
    pub(crate) fn set(&mut self, member: u32, time: Time) {
        if member as usize >= self.matches.len() {
            self.grow(member as usize + 1);
        }
        let matches = self.matches.as_mut_slice();
        let (mut node, mut best) = (matches.len() + member as usize, Entry::of(member, time));
        // Always to the root: a test for an early exit would be an unpredictable branch.
        while node > 1 {
            best = matches[node / 2].play(node % 2, best);
            node /= 2;
        }
        self.winner = best;
    }

    /// Appends all members that are due at the earliest time, the lowest first.
    #[inline]
    pub(crate) fn collect_earliest(&self, due: &mut Vec<u32>) {
        match self.sole_earliest() {
            Some(member) => due.push(member),
            None => self.collect_in(1, due),
        }
    }

    /// The lowest member that is due at the earliest time. There must be one.
    pub(crate) fn lowest_earliest(&self) -> u32 {
        let (mut number, mut entry) = (1, self.winner);
        loop {
            if let Some(member) = entry.sole_member() {
                return member;
            }
            // Lower indices are on side 0. A leaf has no tie bit, so the descent ends there at the
            // latest.
            let side = usize::from(self.matches[number].times[0] != entry.time);
            (number, entry) = (2 * number + side, self.matches[number].side(side));
        }
    }

    fn collect_in(&self, number: usize, due: &mut Vec<u32>) {
        // Only subtrees with a tie are entered, and side 0 first, which yields the members in
        // order.
        for side in (0..2).filter(|side| self.matches[number].times[*side] == self.next()) {
            match self.matches[number].side(side).sole_member() {
                Some(member) => due.push(member),
                None => self.collect_in(2 * number + side, due),
            }
        }
    }

    #[cold]
    fn grow(&mut self, members: usize) {
        let time_of = |member: usize| {
            let leaf = self.matches.get((self.matches.len() + member) / 2);
            leaf.map_or(Time::INFINITY, |leaf| leaf.times[member % 2])
        };
        // `of` rounds up to a power of two, so growth costs amortised O(1) for each member.
        *self = Self::of((0..members).map(time_of));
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
