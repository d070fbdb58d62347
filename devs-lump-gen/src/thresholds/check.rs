//! Checking a model on the later part of a record.

/// Enough to show a trend, and few enough to read.
pub(crate) const PERIODS_IN_A_PART: usize = 5;
/// Each period needs a few.
pub(crate) const FEWEST_JOBS: usize = 20;
/// The default number of runs takes about a second.
pub(crate) const JOBS_IN_ALL_RUNS: usize = 2_000_000;
/// And lies in this range, past which the record's own noise is all that is left.
pub(crate) const RUNS: [usize; 2] = [3, 200];
/// If a smaller share of the later jobs is open, the times of the others are taken as they are.
pub(crate) const FEW_OPEN: f64 = 0.02;
/// A fit on recent jobs has fewer to go by, so it must leave only this share of the error.
pub(crate) const CLEARLY_BETTER: f64 = 0.8;
/// A smaller change in the rate of arrivals is usual between two parts of a log.
pub(crate) const RATE_CHANGE: f64 = 0.1;
/// A table with more subsets would hide the worst.
pub(crate) const MOST_LISTED: usize = 8;
