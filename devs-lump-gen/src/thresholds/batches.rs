//! Jobs that leave together.

/// Fewer batches show no rule.
pub(crate) const FEWEST_BATCHES: usize = 20;
/// Batches are worth the order of their jobs if this share of the jobs follows another in one.
pub(crate) const MOSTLY_TOGETHER: f64 = 0.5;
/// A timeout must explain whether this share of the jobs joined the batch before them.
pub(crate) const LEAST_EXPLAINED: f64 = 0.85;
