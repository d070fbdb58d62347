//! Counts waits by cell, in pages of neighbouring bins of time.
//!
//! A long trace fills some hundred thousand cells, and counting is then bound by the processor's
//! cache. So a cell is one 128-bit word, and only its page is looked up by hash.

use rustc_hash::FxHashMap;

use super::collect::Cell;
use super::life_table::Bin;

const PAGE: u16 = 16;
/// A word holds a sum of ticks, and above it their count. The count is the first to overflow.
const SUM_BITS: u32 = 96;

#[derive(Default)]
pub(super) struct Histograms {
    numbers: FxHashMap<u64, u32>,
    /// Each page's first cell, and whether its waits ended or were cut short.
    heads: Vec<(Cell, bool)>,
    pages: Vec<[u128; PAGE as usize]>,
    /// Words that had no room for another wait.
    full: Vec<(Cell, Bin)>,
}

impl Histograms {
    #[inline(always)]
    pub(super) fn record(&mut self, cell: Cell, ticks: u64, ended: bool) {
        let Cell { wait, inside_bin, class, port, time_bin, is_held_out } = cell;
        // There are at most 2^12 bins of time, so a page's number leaves room for the flags.
        let flags = (wait as u16) << 2 | u16::from(is_held_out) << 1 | u16::from(ended);
        let parts = [inside_bin, class, port, flags << 12 | (time_bin / PAGE)];
        let key = parts.into_iter().fold(0, |key, part| key << 16 | u64::from(part));
        let page = match self.numbers.get(&key) {
            Some(page) => *page,
            None => self.open(key, cell, ended),
        };
        let word = &mut self.pages[page as usize][usize::from(time_bin % PAGE)];
        let one = 1 << SUM_BITS | u128::from(ticks);
        match word.checked_add(one) {
            Some(sum) => *word = sum,
            None => self.full.push((cell, bin(std::mem::replace(word, one), ended))),
        }
    }

    #[cold]
    fn open(&mut self, key: u64, cell: Cell, ended: bool) -> u32 {
        let page = self.pages.len() as u32;
        self.numbers.insert(key, page);
        self.heads.push((Cell { time_bin: cell.time_bin / PAGE * PAGE, ..cell }, ended));
        self.pages.push([0; PAGE as usize]);
        page
    }

    /// The cells that hold any wait, in order. A cell may be listed more than once.
    pub(super) fn into_sorted(self) -> Vec<(Cell, Bin)> {
        let mut cells = self.full;
        for ((first, ended), page) in self.heads.into_iter().zip(&self.pages) {
            let filled = (first.time_bin..).zip(page).filter(|(_, word)| **word != 0);
            let entry =
                |(time_bin, word): (_, &u128)| (Cell { time_bin, ..first }, bin(*word, ended));
            cells.extend(filled.map(entry));
        }
        cells.sort_unstable_by_key(|(cell, _)| *cell);
        cells
    }
}

fn bin(word: u128, ended: bool) -> Bin {
    Bin::of((word >> SUM_BITS) as u64, word & ((1 << SUM_BITS) - 1), ended)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::passage::collect::Wait;

    #[test]
    fn a_full_word_is_set_aside_and_nothing_is_lost() {
        let (wait, is_held_out) = (Wait::Sojourn, true);
        let cell = Cell { wait, inside_bin: 1, class: 2, port: 3, time_bin: 3_775, is_held_out };
        let mut histograms = Histograms::default();
        histograms.record(cell, u64::MAX, true);
        histograms.pages[0][15] *= u128::from(u32::MAX);
        histograms.record(cell, u64::MAX, true);
        histograms.record(cell, 7, false);
        let cells = histograms.into_sorted();
        assert!(cells.len() == 3 && cells.iter().all(|(own, _)| *own == cell));
        assert_eq!(cells.iter().map(|(_, bin)| bin.ended).sum::<u64>(), 1 << 32);
    }
}
