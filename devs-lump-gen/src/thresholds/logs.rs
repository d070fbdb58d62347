//! From real systems' logs to port events.

/// Each class has tables of its own.
pub(crate) const MOST_CLASSES: usize = 64;
/// Each output is a port that the modeller must couple.
pub(crate) const MOST_OUTPUTS: usize = 32;
/// Longer logs get `tree` and `shared` only if features are named: those methods take far longer.
pub(crate) const MOST_FOR_TREES: usize = 300_000;
/// The features of more jobs would take too much memory.
pub(crate) const MOST_WITH_FEATURES: usize = 2_000_000;
/// In a log that runs until the system is empty, about one job is expected to outlast the last departure. With more
/// than this, it was cut off.
pub(crate) const MOST_OUTLASTING: f64 = 8.0;
/// A class with fewer finished jobs goes by those of all classes.
pub(crate) const FEWEST_FINISHED: usize = 20;
/// With fewer jobs at risk, the estimate of Kaplan and Meier is too rough to follow.
pub(crate) const FEWEST_AT_RISK: usize = 30;
/// Old jobs are lost if this many of them should have finished, and none did.
pub(crate) const OVERDUE: f64 = 10.0;
/// A larger share of guessed time in system could use up much of the tolerance.
pub(crate) const NOTABLE_SHARE: f64 = 0.02;
/// A cycle is tried on this many jobs, which shows one that matters.
pub(crate) const JOBS_TRIED: usize = 20_000;
/// Thirty years. A longer log is not counted in hours.
pub(crate) const MOST_HOURS: u64 = 1 << 18;
/// A cycle must repeat to be seen: two days, and two working weeks.
pub(crate) const FEWEST_HOURS: [usize; 2] = [48, 11 * 24];
/// The F values that show a daily cycle, a weekly one, and days with hours of their own.
pub(crate) const SIGNIFICANT: [f64; 3] = [4.0, 6.0, 2.0];
/// A cycle whose coefficient of variation is smaller is not worth having.
pub(crate) const SLIGHT: f64 = 0.05;
/// Arrivals whose gaps have a smaller squared coefficient of variation would fit many a period by accident.
pub(crate) const REGULAR_GAPS: f64 = 0.25;
/// Working time may foretell the jobs' times worse by this factor, which is the noise of that score.
pub(crate) const SCORE_SLACK: f64 = 1.02;
/// Open jobs wait in line if this share of them are the latest. A few overtake.
pub(crate) const IN_LINE_SHARE: f64 = 0.9;
/// Times with a smaller coefficient of variation are a fixed delay, which keeps the order too.
pub(crate) const FIXED_DELAY: f64 = 0.15;
/// Fewer finished jobs cannot tell which named distribution continues their tail.
pub(crate) const FEWEST_FOR_A_TAIL: usize = 100;
/// If so few raise the mean by this factor, the result needs a warning.
pub(crate) const NOTABLE_RISE: f64 = 1.1;
/// The end of a log is trimmed by this quantile of its times, so that at most 1% of the rest can be missing.
pub(crate) const TRIMMED_QUANTILE: f64 = 0.99;
/// A smaller share of missing jobs changes no mean.
pub(crate) const LEAST_MISSING: f64 = 0.001;
