//! When each key was last used, as a cache that keeps its entries for a time would know.

use std::collections::HashMap;
use std::hash::BuildHasherDefault;

use serde::{Deserialize, Serialize};

use super::recency::Recency;
use crate::support::digest::Digest;
use crate::support::time::Time;

/// It knows at least the last [`Recency::DEPTH`] keys, in two generations.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct LastUse([HashMap<u64, Time, BuildHasherDefault<Digest>>; 2]);

impl LastUse {
    /// Notes a use of the key, and gives the time since the one before. That of a new key is the longest there is.
    pub fn touch(&mut self, key: u64, now: Time) -> f64 {
        let [newer, older] = &mut self.0;
        if newer.len() >= Recency::DEPTH as usize {
            std::mem::swap(newer, older);
            newer.clear();
        }
        let before = newer.insert(key, now).or_else(|| older.get(&key).copied());
        before.filter(|before| *before <= now).map_or(Time::MAX, |before| now - before).as_f64()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_is_known_through_one_generation_and_not_through_two() {
        let (mut uses, depth) = (LastUse::default(), u64::from(Recency::DEPTH));
        let mut touch = |key, time: u32| uses.touch(key, Time::new(time).unwrap());
        assert_eq!(
            [touch(0, 1), touch(1, 1), touch(0, 3)],
            [Time::MAX.as_f64(), Time::MAX.as_f64(), 2.0]
        );
        (2..depth + 9).for_each(|key| _ = touch(key, 4));
        assert_eq!(touch(0, 10), 7.0);
        (depth + 9..2 * depth + 9).for_each(|key| _ = touch(key, 11));
        assert_eq!(touch(1, 12), Time::MAX.as_f64());
    }
}
