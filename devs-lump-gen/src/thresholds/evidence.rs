//! From traces to port events.

/// One part in so many is held out where nothing can be explored: enough to judge by, and little to lose.
pub(crate) const HELD_OUT_PART: usize = 4;
/// A response is drawn from this many with its outcome. Each is a literal in the source.
pub(crate) const RESPONSES_KEPT: usize = 16;
/// What identifies a job is worked out from this many messages, which are held in memory.
pub(crate) const SAMPLED_MESSAGES: usize = 50_000;
/// The fields of this many jobs of an observation are kept, at 8 bytes each.
pub(crate) const MOST_ROWS: usize = 1 << 21;
/// Of the levels and events, and of the signals, so many are held in memory.
pub(crate) const MOST_NOTES: usize = 1 << 21;
/// A milestone that is sent in the same step as its job's exit is looked for among so many that have left.
pub(crate) const JUST_LEFT: usize = 1_024;
/// From so many messages for each identity on, jobs are split or joined. Fewer may be stray copies.
pub(crate) const SPLIT_FROM: f64 = 1.2;
/// Of retries, the share that is alone with its identity is one over their mean number. Pieces are alone
/// at most this many times as often.
pub(crate) const UNLIKE_RETRIES: f64 = 0.75;
/// A field of a response with more values is a measurement, and no outcome.
pub(crate) const MOST_OUTCOMES: usize = 8;
/// Every subset of so many fields is tried as the key of a job.
pub(crate) const KEY_FIELDS: usize = 6;
/// A key may leave this share of the jobs alike, since two time stamps can coincide.
pub(crate) const AMBIGUOUS_IN_A_KEY: f64 = 0.01;
/// Up to so many different messages are a vocabulary, which a model may repeat.
pub(crate) const FEW_MESSAGES: usize = 16;
/// A field named like an identity is one if this share of its values is distinct. Retries repeat a few.
pub(crate) const UNIQUE_SHARE: f64 = 0.9;
/// With fewer values in each third of a run, chance could make a field seem to grow.
pub(crate) const FEWEST_RISES: usize = 5;
/// The shares of values that must exceed earlier ones, paired in step and in reverse. Jobs overtake, so not all do.
pub(crate) const RISING_SHARES: [f64; 2] = [0.95, 0.75];
