//! Which jobs never overtake each other.

/// Order counts as kept if at most this share breaks it, as ties may.
pub(crate) const SLACK: f64 = 0.0005;
/// It is believed only if, grouped at random, this many jobs would have broken it.
pub(crate) const LEAST_EVIDENCE: usize = 30;
/// And if jobs of one group were inside together so often.
pub(crate) const FEWEST_MEETINGS: usize = 300;
/// So many jobs show `SLACK` a hundred times over.
pub(crate) const MOST_JOBS: usize = 200_000;
/// Every pair of so many fields is tried.
pub(crate) const MOST_COLUMNS: usize = 10;
