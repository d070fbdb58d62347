//! From a message's class to its number in the tables.
//!
//! Tables know classes by name, because `Hash` may differ between the compiler that observed and
//! the one that runs. Each name is worked out once, and its digest remembered.

use std::collections::HashMap;

/// The number of each class, by name.
pub(super) type ClassNumbers = HashMap<String, u32>;

pub(super) fn class_numbers(names: &[&str], first: u32) -> ClassNumbers {
    names.iter().map(|name| (*name).to_owned()).zip(first..).collect()
}

/// An open-addressing table from digest to number, or to `None` for a class never observed.
#[derive(Clone, Default)]
pub(super) struct ClassCache {
    slots: Vec<Option<(u64, Option<u32>)>>,
    used: usize,
}

impl ClassCache {
    #[inline(always)]
    pub(super) fn number(
        &mut self,
        digest: u64,
        numbers: &ClassNumbers,
        name: impl FnOnce() -> String,
    ) -> Option<u32> {
        let mask = self.slots.len().wrapping_sub(1);
        let mut slot = (digest >> 32) as usize & mask;
        while let Some(Some((known, number))) = self.slots.get(slot) {
            if *known == digest {
                return *number;
            }
            slot = (slot + 1) & mask;
        }
        self.learn(digest, numbers, name)
    }

    #[cold]
    fn learn(
        &mut self,
        digest: u64,
        numbers: &ClassNumbers,
        name: impl FnOnce() -> String,
    ) -> Option<u32> {
        // Starting over when half full bounds the memory that unknown classes can take.
        if 2 * self.used >= self.slots.len() {
            *self =
                Self { slots: vec![None; (4 * numbers.len() + 4).next_power_of_two()], used: 0 };
        }
        let (number, mask) = (numbers.get(&name()).copied(), self.slots.len() - 1);
        let mut slot = (digest >> 32) as usize & mask;
        while self.slots[slot].is_some() {
            slot = (slot + 1) & mask;
        }
        self.slots[slot] = Some((digest, number));
        self.used += 1;
        number
    }
}

impl std::fmt::Debug for ClassCache {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("..")
    }
}
