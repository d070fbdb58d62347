//! How many other keys have been used since a key last was: its distance in a stack of the least recently
//! used (Mattson and others 1970). A cache of n keys has those whose distance is below n.

use std::collections::HashMap;
use std::hash::BuildHasherDefault;

use serde::{Deserialize, Serialize};

use crate::support::digest::Digest;

/// Uses are numbered, and a Fenwick tree counts those that were the last of their key.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(from = "Vec<u64>", into = "Vec<u64>")]
pub struct Recency {
    /// The key of each use.
    uses: Vec<u64>,
    last_use: HashMap<u64, u32, BuildHasherDefault<Digest>>,
    /// A bit for each use that is its key's last, and the tree over the words.
    is_last: Vec<u64>,
    tree: Vec<u32>,
}

impl Recency {
    /// No distance is greater, and a new key has this one.
    pub const DEPTH: u32 = 1 << 17;

    /// Notes a use of the key, and gives its distance before.
    pub fn touch(&mut self, key: u64) -> u32 {
        if self.uses.len() == 64 * self.is_last.len() {
            self.renumber();
        }
        let (number, keys) = (self.uses.len(), self.last_use.len() as u32);
        self.uses.push(key);
        let distance = self.last_use.insert(key, number as u32).map(|before| {
            let distance = keys - self.count_up_to(before as usize);
            self.flip(before as usize, u32::MAX);
            distance
        });
        self.flip(number, 1);
        distance.map_or(Self::DEPTH, |distance| distance.min(Self::DEPTH))
    }

    fn count_up_to(&self, number: usize) -> u32 {
        let (mut count, mut node) =
            ((self.is_last[number / 64] << (63 - number % 64)).count_ones(), number / 64);
        while node > 0 {
            (count, node) = (count + self.tree[node - 1], node & (node - 1));
        }
        count
    }

    fn flip(&mut self, number: usize, change: u32) {
        self.is_last[number / 64] ^= 1 << (number % 64);
        let mut node = number / 64;
        while let Some(count) = self.tree.get_mut(node) {
            (*count, node) = (count.wrapping_add(change), node | (node + 1));
        }
    }

    fn drop_repeated_uses(&mut self) {
        let mut numbers = 0..;
        self.uses.retain(|_| {
            numbers.next().is_some_and(|n: usize| self.is_last[n / 64] >> (n % 64) & 1 == 1)
        });
    }

    /// Makes room for at least as many uses as there are keys, so that a use costs O(log n) on average.
    #[cold]
    fn renumber(&mut self) {
        self.drop_repeated_uses();
        self.uses.drain(..self.uses.len().saturating_sub(Self::DEPTH as usize));
        let words = self.uses.len().next_power_of_two() / 32 + 16;
        self.uses.reserve_exact(64 * words - self.uses.len());
        self.is_last.clear();
        self.is_last.resize(words, 0);
        self.tree.clear();
        self.tree.resize(words, 0);
        self.last_use.clear();
        for number in 0..self.uses.len() {
            self.last_use.insert(self.uses[number], number as u32);
            self.flip(number, 1);
        }
    }
}

impl From<Vec<u64>> for Recency {
    fn from(keys: Vec<u64>) -> Self {
        let mut recency = Self::default();
        for key in keys {
            recency.touch(key);
        }
        recency
    }
}

/// The keys, the least recently used first.
impl From<Recency> for Vec<u64> {
    fn from(mut recency: Recency) -> Self {
        recency.drop_repeated_uses();
        recency.uses
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::support::random::RandomStream;

    #[test]
    fn distances_are_places_in_a_plain_stack_also_after_being_stored() {
        let (mut random, mut stack, mut recency) =
            (RandomStream::from_key(1), Vec::new(), Recency::default());
        for round in 0..20_000 {
            let key = (random.random::<f64>().powi(3) * 900.0) as u64;
            let place = stack.iter().rev().position(|known| *known == key);
            assert_eq!(recency.touch(key), place.map_or(Recency::DEPTH, |place| place as u32));
            stack.retain(|known| *known != key);
            stack.push(key);
            if round % 3_001 == 0 {
                recency = Vec::from(recency).into();
            }
        }
    }

    #[test]
    fn memory_is_bounded_and_the_deepest_keys_are_kept() {
        let (mut recency, depth) = (Recency::default(), u64::from(Recency::DEPTH));
        assert!((0..5 * depth).all(|key| recency.touch(key) == Recency::DEPTH));
        assert!(recency.last_use.len() < 3 * depth as usize);
        assert_eq!(recency.touch(4 * depth), Recency::DEPTH - 1);
    }
}
