//! The hidden queues of `tree`.

/// Each costs time in every event.
pub(crate) const MOST_QUEUES: usize = 12;
/// Every candidate is simulated on so many jobs.
pub(crate) const MOST_JOBS: usize = 120_000;
/// Jobs overtake each other on the way to a resource, so this share may seem to skip their turn.
pub(crate) const EARLY_SHARE: f64 = 0.03;
/// At least this share of a resource's jobs follow another without a pause, if it is worth a queue.
pub(crate) const SPACED_SHARE: f64 = 0.001;
/// Queues that explain a smaller share of the waiting are not the mechanism.
pub(crate) const LEAST_EXPLAINED: f64 = 0.5;
/// Each must add this share for some kind, or it fits noise.
pub(crate) const LEAST_GAIN: f64 = 0.01;
/// A queue that makes a job wait longer than this multiple of its true wait does not explain it.
pub(crate) const OVERSHOOT: f64 = 1.1;
/// A wait within this share of the true one counts as a hit.
pub(crate) const NEAR: f64 = 0.08;
