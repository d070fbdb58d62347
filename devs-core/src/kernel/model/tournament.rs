//! The least of many numbers, each of which can be changed.

/// The key of a leaf that takes no part.
pub(super) const NEVER: u64 = u64::MAX;

/// A tournament tree with four keys in each match.
///
/// An update climbs from a known leaf, so its loads do not wait for its comparisons, as a heap's
/// do, and it has no branch to mispredict.
#[derive(Clone, Debug)]
pub(super) struct Tournament {
    /// Place `p` is side `p % 4` of match `p / 4`. It is a leaf, or has the winner of match `p + 1`.
    matches: Vec<Match>,
    first_leaf: usize,
    least: u64,
}

// Aligned so that each level of an update touches one cache line.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
struct Match([u64; 4]);

impl Default for Tournament {
    fn default() -> Self {
        Self { matches: Vec::new(), first_leaf: 0, least: NEVER }
    }
}

impl Tournament {
    /// A tree with at least this many leaves, all at the same depth.
    pub(super) fn new(leaves: usize) -> Self {
        let width = 1 << leaves.max(4).next_power_of_two().ilog2().next_multiple_of(2);
        let first_leaf = (width - 4) / 3;
        let matches = vec![Match([NEVER; 4]); (first_leaf + leaves).div_ceil(4)];
        Self { matches, first_leaf, least: NEVER }
    }

    #[inline(always)]
    pub(super) fn least(&self) -> u64 {
        self.least
    }

    pub(super) fn is_unbuilt(&self) -> bool {
        self.matches.is_empty()
    }

    /// The lowest leaf that has the least key, which must not be `NEVER`.
    pub(super) fn winner(&self) -> usize {
        let mut number = 0;
        loop {
            let side = self.matches[number].0.iter().position(|key| *key == self.least);
            let place = 4 * number + side.expect("a match has its winner's key");
            match place.checked_sub(self.first_leaf) {
                Some(leaf) => return leaf,
                None => number = place + 1,
            }
        }
    }

    /// A leaf past the end takes no part.
    #[inline]
    pub(super) fn get(&self, leaf: usize) -> u64 {
        let place = self.first_leaf + leaf;
        self.matches.get(place / 4).map_or(NEVER, |Match(keys)| keys[place % 4])
    }

    #[inline(always)]
    pub(super) fn set(&mut self, leaf: usize, mut key: u64) {
        let (matches, mut place) = (self.matches.as_mut_slice(), self.first_leaf + leaf);
        // Always to the root: a test for an early exit would be an unpredictable branch.
        loop {
            let (Match(keys), side) = (&mut matches[place / 4], place % 4);
            keys[side] = key;
            key = key.min(keys[side ^ 1].min(keys[side ^ 2]).min(keys[side ^ 3]));
            let Some(above) = (place / 4).checked_sub(1) else { break };
            place = above;
        }
        self.least = key;
    }

    /// Changes a leaf alone. The tree is wrong until [`Self::replay`].
    #[inline(always)]
    pub(super) fn put(&mut self, leaf: usize, key: u64) {
        let place = self.first_leaf + leaf;
        self.matches[place / 4].0[place % 4] = key;
    }

    /// Plays every match again, in O(n).
    pub(super) fn replay(&mut self) {
        for number in (0..self.matches.len()).rev() {
            let [a, b, c, d] = self.matches[number].0;
            self.least = a.min(b).min(c.min(d));
            if let Some(place) = number.checked_sub(1) {
                self.matches[place / 4].0[place % 4] = self.least;
            }
        }
    }

    /// Visits each leaf whose key is below `bound`, with that key.
    pub(super) fn each_below(&self, bound: u64, visit: &mut impl FnMut(usize, u64)) {
        if self.least < bound {
            self.descend(0, bound, visit);
        }
    }

    fn descend(&self, number: usize, bound: u64, visit: &mut impl FnMut(usize, u64)) {
        let below = 4 * number + 1;
        if 4 * number < self.first_leaf && self.first_leaf <= 4 * below {
            // The 16 leaves under this match are compared at once, which spares most branches.
            let block = &self.matches[below..self.matches.len().min(below + 4)];
            let mut found = 0_u32;
            for (position, Match(keys)) in block.iter().enumerate() {
                for (side, key) in keys.iter().enumerate() {
                    found |= u32::from(*key < bound) << (4 * position + side);
                }
            }
            while found != 0 {
                let offset = found.trailing_zeros() as usize;
                visit(4 * below + offset - self.first_leaf, block[offset / 4].0[offset % 4]);
                found &= found - 1;
            }
            return;
        }
        for (side, key) in
            self.matches[number].0.iter().enumerate().filter(|(_, key)| **key < bound)
        {
            let place = 4 * number + side;
            match place.checked_sub(self.first_leaf) {
                Some(leaf) => visit(leaf, *key),
                None => self.descend(place + 1, bound, visit),
            }
        }
    }
}
