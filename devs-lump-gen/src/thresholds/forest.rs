//! The trees of `tree` and `shared`.

/// A split must gain this many times the variance that is left. The best of some thousand splits of pure noise
/// gains about 15.
pub(crate) const SPLIT_SIGNIFICANCE: f64 = 30.0;
/// A split of times is chosen on so many jobs, and one of exits, which may be rare, on so many.
pub(crate) const SPLIT_SAMPLES: [usize; 2] = [8_000, 100_000];
/// Where a sample shows no split, so many times as many jobs are asked.
pub(crate) const SECOND_LOOK: usize = 32;
/// On average, so that a leaf's 95th percentile rests on 15 jobs.
pub(crate) const JOBS_PER_LEAF: usize = 300;
/// A smaller leaf would have no tail.
pub(crate) const FEWEST_IN_A_LEAF: usize = 40;
/// Even few jobs may show a clear rule.
pub(crate) const FEWEST_LEAVES: usize = 8;
/// More would make the source slow to compile.
pub(crate) const MOST_LEAVES: usize = 1_200;
/// The leaves share about this many values, which fit in a processor's second cache.
pub(crate) const VALUES: usize = 32_000;
/// Fewer values would lose the shape, and more add nothing.
pub(crate) const VALUES_IN_A_LEAF: [usize; 2] = [16, 512];
/// Shares of jobs that do not wait count as equal within one such step.
pub(crate) const ZERO_SHARE_STEPS: usize = 50;
/// So many jobs place the cuts of a variable well enough.
pub(crate) const CUTS_PLACED_BY: usize = 40_000;
/// Gaps tell little, so coarse cuts do.
pub(crate) const GAP_CUTS: usize = 32;
/// Numbers inside and waits tell much.
pub(crate) const LOAD_CUTS: usize = 128;
/// With queues, no cut is in the top such part of the observed range, so that the queues carry what is beyond.
pub(crate) const BEYOND_QUEUES: usize = 6;
/// Each exit whose wait a tree may ask about costs time in every event.
pub(crate) const MOST_EXITS_ASKED: usize = 16;
/// A time that is scaled by the number inside is smoothed over this much of the number's logarithm, divided
/// by the fifth root of the jobs. That is a tenth for 20,000.
pub(crate) const SCALE_BANDWIDTH: f64 = 0.7;
/// With a larger share of jobs in order, `shared`, which keeps none, cannot be the mechanism.
pub(crate) const MOSTLY_IN_ORDER: f64 = 0.95;
/// A range of the offered load has at least so many jobs, so that it can still be split by the backlog.
pub(crate) const JOBS_IN_A_STRATUM: usize = 4_000;
/// More ranges would be narrower than the noise in that load.
pub(crate) const MOST_STRATA: usize = 16;
