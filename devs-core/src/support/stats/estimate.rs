use std::fmt;

/// A mean with its 95% confidence interval.
///
/// It comes from a [`Tally`](super::Tally) of independent observations, such as one from each
/// replication, or from the [`BatchMeans`](super::BatchMeans) of one long run.
///
/// ```
/// use devs_core::stats::Tally;
///
/// let replications: Tally = [9.8, 10.1, 10.4, 9.9, 9.8].into_iter().collect();
/// let estimate = replications.estimate();
/// assert_eq!(format!("{estimate:.2}"), "10.00 ± 0.32");
/// assert!(estimate.covers(10.2) && !estimate.covers(10.5));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Estimate {
    /// The estimated value.
    pub mean: f64,
    /// Half the width of the interval, if the data give one.
    pub half_width: Option<f64>,
}

impl Estimate {
    /// An estimate. A half width that is not finite counts as none.
    pub fn new(mean: f64, half_width: Option<f64>) -> Self {
        Self { mean, half_width: half_width.filter(|half_width| half_width.is_finite()) }
    }

    /// Whether the interval contains `value`. Without an interval, it does not.
    pub fn covers(&self, value: f64) -> bool {
        self.half_width.is_some_and(|half_width| (self.mean - value).abs() <= half_width)
    }
}

/// Writes `0.4312 ± 0.0021`: four significant digits of the larger number, unless a precision is given.
impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let size = self.mean.abs().max(self.half_width.unwrap_or(0.0));
        let magnitude = if size.is_normal() { size.log10().floor() } else { 0.0 };
        let decimals = f.precision().unwrap_or((3.0 - magnitude).clamp(0.0, 15.0) as usize);
        write!(f, "{:.decimals$}", self.mean)?;
        self.half_width.map_or(Ok(()), |half_width| write!(f, " ± {half_width:.decimals$}"))
    }
}
