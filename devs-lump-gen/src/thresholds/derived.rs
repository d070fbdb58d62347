//! Relations between fields, and keys.

/// Pairs are looked for among so many fields.
pub(crate) const MOST_FIELDS: usize = 12;
/// There are hundreds of candidates, and one that matters shows in so many jobs.
pub(crate) const MOST_CASES: usize = 40_000;
/// Every divisor up to this is tried, and beyond it round ones.
pub(crate) const MOST_MODULUS: u32 = 64;
/// A smaller divisor is taken if it explains this share of what the best does.
pub(crate) const NEARLY_BEST: f64 = 0.95;
/// The jobs that one meets are looked for among so many before it.
pub(crate) const LOOKED_BACK: usize = 128;
/// So many of them count, which bounds the cost.
pub(crate) const MOST_MET: usize = 16;
/// A key must show by so many standard errors, since jobs are not independent and candidates are many.
pub(crate) const CONTENTION_DEVIATIONS: f64 = 8.0;
/// Each key costs time for every job inside, in every event.
pub(crate) const MOST_KEYS: usize = 4;
/// So many cuts place the end of a key's life within half a percent of the jobs, and still fit in a byte.
pub(crate) const PAST_CUTS: usize = 240;
