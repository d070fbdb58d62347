//! Lumping over ranges of parameters.

/// The number of points to observe doubles with each.
pub(crate) const MOST_RANGES: usize = 6;
/// The most combinations of the values that are observed by themselves. Each has its tables in the source.
pub(crate) const MOST_LEVELS: usize = 256;
/// A range that is not smooth at this width has a jump, which halving cannot mend.
pub(crate) const MOST_HALVINGS: i32 = 6;
/// An observation is made at most this many times as long as at first, which quarters its noise.
pub(crate) const MOST_LENGTHENING: u64 = 16;
/// A larger error makes a region no more urgent, or an overloaded corner would take the whole budget.
pub(crate) const MOST_SEVERITY: f64 = 3.0;
/// A later way to go between corners must leave only this share of the error, or chance would choose.
pub(crate) const CLEARLY_BETTER: f64 = 0.8;
/// With this many runs, an error of `MOST_OF_THE_TOLERANCE` is taken as real, though it is not yet proven.
pub(crate) const ENOUGH_TO_SUSPECT: usize = 8;
/// Nearer to the tolerance, showing validity would take more runs than refining.
pub(crate) const MOST_OF_THE_TOLERANCE: f64 = 0.7;
