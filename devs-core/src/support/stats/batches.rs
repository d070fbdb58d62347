use super::{Estimate, Tally};

/// When this many batches are full, each pair becomes one.
const MOST_KEPT: usize = 2048;
/// An interval rests on this many batches at least: few, so that they are long and independent.
const BATCHES_IN_AN_INTERVAL: usize = 20;

/// A series whose observations depend on each other, such as the waits of successive jobs, kept as
/// the means of consecutive batches. It gives the series' warm-up, and an interval from one run.
///
/// Feed it in order with [`record`](Self::record), `extend` or `collect`. A batch has five
/// observations at first, and twice as many each time that 2,048 batches are full.
///
/// ```
/// use devs_core::stats::BatchMeans;
///
/// let series: BatchMeans = (0..1000).map(|n| if n < 100 { 0.0 } else { (n % 2).into() }).collect();
/// assert_eq!(series.warm_up(), Some(100));
/// assert!(series.estimate_after(100).covers(0.5));
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct BatchMeans {
    means: Vec<f64>,
    batch_size: u64,
    open_sum: f64,
    open_count: u64,
}

impl BatchMeans {
    /// A series of nothing.
    pub fn new() -> Self {
        Self { means: Vec::new(), batch_size: 5, open_sum: 0.0, open_count: 0 }
    }

    /// Adds the next observation.
    #[inline]
    pub fn record(&mut self, value: f64) {
        self.open_sum += value;
        self.open_count += 1;
        if self.open_count >= self.batch_size {
            self.close_batch();
        }
    }

    /// Forgets all observations.
    pub fn reset(&mut self) {
        *self = Self::new();
    }

    /// How many observations to leave out at the start, by the rule MSER-5 (White 1997): the number
    /// that leaves the mean of the rest with the least standard error.
    ///
    /// Only the first half can be left out. It is `None` if the best cut is at that half's very
    /// end, or there are fewer than 50 observations: the run does not settle, or is too short.
    pub fn warm_up(&self) -> Option<u64> {
        const FEWEST_BATCHES: usize = 10;
        let half = self.means.len() / 2;
        let mut rest = Tally::new();
        let mut best = (f64::INFINITY, half);
        for (dropped, mean) in self.means.iter().enumerate().rev() {
            rest.record(*mean);
            let count = rest.count() as f64;
            let error = rest.variance() * (count - 1.0) / (count * count);
            if dropped <= half && error <= best.0 {
                best = (error, dropped);
            }
        }
        let is_sound = self.means.len() >= FEWEST_BATCHES && best.1 < half - half / 20;
        is_sound.then(|| best.1 as u64 * self.batch_size)
    }

    /// The mean with its 95% interval by the method of batch means.
    pub fn estimate(&self) -> Estimate {
        self.estimate_after(0)
    }

    /// As [`BatchMeans::estimate`], without the first `warm_up` observations.
    ///
    /// The interval comes from 20 to 39 batches of equal length, so a few more observations than
    /// asked for may be left out at the start, and those of an unfinished batch at the end.
    pub fn estimate_after(&self, warm_up: u64) -> Estimate {
        let dropped = usize::try_from(warm_up.div_ceil(self.batch_size.max(1)));
        let means = self.means.get(dropped.unwrap_or(usize::MAX)..).unwrap_or_default();
        let length = (means.len() / BATCHES_IN_AN_INTERVAL).max(1);
        let mean = |batch: &[f64]| batch.iter().sum::<f64>() / length as f64;
        means.rchunks_exact(length).map(mean).collect::<Tally>().estimate()
    }

    fn close_batch(&mut self) {
        self.means.push(self.open_sum / self.open_count as f64);
        (self.open_sum, self.open_count) = (0.0, 0);
        if self.means.len() >= MOST_KEPT {
            self.means = self.means.chunks_exact(2).map(|pair| pair[0].midpoint(pair[1])).collect();
            self.batch_size = self.batch_size.saturating_mul(2);
        }
    }
}

impl Default for BatchMeans {
    fn default() -> Self {
        Self::new()
    }
}

impl Extend<f64> for BatchMeans {
    fn extend<I: IntoIterator<Item = f64>>(&mut self, values: I) {
        values.into_iter().for_each(|value| self.record(value));
    }
}

impl FromIterator<f64> for BatchMeans {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut series = Self::new();
        series.extend(values);
        series
    }
}
