use serde::{Deserialize, Serialize};

/// An `f64`'s exponent and first seven bits of mantissa number its bin: 128 for each doubling.
const DROPPED_BITS: u32 = 52 - 7;

/// The quantiles of a series of observations, each within 0.8% of an exact one.
///
/// Observations are counted in bins of equal relative width, so memory depends on how many
/// doublings they span (1 KiB for each) and not on their number.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Quantiles {
    negative: Bins,
    zeros: u64,
    positive: Bins,
    min: f64,
    max: f64,
    count: u64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Bins {
    first: u32,
    counts: Vec<u64>,
}

impl Quantiles {
    /// The quantiles of nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an observation. NaN has no rank, and is left out.
    #[inline]
    pub fn record(&mut self, value: f64) {
        if value > 0.0 {
            self.positive.record(value);
        } else if value < 0.0 {
            self.negative.record(-value);
        } else if value == 0.0 {
            self.zeros += 1;
        } else {
            return;
        }
        if self.count == 0 {
            (self.min, self.max) = (value, value);
        }
        self.min = if value < self.min { value } else { self.min };
        self.max = if value > self.max { value } else { self.max };
        self.count += 1;
    }

    /// Forgets all observations, as at the end of a warm-up.
    pub fn reset(&mut self) {
        *self = Self::new();
    }

    /// The value below which this share of the observations lies: 0.95 for the 95th percentile.
    ///
    /// It is NaN without observations, and for a share outside 0 to 1.
    pub fn quantile(&self, share: f64) -> f64 {
        if !(0.0..=1.0).contains(&share) {
            return f64::NAN;
        }
        let negative = self.negative.ranges().rev().map(|(low, high, count)| (-high, -low, count));
        let bins = negative.chain([(0.0, 0.0, self.zeros)]).chain(self.positive.ranges());
        let mut rank = share * self.count as f64;
        for (low, high, count) in bins.filter(|(_, _, count)| *count > 0) {
            if rank <= count as f64 {
                return (low + (high - low) * (rank / count as f64)).max(self.min).min(self.max);
            }
            rank -= count as f64;
        }
        f64::NAN
    }
}

impl Bins {
    #[inline]
    fn record(&mut self, magnitude: f64) {
        let bin = (magnitude.min(f64::MAX).to_bits() >> DROPPED_BITS) as u32;
        match self.counts.get_mut(bin.wrapping_sub(self.first) as usize) {
            Some(count) => *count += 1,
            None => self.widen(bin),
        }
    }

    #[cold]
    fn widen(&mut self, bin: u32) {
        if self.counts.is_empty() {
            self.first = bin;
        } else if bin < self.first {
            self.counts.splice(..0, std::iter::repeat_n(0, (self.first - bin) as usize));
            self.first = bin;
        }
        let index = (bin - self.first) as usize;
        self.counts.resize(self.counts.len().max(index + 1), 0);
        self.counts[index] += 1;
    }

    fn ranges(&self) -> impl DoubleEndedIterator<Item = (f64, f64, u64)> {
        let edge = |index: usize| {
            f64::from_bits((u64::from(self.first) + index as u64) << DROPPED_BITS).min(f64::MAX)
        };
        self.counts
            .iter()
            .enumerate()
            .map(move |(index, count)| (edge(index), edge(index + 1), *count))
    }
}
