//! The methods `flow` and `delay`.

/// Fewer give no distribution.
pub(crate) const FEWEST_JOBS: u64 = 10;
/// If jobs were inside for this multiple of the time of those that left, many are lost, which these methods cannot
/// do.
pub(crate) const UNACCOUNTED_TIME: f64 = 1.5;
/// A class, or a range of numbers inside, needs this many for a distribution of its own.
pub(crate) const FEWEST_DEPARTURES: u64 = 30;
/// Ranges are widened to keep to about this many exits, so that the source compiles in seconds.
pub(crate) const MOST_EXITS: u64 = 1 << 10;
/// The times kept for a range. A job in `flow` adds up many, so with `MANY_RANGES` the second does.
pub(crate) const MOST_TIMES: [u64; 2] = [256, 64];
/// See `MOST_TIMES`.
pub(crate) const MANY_RANGES: usize = 32;
