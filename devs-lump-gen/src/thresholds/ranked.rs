//! The method `ranked`.

/// The front of the line has room for this many times the most jobs that were observed inside.
pub(crate) const FRONT_ROOM: usize = 2;
/// And at most so many, since each costs time in every event.
pub(crate) const MOST_FRONT: usize = 512;
/// Kinds are of two priorities if the one is slowed this many times as much by each job inside.
pub(crate) const PRIORITY_RATIO: f64 = 1.6;
/// With more kinds, a priority for each is unlikely.
pub(crate) const MOST_STRICT_PRIORITIES: usize = 5;
/// So many tables show whether places matter, and whether the line goes by priority.
pub(crate) const ORDER_ROUNDS: usize = 2;
/// Each table costs time for every job inside, in every event.
pub(crate) const MOST_TABLES: usize = 7;
/// The search ends after so many tables that did not help.
pub(crate) const MOST_REJECTED: usize = 2;
/// A table must add this to the log-likelihood of a stay, which is about 1% less spread in the work.
pub(crate) const LEAST_GAIN: f64 = 0.008;
/// Places in other stages cost time for each of their jobs in every event, which is worth 10% less spread.
pub(crate) const PLACES_GAIN: f64 = 0.1;
/// So many quantities are tried in pairs, beside those in use.
pub(crate) const PAIRED: usize = 4;
/// A larger table would have too few jobs in a cell, and make the source long.
pub(crate) const MOST_CELLS: usize = 12_000;
/// A cell counts half in a table's promise if its score has this variance, as that of a few jobs has.
pub(crate) const SCORE_DAMPING: f32 = 5.0;
/// The evaluations of the likelihood after the work is regrouped, and after a table is added.
pub(crate) const CALLS: [usize; 2] = [12, 40];
/// The rows that are sampled for each observed job, so that a small model is fitted quickly.
pub(crate) const ROWS_PER_OBSERVED: usize = 100;
/// And the least and the most in all. Each is read some hundreds of times.
pub(crate) const ROWS: [usize; 2] = [200_000, 2_500_000];
/// In a crowd, an event changes little, and a stay is cut into about twice so many rows.
pub(crate) const ROWS_IN_A_CROWD: usize = 50;
/// So many jobs in a row are sampled.
pub(crate) const SAMPLED_TOGETHER: usize = 16;
/// A step between two cells must be worth this much log-likelihood for each unit of its logarithm, from
/// the second size on.
pub(crate) const ROUGHNESS: (f64, f64) = (4.0, 0.1);
/// A slight pull to a speed of 1, which settles how the tables share a constant factor.
pub(crate) const RIDGE: f64 = 0.005;
/// How ranges of a rank grow in a table of its own, and in a shared one. A limit must fall near a cut.
pub(crate) const RANK_GROWTH: [f64; 2] = [1.03, 1.07];
/// The same for a number inside.
pub(crate) const COUNT_GROWTH: [f64; 2] = [1.08, 1.25];
/// So many features are tried as weights, and so many as the job's own. With the keys, a job carries ten.
pub(crate) const MOST_WEIGHTS: usize = 3;
/// See `MOST_WEIGHTS`.
pub(crate) const MOST_OWN: usize = 3;
/// A job's own feature is cut into so many ranges.
pub(crate) const OWN_RANGES: usize = 6;
/// Whole numbers with a smaller mean are summed exactly, since each may need a server.
pub(crate) const SMALL_COUNT: f64 = 16.0;
/// A cycle is cut no finer than into parts with so many jobs.
pub(crate) const JOBS_PER_PHASE: f64 = 0.25;
/// Wear is followed in so many steps.
pub(crate) const AGES: u32 = 24;
/// Independent steps give a ratio of 1 ± 0.2, and slow swings seldom twice that.
pub(crate) const DRIFT_RATIO: f64 = 2.5;
/// The works of a stage are in at most so many groups, each with a density of its own.
pub(crate) const MOST_GROUPS: usize = 12;
/// A density needs so many.
pub(crate) const FEWEST_IN_A_GROUP: usize = 300;
/// Groups differ by at least 5%.
pub(crate) const LEAST_GROUP_DISTANCE: f64 = 0.0025;
/// Works within 3% count as equal, or a fixed time would outweigh all others.
pub(crate) const LEAST_BANDWIDTH: f64 = 0.03;
/// A smaller power is left to the trees.
pub(crate) const LEAST_EXPONENT: f64 = 0.1;
/// The model is balanced on so many explored jobs, which give its capacity within a few thousandths.
pub(crate) const BALANCED_JOBS: usize = 400_000;
/// It is driven so many times for each table.
pub(crate) const BALANCE_ROUNDS: u64 = 3;
/// How the ranges of that table grow.
pub(crate) const BALANCE_GROWTH: f64 = 1.4;
/// A cell with so many jobs takes half of its step.
pub(crate) const BALANCE_PRIOR: f64 = 300.0;
