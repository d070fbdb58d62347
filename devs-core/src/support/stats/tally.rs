use super::Estimate;

/// The count, mean, variance and range of a series of observations.
///
/// Feed it with [`record`](Self::record), `extend` or `collect`.
///
/// ```
/// let mut waits = devs_core::stats::Tally::new();
/// waits.record(2.0);
/// waits.extend([4.0, 6.0]);
/// assert_eq!((waits.count(), waits.mean(), waits.variance()), (3, 4.0, 4.0));
/// assert_eq!((waits.min(), waits.max()), (2.0, 6.0));
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Tally {
    count: u64,
    /// The first observation. Sums are taken from it, so a large common part costs no precision.
    origin: f64,
    sum: f64,
    squares: f64,
    min: f64,
    max: f64,
}

impl Tally {
    /// A tally of nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an observation.
    #[inline]
    pub fn record(&mut self, value: f64) {
        if self.count == 0 {
            (self.origin, self.min, self.max) = (value, value, value);
        }
        self.count += 1;
        let offset = value - self.origin;
        self.sum += offset;
        self.squares += offset * offset;
        self.min = if value < self.min { value } else { self.min };
        self.max = if value > self.max { value } else { self.max };
    }

    /// Forgets all observations, as at the end of a warm-up.
    pub fn reset(&mut self) {
        *self = Self::new();
    }

    /// The number of observations.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Their mean.
    pub fn mean(&self) -> f64 {
        self.with_at_least(1, self.origin + self.sum / self.count as f64)
    }

    /// Their sample variance, which needs two of them.
    pub fn variance(&self) -> f64 {
        let count = self.count as f64;
        self.with_at_least(
            2,
            (self.squares - self.sum * self.sum / count).clamp(0.0, f64::INFINITY) / (count - 1.0),
        )
    }

    /// The smallest.
    pub fn min(&self) -> f64 {
        self.with_at_least(1, self.min)
    }

    /// The largest.
    pub fn max(&self) -> f64 {
        self.with_at_least(1, self.max)
    }

    /// The mean with its 95% confidence interval by Student's t.
    ///
    /// The interval is valid only for independent observations, such as one from each replication.
    /// Successive jobs of one run are not independent.
    pub fn estimate(&self) -> Estimate {
        self.estimate_among(1)
    }

    /// The mean with an interval so wide that `intervals` of them all cover with 95% confidence, by
    /// Bonferroni's inequality.
    pub(crate) fn estimate_among(&self, intervals: usize) -> Estimate {
        let (count, level) = (self.count as f64, 1.0 - 0.025 / intervals.max(1) as f64);
        let half_width =
            || distrs::StudentsT::ppf(level, count - 1.0) * (self.variance() / count).sqrt();
        Estimate::new(self.mean(), (self.count >= 2).then(half_width))
    }

    fn with_at_least(&self, count: u64, value: f64) -> f64 {
        if self.count >= count { value } else { f64::NAN }
    }
}

impl Extend<f64> for Tally {
    fn extend<I: IntoIterator<Item = f64>>(&mut self, values: I) {
        values.into_iter().for_each(|value| self.record(value));
    }
}

impl FromIterator<f64> for Tally {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut tally = Self::new();
        tally.extend(values);
        tally
    }
}
