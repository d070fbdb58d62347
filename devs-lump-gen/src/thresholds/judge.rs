//! Judging and choosing. Errors are shares.

/// Few batches are nearly independent, and with ten Student's t is still near 2.
pub(crate) const BATCHES: usize = 10;
/// With fewer, an interval is too wide to be of use.
pub(crate) const FEWEST_BATCHES: usize = 5;
/// The jobs that give the mean of all an interval, that of a subset, and a 95th percentile, which needs 20 in a
/// batch.
pub(crate) const FEWEST_TIMES: [u64; 3] = [10, 30, 200];
/// A 99th percentile is judged from so many jobs on, which puts ten beyond it in each batch.
pub(crate) const FEWEST_FOR_FAR_TAIL: u64 = 10_000;
/// It may be off by this multiple of the tolerance, as it rests on rare events.
pub(crate) const FAR_TAIL_TOLERANCE: f64 = 2.0;
/// Of fewer explorable jobs, no judgement is better than a bad one.
pub(crate) const FEWEST_DRIVEN: usize = 50;
/// A short record is replayed until about so many jobs have passed, so that the model's own noise is small.
pub(crate) const JOBS_WANTED: usize = 50_000;
/// By then, the record's noise is twenty times the model's.
pub(crate) const MOST_REPLAYS: usize = 20;
/// A program's runs are dear and the model's are not. With so many, the model adds a sixth to the noise.
pub(crate) const REPLAYS_FOR_VERDICT: u64 = 3;
/// The first such part of a trial found the model empty.
pub(crate) const SETTLING_PART: usize = 20;
/// The naive model draws from at most so many jobs, which give its mean within a few thousandths.
pub(crate) const NAIVE_SAMPLE: usize = 100_000;
/// A queue behind the component is tried at this load, at which spacing matters and the queue settles.
pub(crate) const LOAD_DOWNSTREAM: f64 = 0.6;
/// From this mean number of jobs that leave together on, most have company, and the number is judged.
pub(crate) const LEAST_BATCH: f64 = 1.5;
/// The dispersion of a generator is that of the sums of so many gaps, which shows bursts.
pub(crate) const GAPS_IN_A_ROW: usize = 10;
/// There may be no such queue, so it counts for less in a ranking.
pub(crate) const DOWNSTREAM_WEIGHT: f64 = 0.3;
/// An exit with this share counts half, or a rare one would decide alone.
pub(crate) const SMALL_SHARE: f64 = 0.05;
/// A ranking excuses this part of an interval: it needs the likelier model, and no proof.
pub(crate) const RANKING_NOISE: f64 = 2.0 / 3.0;
/// Being right where it was observed comes first, but a bounded penalty still ranks models that all fail.
pub(crate) const MOST_PENALTY: f64 = 0.3;
/// An interval that reaches this multiple of the tolerance calls for a warning, however small the error seems.
pub(crate) const FAR_OFF: f64 = 3.0;
/// A trial within this multiple of the tolerance extends the frame. Alarms are for gross errors.
pub(crate) const FRAME_TOLERANCE: f64 = 2.0;
/// `flow` and `delay` cannot tell at run time that the mix has changed, so where kinds matter they must do better
/// by this.
pub(crate) const BLINDNESS: f64 = 0.04;
/// A simpler method, which knows more of the mechanism, is passed over only for one that is better by this.
pub(crate) const PREFERENCE: f64 = 0.02;
/// With a larger error at the observed load, a method is fitted again without the overload.
pub(crate) const MISLED: f64 = 0.5;
/// Below this speed-up, lumping is not worth its errors.
pub(crate) const WORTHWHILE: f64 = 1.5;
/// A model is timed on so many jobs, which takes milliseconds.
pub(crate) const TIMED_JOBS: usize = 20_000;
/// The base is timed on at most this part of the observed jobs, which adds little to observing it.
pub(crate) const TIMED_PART: usize = 16;
