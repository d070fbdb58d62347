//! The speeds of `shared`.

/// The rounds of proportional fitting, after which speeds hardly move.
pub(crate) const ROUNDS: usize = 24;
/// They are fitted on so many jobs that their number times (kinds + 4) is at most this.
pub(crate) const WORK: usize = 6_000_000;
/// A factor is drawn to its neighbours as if by this many jobs.
pub(crate) const SMOOTHING: f64 = 10.0;
/// How ranges of the number inside grow, and into how many parts: finely for all jobs, coarsely for a kind.
pub(crate) const RANGES: [(f64, usize); 2] = [(1.12, 48), (1.35, 12)];
/// A speed changes by no more in a round, so that a thin cell cannot run away.
pub(crate) const LARGEST_STEP: f64 = 10.0;
/// The kinds' factors move together, and each taking its whole step would overshoot.
pub(crate) const KIND_STRIDE: f64 = 0.8;
