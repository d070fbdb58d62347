use std::ops::Range;

use crate::support::error::{Error, ErrorKind, Result};

const MAX_BINS: usize = 1 << 20;

/// Counts of observations in bins of equal width. A bin includes its lower end and not its upper.
///
/// Feed it with [`record`](Self::record).
///
/// ```
/// let mut waits = devs_core::stats::Histogram::new(0.0..10.0, 5)?;
/// [0.0, 1.9, 2.0, 10.0].into_iter().for_each(|wait| waits.record(wait));
/// assert_eq!(waits.bins().next(), Some((0.0..2.0, 2)));
/// assert_eq!(waits.above(), 1);
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Histogram {
    range: Range<f64>,
    counts: Vec<u64>,
    below: u64,
    above: u64,
}

impl Histogram {
    /// A histogram that cuts `range` into `bins`.
    ///
    /// # Errors
    /// If the range is empty or not finite, or the number of bins is not from 1 to 1,048,576.
    pub fn new(range: Range<f64>, bins: usize) -> Result<Self> {
        let cause = if range.is_empty() || !(range.end - range.start).is_finite() {
            format!("a histogram needs a finite range that is not empty, and {range:?} is none")
        } else if !(1..=MAX_BINS).contains(&bins) {
            format!("a histogram has from 1 to {MAX_BINS} bins, not {bins}")
        } else {
            return Ok(Self { range, counts: vec![0; bins], below: 0, above: 0 });
        };
        Err(Error::new(ErrorKind::Setting, cause))
    }

    /// Adds an observation. NaN belongs nowhere, and is left out.
    #[inline]
    pub fn record(&mut self, value: f64) {
        if value < self.range.start {
            self.below += 1;
        } else if value >= self.range.end {
            self.above += 1;
        } else if let Some(last) = self.counts.len().checked_sub(1).filter(|_| !value.is_nan()) {
            let share = (value - self.range.start) / (self.range.end - self.range.start);
            let guess = ((share * self.counts.len() as f64) as usize).min(last);
            // Rounding can put a value that lies on an edge one bin off.
            let bin = guess + usize::from(value >= self.edge(guess + 1))
                - usize::from(value < self.edge(guess));
            self.counts[bin] += 1;
        }
    }

    /// Forgets all observations, as at the end of a warm-up.
    pub fn reset(&mut self) {
        self.counts.fill(0);
        (self.below, self.above) = (0, 0);
    }

    /// Each bin's range and count, from the lowest.
    pub fn bins(&self) -> impl ExactSizeIterator<Item = (Range<f64>, u64)> {
        let bin = |(bin, count): (usize, &u64)| (self.edge(bin)..self.edge(bin + 1), *count);
        self.counts.iter().enumerate().map(bin)
    }

    /// The number of observations below the first bin.
    pub fn below(&self) -> u64 {
        self.below
    }

    /// The number of observations above the last bin.
    pub fn above(&self) -> u64 {
        self.above
    }

    fn edge(&self, index: usize) -> f64 {
        let Range { start, end } = self.range;
        if index == self.counts.len() {
            return end;
        }
        start + (end - start) * index as f64 / self.counts.len() as f64
    }
}
