//! Ranking named distributions.

/// Fewer cannot tell one family from another.
pub(crate) const FEWEST_VALUES: usize = 10;
/// A distribution that is nowhere further from the data will do, however many there are.
pub(crate) const NEAR: f64 = 0.01;
/// Lilliefors's 5% point for an exponential, the most lenient of the four, times the root of the count.
pub(crate) const LILLIEFORS: f64 = 1.09;
/// Values count as dependent from so many standard errors, or so many times the variance, on.
pub(crate) const DEPENDENCE: f64 = 3.0;
/// A smaller correlation hardly lengthens a queue.
pub(crate) const LEAST_CORRELATION: f64 = 0.1;
