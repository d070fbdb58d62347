//! Driving the base. Rates are multiples of the observed one.

/// The default budget of jobs. Copies of few jobs soon teach nothing new.
pub(crate) const JOBS_PER_OBSERVED: f64 = 50.0;
/// More jobs no longer fit in the leaves of the trees.
pub(crate) const MOST_JOBS: f64 = 1e6;
/// The default budget inside the component, so that a costly one is explored in seconds.
pub(crate) const MOST_TRANSITIONS: f64 = 6e7;
/// One part in so many is driven first, to find the kinds whose mix the rest varies.
pub(crate) const FIRST_ROUND_PART: usize = 4;
/// A run is given up after this many times the steps that its jobs took when observed.
pub(crate) const SPARE_STEPS: f64 = 50.0;
/// And those of so many more jobs, since a base may be busy before any leaves.
pub(crate) const SPARE_JOBS: u64 = 100;
/// A job that takes this many times the longest time so far is taken to have vanished.
pub(crate) const PATIENCE: u64 = 3;
/// The first jobs, this many times the mean number inside, found the base too empty to count.
pub(crate) const FILLING: f64 = 3.0;
/// Arrivals that find fewer inside by so many standard errors are of a closed system. Successive ones are alike,
/// hence the margin.
pub(crate) const CLOSED_DEVIATIONS: f64 = 5.0;
/// Below this squared coefficient of variation, the gaps' regularity explains that instead.
pub(crate) const CLOSED_GAP_VARIATION: f64 = 0.6;
/// A model can collapse for good under overload, and all that followed would be of the collapse.
pub(crate) const EPOCHS_PER_RUN: usize = 4;
/// An epoch has this many times the most jobs inside, so that it settles.
pub(crate) const SHORT_RUN_FILLS: usize = 20;
/// And this many at least, so that a queue can build up.
pub(crate) const SHORT_RUN_JOBS: usize = 500;
/// The budget should pay for so many epochs, to cover rates and mixes.
pub(crate) const SHORT_RUNS_IN_BUDGET: usize = 24;
/// Whatever the budget, an epoch must outlast `FILLING`.
pub(crate) const SHORT_RUN_LEAST_FILLS: f64 = 5.0;
/// And have so many jobs besides.
pub(crate) const SHORT_RUN_LEAST_JOBS: usize = 20;
/// It keeps full any base whose capacity is below `HIGHEST_RATE`.
pub(crate) const SATURATING_RATE: f64 = 6.0;
/// Nothing is explored past this, so that most jobs teach of likely loads.
pub(crate) const HIGHEST_RATE: f64 = 3.0;
/// Below this, jobs hardly meet.
pub(crate) const LOWEST_RATE: f64 = 0.25;
/// A capacity is needed only roughly, so it gets a small part of the budget.
pub(crate) const CAPACITY_RUNS_IN_BUDGET: usize = 50;
/// It is measured with this many times the most jobs inside, so that the bottleneck never starves.
pub(crate) const CAPACITY_CROWDING: usize = 3;
/// The cumulative shares of epochs near the observed rate, below it, and near the capacity, where most happens. The
/// rest are in overload.
pub(crate) const RATE_CHOICES: [f64; 3] = [0.25, 0.45, 0.9];
/// The rates at which a model is most likely to be used.
pub(crate) const NEAR_OBSERVED: [f64; 2] = [0.75, 1.25];
/// From this share of the capacity on, queues matter.
pub(crate) const NEARING_CAPACITY: f64 = 0.7;
/// This multiple of the capacity fills a base within an epoch.
pub(crate) const OVERLOAD: f64 = 1.4;
/// Arrivals pause at up to 8 times the most jobs inside, which bounds the cost of overload.
pub(crate) const MOST_CROWDING_DOUBLINGS: f64 = 3.0;
/// A probe fills the base with at most this part of the observed jobs, which adds little to observing it.
pub(crate) const PROBED_PART: usize = 8;
/// The multiples of a closed system's users, which span those of the trials.
pub(crate) const USERS: [f64; 2] = [0.3, 2.5];
/// Only this share of a closed system's epochs is closed, since it may be used in an open one.
pub(crate) const CLOSED_SHARE: f64 = 0.5;
/// This share has exponential gaps, so that the trees do not learn the observed spacing.
pub(crate) const POISSON_SHARE: f64 = 0.25;
/// The range of the standard deviation of the kinds' log weights. Below 0 the mix is the observed one.
pub(crate) const MIX_SPREAD: [f64; 2] = [-0.4, 0.9];
/// The range of the power by which rare kinds are favoured. Below 0 they are not.
pub(crate) const MIX_TILT: [f64; 2] = [-0.3, 0.3];
/// A smaller chance of being taken would make the search for a job long.
pub(crate) const LEAST_CHANCE: f64 = 0.03;
/// A trial has this part of the budget, so that all take about as long as exploring.
pub(crate) const TRIALS_IN_BUDGET: usize = 10;
/// A trial pauses at this many times the most jobs inside, which only a model that is far off reaches.
pub(crate) const TRIAL_CROWDING: usize = 16;
/// The highest trial is at this share of the capacity. Nearer, it would not settle.
pub(crate) const NEAR_CAPACITY: f64 = 0.9;
/// No trial is faster, so that what was explored surrounds it.
pub(crate) const HIGHEST_TRIED: f64 = 2.0;
/// One trial above the observed rate needs this much room to differ from it, and two need this much.
pub(crate) const ROOM_FOR_TRIALS: [f64; 2] = [1.02, 1.15];
/// The trials below it. The second is made where there is no room above.
pub(crate) const LOW_TRIED: [f64; 2] = [0.5, 0.8];
/// The trials of a closed system, on both sides of the observed number of users.
pub(crate) const TRIED_USERS: [f64; 4] = [1.0, 0.3, 1.3, 1.6];
/// Each trial of another mix costs two runs of the base.
pub(crate) const MOST_MIXES: usize = 3;
/// How much commoner the commonest and the rarest value become there: enough to move a bottleneck.
pub(crate) const FAVOURED: [f64; 2] = [3.0, 6.0];
/// A light mix is tried no faster, so that it is a trial of the mix and not of the rate.
pub(crate) const FASTEST_MIX: f64 = 1.5;
/// With more tilts, each would get too few epochs.
pub(crate) const MOST_TILTS: usize = 6;
/// Tilted runs get this part of the budget on top, so that most jobs are like the observed ones.
pub(crate) const TILTED_PART: usize = 3;
/// It moves a quantity by up to so many standard deviations, which doubles a typical log-normal size.
pub(crate) const TILT_STRENGTH: f32 = 1.1;
/// Jobs that are further out are favoured no more, or nearly none would be taken.
pub(crate) const TILT_REACH: f32 = 2.5;
/// This share of the runs has random levels, and the rest those that were observed.
pub(crate) const HELD_SHARE: f64 = 0.75;
/// A level is held for at least this share of the mean time in system, so that jobs meet changes.
pub(crate) const SHORTEST_HOLD: f64 = 0.5;
/// With more changes of levels for each job, a run is given up.
pub(crate) const MOST_LEVELS_PER_JOB: usize = 300;
