//! The method `recurrent`.

/// With fewer messages, an output shows neither a period nor a range.
pub(crate) const FEWEST_MESSAGES: usize = 20;
/// An explored run has at most so many steps, several times what the cell can remember.
pub(crate) const MOST_STEPS: usize = 2_000;
/// The default budget of steps for each observed one.
pub(crate) const STEPS_PER_OBSERVED: usize = 300;
/// And at most, which is about as many as training can use.
pub(crate) const MOST_EXPLORED: usize = 200_000;
/// The messages of all explored runs are held in memory.
pub(crate) const MOST_MESSAGES: usize = 3_000_000;
/// Fewer runs than make one batch teach nothing.
pub(crate) const BATCH: usize = 8;
/// More numbers in and out would need a larger cell.
pub(crate) const MOST_VALUES: usize = 32;
/// The values in the cell's state. A step costs about three times their square.
pub(crate) const SIZE: usize = 20;
/// At first its gates remember for between so many steps.
pub(crate) const MEMORIES: [f64; 2] = [1.5, 300.0];
/// Gradients go back so many steps.
pub(crate) const WINDOW: usize = 200;
/// Training goes through the explored steps so many times, which takes seconds.
pub(crate) const PASSES: usize = 60;
/// But makes at least so many updates.
pub(crate) const FEWEST_UPDATES: usize = 600;
/// Adam's step at first and at last.
pub(crate) const LEARNING_RATES: [f32; 2] = [8e-3, 1e-4];
/// An error of more standard deviations counts linearly, so that a first bad guess does not decide.
pub(crate) const OUTLIER: f32 = 4.0;
/// An extreme that this share of the values has is a bound. By chance only a few have it.
pub(crate) const AT_A_BOUND: f64 = 0.001;
/// Events are explored at between these multiples of their observed rate.
pub(crate) const EVENT_RATES: [f64; 2] = [0.3, 2.5];
/// The base runs so many times in a trial, and the model the second many times as often.
pub(crate) const REPLICATIONS: [usize; 2] = [20, 3];
/// One trial is this many times as long as an explored run, to show drift.
pub(crate) const LONG_TRIAL: usize = 3;
/// A spread between runs that is off by a factor of e counts as this error in the ranking.
pub(crate) const SPREAD_WEIGHT: f64 = 0.03;
/// Past this factor it calls for a warning. Twenty runs give a spread to a sixth.
pub(crate) const SPREAD_FACTOR: f64 = 2.0;
/// A count is fitted to within a few percent of its usual size, which is much of one that is only this share of that.
pub(crate) const RARE_SHARE: f64 = 0.25;
