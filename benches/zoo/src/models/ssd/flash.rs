//! What a drive remembers: its cache, and where each page lies on its dies.

use std::collections::BTreeMap;

use super::{CACHED_PAGES, DIES, PAGES};

const PAGES_PER_BLOCK: usize = 32;
/// The blocks of a die, of which a fifth are spare.
const BLOCKS: usize = PAGES as usize / DIES / PAGES_PER_BLOCK * 5 / 4;
const STALE: u32 = u32::MAX;

/// Keeps the pages that were used last.
#[derive(Clone)]
pub(super) struct Cache {
    /// For each page, the number of its last use, or 0 if it is not cached.
    uses: Vec<u64>,
    by_use: BTreeMap<u64, u32>,
    count: u64,
}

impl Cache {
    pub(super) fn new() -> Self {
        Self { uses: vec![0; PAGES as usize], by_use: BTreeMap::new(), count: 0 }
    }

    /// Whether the page was there already.
    pub(super) fn touch(&mut self, page: u32) -> bool {
        self.count += 1;
        let before = std::mem::replace(&mut self.uses[page as usize], self.count);
        self.by_use.remove(&before);
        self.by_use.insert(self.count, page);
        if self.by_use.len() > CACHED_PAGES
            && let Some((_, oldest)) = self.by_use.pop_first()
        {
            self.uses[oldest as usize] = 0;
        }
        before > 0
    }
}

/// One die's map from its own pages to places in its blocks, with greedy garbage collection.
#[derive(Clone)]
pub(super) struct Die {
    places: Vec<u32>,
    /// The page at each place.
    pages: Vec<u32>,
    valid: Vec<usize>,
    next_place: usize,
}

impl Die {
    /// One that has been in use, and so has no empty block left.
    pub(super) fn used() -> Self {
        let (count, mut random) = (PAGES / DIES as u32, 1_u32);
        let mut die = Self {
            places: vec![STALE; count as usize],
            pages: vec![STALE; BLOCKS * PAGES_PER_BLOCK],
            valid: vec![0; BLOCKS],
            next_place: 0,
        };
        for page in 0..3 * count {
            random = random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            die.write(if page < count { page } else { (random >> 8) % count });
        }
        die
    }

    /// Writes a page. If that fills its block, another is erased, and the number of pages copied is given.
    pub(super) fn write(&mut self, page: u32) -> Option<usize> {
        let old = self.places[page as usize];
        if old != STALE {
            self.pages[old as usize] = STALE;
            self.valid[old as usize / PAGES_PER_BLOCK] -= 1;
        }
        self.put(page);
        self.next_place.is_multiple_of(PAGES_PER_BLOCK).then(|| self.collect_garbage())
    }

    fn put(&mut self, page: u32) {
        (self.places[page as usize], self.pages[self.next_place]) = (self.next_place as u32, page);
        self.valid[self.next_place / PAGES_PER_BLOCK] += 1;
        self.next_place += 1;
    }

    /// The emptiest block takes its own valid pages back, and then the next writes.
    fn collect_garbage(&mut self) -> usize {
        let block = (0..BLOCKS).min_by_key(|block| self.valid[*block]).unwrap_or(0);
        let (first, copied) = (block * PAGES_PER_BLOCK, std::mem::take(&mut self.valid[block]));
        self.next_place = first;
        for place in first..first + PAGES_PER_BLOCK {
            let page = std::mem::replace(&mut self.pages[place], STALE);
            if page != STALE {
                self.put(page);
            }
        }
        copied
    }
}
