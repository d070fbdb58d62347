//! The methods `phase` and `population`.

/// Fewer held-out transitions judge nothing.
pub(crate) const FEWEST_TRANSITIONS: u64 = 20;
/// A row that the run met this often needs no help from probes or from the warm-up.
pub(crate) const ENOUGH_VISITS: u64 = 16;
/// Such help is cut off here, or it would outweigh the run.
pub(crate) const FALLBACK_SAMPLES: usize = 64;
/// The fewest observations that an interval of elapsed time may rest on.
pub(crate) const PER_INTERVAL: usize = 32;
/// An outcome with at most this many different samples keeps each, with its exact weight.
pub(crate) const FEW_VALUES: usize = 16;
/// Others keep at most so many, so that the source compiles in seconds.
pub(crate) const MOST_SAMPLES: f64 = 256.0;
/// Chance explains this many in merging. One pair of states makes many comparisons.
pub(crate) const STANDARD_ERRORS: f64 = 3.0;
