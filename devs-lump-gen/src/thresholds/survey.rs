//! Which fields matter, and the kinds of job.

/// Fewer jobs show neither a distribution nor a rule.
pub(crate) const FEWEST_JOBS: usize = 20;
/// With more jobs alike than this share, one that is lost would shift the times of the others.
pub(crate) const AMBIGUOUS_SHARE: f64 = 0.1;
/// More unfinished jobs than so many times the root of all are lost ones, and no queue.
pub(crate) const UNFINISHED_DEVIATIONS: usize = 3;
/// A field with more values is no category.
pub(crate) const MOST_CATEGORIES: usize = 4_096;
/// A field is screened in at most so many bins, which keeps the cells filled.
pub(crate) const MOST_DISCRETE: usize = 32;
/// So many values place the cuts well enough.
pub(crate) const CUTS_PLACED_BY: usize = 50_000;
/// A field is a time stamp if its lead on the arrival spreads less than this share of what arrivals do.
pub(crate) const STAMP_SPREAD: f64 = 0.1;
/// Screening reads at most so many jobs, once for each field and round.
pub(crate) const MOST_CASES: usize = 250_000;
/// A job's time is compared with this many on each side, which met the same load.
pub(crate) const NEIGHBOURS: usize = 16;
/// The sums of one round must fit in memory.
pub(crate) const MOST_CELLS: usize = 1 << 22;
/// With more fields, the cells are too small to show anything.
pub(crate) const MOST_CHOSEN: usize = 8;
/// A field must gain so many standard deviations over chance, since jobs are not independent and fields are many.
pub(crate) const SCREENING_DEVIATIONS: f64 = 6.0;
/// And so many variances besides, for fields with two values.
pub(crate) const SCREENING_MARGIN: f64 = 20.0;
/// The gain of a field as mere codes counts for less, since a number also tells of values between.
pub(crate) const CODES_HANDICAP: f64 = 0.8;
/// This share of the mean is added to each time, so that a zero has a logarithm.
pub(crate) const TIME_FLOOR: f64 = 0.01;
/// Whom a job queues behind always matters a little. Memory must explain this share of the variance.
pub(crate) const REMEMBERED_SHARE: f64 = 0.1;
/// A relation or a remainder must explain this share, or it only repeats its fields more finely.
pub(crate) const DERIVED_SHARE: f64 = 0.02;
/// The fields are said to decide the exit if they do for this share. Small groups are never certain.
pub(crate) const CERTAIN_EXITS: f64 = 0.8;
/// A rare kind still gets jobs of its own when explored.
pub(crate) const FEWEST_IN_A_KIND: usize = 8;
/// Kinds whose times differ by less are one, as far as the tolerance goes.
pub(crate) const LEAST_KIND_DIFFERENCE: f64 = 0.02;
/// A field that decides order or type must outweigh any difference in time.
pub(crate) const FORCED_WEIGHT: f32 = 10.0;
/// A number with at most this many values is always taken to name classes.
pub(crate) const MOST_NUMBERED_CLASSES: usize = 8;
/// With more, it names classes if the times go up and down by this multiple of their net change.
pub(crate) const COUNT_WOBBLE: f64 = 3.0;
/// So many cuts place a threshold within a percent of the jobs.
pub(crate) const FEATURE_CUTS: usize = 128;
/// Up to so many exact changes of exit are added to them, and all must fit in a byte.
pub(crate) const MOST_EXIT_CUTS: usize = 100;
