//! The methods `replay` and `resample`.

/// More would make the source slow to compile.
pub(crate) const MOST_REPLAYED: usize = 100_000;
/// For that reason `resample` keeps this many stretches of a longer log.
pub(crate) const STRETCHES: usize = 64;
/// Each has several of the longest runs.
pub(crate) const STRETCH: usize = 1_024;
/// Longer runs would repeat the log more than resample it.
pub(crate) const LONGEST_MEAN_RUN: usize = 256;
/// Fewer give no distribution.
pub(crate) const FEWEST_GAPS: usize = 10;
