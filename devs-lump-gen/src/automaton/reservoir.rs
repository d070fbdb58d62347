//! Even samples of holds and messages, in bounded memory.

use std::rc::Rc;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::graph::Sample;

/// The most samples of one outcome, and of all together.
const ROOM_OF_ONE: usize = 1 << 16;
const ROOM_OF_ALL: usize = 1 << 21;

/// What all reservoirs share.
pub(super) struct Budget {
    room: usize,
    used: usize,
    random: Xoshiro256PlusPlus,
}

#[derive(Default)]
pub(super) struct Reservoir {
    offered: u64,
    /// A single item for as long as all that were offered are equal.
    items: Vec<(u64, Rc<str>)>,
    varies: bool,
}

impl Budget {
    pub(super) fn new() -> Self {
        Self { room: ROOM_OF_ONE, used: 0, random: Xoshiro256PlusPlus::seed_from_u64(0) }
    }

    pub(super) fn is_spent(&self) -> bool {
        self.used > ROOM_OF_ALL && self.room > 16
    }

    /// Halves every reservoir's room. A random part of an even sample is an even sample.
    pub(super) fn shrink<'a>(&mut self, reservoirs: impl Iterator<Item = &'a mut Reservoir>) {
        (self.room, self.used) = (self.room / 2, 0);
        for reservoir in reservoirs {
            if reservoir.items.len() > self.room {
                reservoir.items.shuffle(&mut self.random);
                reservoir.items.truncate(self.room);
                reservoir.items.shrink_to_fit();
            }
            self.used += reservoir.items.len();
        }
    }
}

impl Reservoir {
    /// Offers an item, to a reservoir that has no use for more than `wanted`.
    #[inline]
    pub(super) fn offer(&mut self, hold: u64, messages: &str, wanted: usize, budget: &mut Budget) {
        let room = wanted.min(budget.room);
        self.offered += 1;
        let Some(first) = self.items.first() else {
            return self.items.push((hold, messages.into()));
        };
        if !self.varies {
            if first.0 == hold && *first.1 == *messages {
                return;
            }
            self.varies = true;
            self.items = vec![first.clone(); room.min(self.offered as usize - 1)];
            budget.used += self.items.len();
        }
        let slot = if self.items.len() < room {
            self.items.len() as u64
        } else {
            budget.random.random_range(0..self.offered)
        };
        if slot < room as u64 {
            let known = &self.items[0].1;
            let item =
                (hold, if **known == *messages { Rc::clone(known) } else { messages.into() });
            match self.items.get_mut(slot as usize) {
                Some(old) => *old = item,
                None => {
                    self.items.push(item);
                    budget.used += 1;
                }
            }
        }
    }

    pub(super) fn into_samples(self) -> Vec<Sample> {
        let weight = self.offered as f64 / self.items.len() as f64;
        self.items.into_iter().map(|(hold, messages)| Sample { hold, messages, weight }).collect()
    }
}
