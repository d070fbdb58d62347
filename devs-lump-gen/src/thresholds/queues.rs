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
/// The workload is followed at the capacity, and at a higher one, whose backlog is that of the latest burst.
pub(crate) const WORKLOAD_PACES: [f64; 2] = [1.0, 0.7];
/// A window starts with this many times the most jobs that were observed inside, and lasts until that most has left.
pub(crate) const FULL_FOR_A_WINDOW: usize = 2;
/// It has at least so many, so that the jobs in service at its ends matter little.
pub(crate) const FEWEST_IN_A_WINDOW: usize = 20;
/// Fewer give no capacity within a few percent.
pub(crate) const FEWEST_WINDOWS: usize = 30;
/// A size is part of the work if it leaves at most this share of the squared error.
pub(crate) const SIZE_GAIN: f64 = 0.9;
/// A size and a count go together, so descent along one at a time takes many rounds.
pub(crate) const DESCENT_ROUNDS: usize = 20_000;
