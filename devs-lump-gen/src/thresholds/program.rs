//! Exploring another simulator. Rates are multiples of the sample's, and lengths are in short runs.

use std::time::Duration;

/// With more different texts, a column is no enum.
pub(crate) const MOST_LABELS: usize = 256;
/// Each column of a sample is screened in each round, and is a field in Rust.
pub(crate) const MOST_COLUMNS: usize = 256;
/// A stage's speed is a product of seven tables, so it can follow few levels and settings.
pub(crate) const MOST_LEVELS: usize = 6;
/// Each value of a setting has trials of its own.
pub(crate) const MOST_VALUES: usize = 16;
/// No machine runs more at once.
pub(crate) const MOST_THREADS: usize = 4_096;
/// Few simulators take longer for [`LONGEST_TRIAL`] jobs. A longer run has that much more.
pub(crate) const TIMEOUT: Duration = Duration::from_secs(600);
/// Many simulators take a positive 32-bit seed.
pub(crate) const SEEDS: u64 = 2_000_000_000;
/// The run that tells whether the program has changed is made at each start, so it is short.
pub(crate) const PROBED_JOBS: usize = 400;
/// Its later jobs come this much faster, which shows changes that matter only under load.
pub(crate) const PROBE_SPEED: f64 = 2.0;

/// The default budget. Trials of fewer jobs seldom show a queue's mean to be within 5%.
pub(crate) const JOBS: usize = 2_000_000;
/// With the fit, that is within ten minutes.
pub(crate) const TIME: Duration = Duration::from_secs(480);
/// A budget in time buys no more, as all are held in memory.
pub(crate) const MOST_JOBS_IN_TIME: usize = 20_000_000;
/// The time left is spent by halves, to correct the estimate of a job's cost, until it is this share of the whole.
pub(crate) const LAST_SHARE_OF_TIME: f64 = 0.1;
/// Runs are sized as for this budget, whatever the real one, so that a larger budget only adds runs.
pub(crate) const SIZING_BUDGET: usize = 240_000;

/// The capacity is sought from this rate on, by doubling.
pub(crate) const FIRST_RATE: f64 = 2.0;
/// And by default up to this one. A sample further below the capacity says little of the jobs there.
pub(crate) const HIGHEST_SOUGHT: f64 = 8.0;
/// A program that passes less than this share of the rate is overloaded, beyond the noise of a short run.
pub(crate) const OVERLOADED: f64 = 0.9;
/// The capacity is measured at this multiple of its first estimate: enough to keep the program full, with a short backlog.
pub(crate) const MILD_OVERLOAD: f64 = 1.25;
/// That run is this long, which gives the capacity within about 2%.
pub(crate) const CAPACITY_LENGTH: usize = 6;
/// Those for other mixes and settings are this long, as they only set the load of a trial.
pub(crate) const OTHER_CAPACITY_LENGTH: usize = 3;
/// So many runs are explored before the kinds are found, whose mix the others vary.
pub(crate) const FIRST_RUNS: usize = 2;

/// The shares of the budget for exploring with other mixes, with the sample's, and with other sizes and keys. The
/// trials get the rest, since a verdict takes more jobs than a fit.
pub(crate) const EXPLORED_SHARES: [f64; 3] = [0.15, 0.3, 0.05];
/// Runs with the sample's mix stay below this share of the capacity, which is known only to a few percent.
pub(crate) const HIGHEST_STEADY: f64 = 0.97;
/// Beside any other trial's, the weight of the one that gives the verdict, and of the noisiest, near the capacity.
pub(crate) const TRIAL_WEIGHTS: [f64; 2] = [4.0, 3.0];
/// A trial's first run is this long, and each is twice the last.
pub(crate) const FIRST_TRIAL_LENGTH: usize = 2;
/// Up to so many jobs, which bounds what a kill loses and lets runs go side by side.
pub(crate) const LONGEST_TRIAL: usize = 16_000;
/// At the sample's load up to so many, to show a state that builds up slowly, and to measure a cycle.
pub(crate) const LONGEST_RUN: usize = 128_000;
/// This share of the explored runs has the sample's settings, at which the verdict is given.
pub(crate) const USUAL_SETTINGS_SHARE: f64 = 0.25;
/// A run whose last jobs are all missing, by a chance below this, was ended early.
pub(crate) const CUT_SHORT_CHANCE: f64 = 1e-9;

/// A comparison makes runs of about so many jobs in all, and this many of them.
pub(crate) const COMPARED_JOBS: usize = 200_000;
pub(crate) const COMPARED_RUNS: [usize; 2] = [2, 20];
/// The model's runs are cheap. With so many for each of the program's, they add a tenth to the noise.
pub(crate) const MODEL_RUNS_EACH: u64 = 5;
/// The runs of both are held in memory, at about 150 bytes for each of these.
pub(crate) const MOST_COMPARED: u64 = 20_000_000;
/// A column with at most so many values names classes, each of which a comparison lists.
pub(crate) const MOST_CLASSES: usize = 12;
