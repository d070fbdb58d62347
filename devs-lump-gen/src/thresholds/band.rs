//! The frame that a run of such a model checks.

/// The dispersion of arrivals is estimated from so many counts.
pub(crate) const STRETCHES: usize = 20;
/// The band is wider by so many standard errors of what was observed, so that false alarms are rare.
pub(crate) const DEVIATIONS: f64 = 3.0;
/// No rate is known more closely.
pub(crate) const LEAST_SLACK: f64 = 0.005;
/// A rare kind hardly changes the load, but a larger change in it is another mix.
pub(crate) const MOST_KIND_SLACK: f64 = 0.25;
/// A component that is nearly always empty may have so many more inside on average.
pub(crate) const SPARE_JOBS: f64 = 0.05;
/// The mean of a gauge may move by this share of its standard deviation, which seldom changes a time by 10%.
pub(crate) const GAUGE_SLACK: f64 = 0.1;
/// The share of repeated keys may be tiny, so it may move by this share of itself.
pub(crate) const REPEATS_SLACK: f64 = 0.3;
/// So many jobs of each run give its gauges more closely than a user's run will.
pub(crate) const GAUGED_JOBS: usize = 100_000;
