//! The servers behind an exit of `tree`.

/// With more, jobs hardly wait.
pub(crate) const MOST_SERVERS: usize = 1_024;
/// Their number is chosen by about this many comparisons, which take a fraction of a second.
pub(crate) const WORK: usize = 20_000_000;
/// Several servers must leave only this share of the error of one, since more always fit a little better.
pub(crate) const CLEARLY_BETTER: f64 = 0.7;
/// This share of the jobs that skip a server may seem served, as when it is just finishing, and the reverse.
pub(crate) const STRAY_SHARE: f64 = 0.05;
