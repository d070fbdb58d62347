//! Every number that steers the generator, with its reason. Sizes of bins and buffers, which change no
//! decision, stand beside their code.

/// From traces to port events.
pub(crate) mod evidence {
    /// One part in so many is held out where nothing can be explored: enough to judge by, and little to lose.
    pub(crate) const HELD_OUT_PART: usize = 4;
    /// A response is drawn from this many with its outcome. Each is a literal in the source.
    pub(crate) const RESPONSES_KEPT: usize = 16;
    /// What identifies a job is worked out from this many messages, which are held in memory.
    pub(crate) const SAMPLED_MESSAGES: usize = 50_000;
    /// The fields of this many jobs of an observation are kept, at 8 bytes each.
    pub(crate) const MOST_ROWS: usize = 1 << 21;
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
}

/// From real systems' logs to port events.
#[cfg_attr(not(feature = "records"), expect(dead_code))]
pub(crate) mod logs {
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
}

/// Ranking named distributions.
#[cfg(feature = "records")]
pub(crate) mod distributions {
    /// Fewer cannot tell one family from another.
    pub(crate) const FEWEST_VALUES: usize = 10;
    /// A distribution that is nowhere further from the data will do, however many there are.
    pub(crate) const NEAR: f64 = 0.01;
    /// Lilliefors's 5% point for an exponential, the most lenient of the four, times the root of the count.
    pub(crate) const LILLIEFORS: f64 = 1.09;
    /// Values count as dependent from so many standard errors, or so many times the variance, on.
    pub(crate) const DEPENDENCE: f64 = 3.0;
    /// A smaller correlation hardly lengthens a queue.
    pub(crate) const LEAST_CORRELATION: f64 = 0.1;
}

/// Driving the base. Rates are multiples of the observed one.
pub(crate) mod explore {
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
}

/// Which fields matter, and the kinds of job.
pub(crate) mod survey {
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
    /// The fields are said to decide the exit if they do for this share. Small groups are never certain.
    pub(crate) const CERTAIN_EXITS: f64 = 0.8;
    /// Each kind costs time in each event of `shared`, and has trees of its own to be fitted.
    pub(crate) const USUAL_KINDS: usize = 16;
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
}

/// Which jobs never overtake each other.
pub(crate) mod order {
    /// Order counts as kept if at most this share breaks it, as ties may.
    pub(crate) const SLACK: f64 = 0.0005;
    /// It is believed only if, grouped at random, this many jobs would have broken it.
    pub(crate) const LEAST_EVIDENCE: usize = 30;
    /// And if jobs of one group were inside together so often.
    pub(crate) const FEWEST_MEETINGS: usize = 300;
    /// So many jobs show `SLACK` a hundred times over.
    pub(crate) const MOST_JOBS: usize = 200_000;
    /// Every pair of so many fields is tried.
    pub(crate) const MOST_COLUMNS: usize = 10;
}

/// The trees of `tree` and `shared`.
pub(crate) mod forest {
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
    /// With a larger share of jobs in order, `shared`, which keeps none, cannot be the mechanism.
    pub(crate) const MOSTLY_IN_ORDER: f64 = 0.95;
}

/// The frame that a run of such a model checks.
pub(crate) mod band {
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
}

/// The servers behind an exit of `tree`.
pub(crate) mod servers {
    /// With more, jobs hardly wait.
    pub(crate) const MOST_SERVERS: usize = 1_024;
    /// Their number is chosen by about this many comparisons, which take a fraction of a second.
    pub(crate) const WORK: usize = 20_000_000;
    /// Several servers must leave only this share of the error of one, since more always fit a little better.
    pub(crate) const CLEARLY_BETTER: f64 = 0.7;
}

/// Jobs that leave together.
pub(crate) mod batches {
    /// Fewer batches show no rule.
    pub(crate) const FEWEST_BATCHES: usize = 20;
    /// A timeout must explain whether this share of the jobs joined the batch before them.
    pub(crate) const LEAST_EXPLAINED: f64 = 0.85;
}

/// The hidden queues of `tree`.
pub(crate) mod queues {
    /// Each costs time in every event.
    pub(crate) const MOST_QUEUES: usize = 12;
    /// Every candidate is simulated on so many jobs.
    pub(crate) const MOST_JOBS: usize = 120_000;
    /// Jobs overtake each other on the way to a resource, so this share may seem to skip their turn.
    pub(crate) const EARLY_SHARE: f64 = 0.03;
    /// Queues that explain a smaller share of the waiting are not the mechanism.
    pub(crate) const LEAST_EXPLAINED: f64 = 0.5;
    /// Each must add this share, or it fits noise.
    pub(crate) const LEAST_GAIN: f64 = 0.005;
    /// A queue that makes a job wait longer than this multiple of its true wait does not explain it.
    pub(crate) const OVERSHOOT: f64 = 1.1;
    /// A wait within this share of the true one counts as a hit.
    pub(crate) const NEAR: f64 = 0.08;
}

/// The speeds of `shared`.
pub(crate) mod speeds {
    /// The rounds of proportional fitting, after which speeds hardly move.
    pub(crate) const ROUNDS: usize = 24;
    /// They are fitted on so many jobs that their number times (kinds + 4) is at most this.
    pub(crate) const WORK: usize = 6_000_000;
    /// A factor is drawn to its neighbours as if by this many jobs.
    pub(crate) const SMOOTHING: f64 = 10.0;
    /// How ranges of the number inside grow, and into how many parts: finely for all jobs, coarsely for a kind.
    pub(crate) const RANGES: [(f64, usize); 2] = [(1.12, 48), (1.35, 12)];
    /// A speed changes by no more in a round, so that a thin cell cannot run away.
    pub(crate) const LARGEST_STEP: f64 = 10.0;
    /// The kinds' factors move together, and each taking its whole step would overshoot.
    pub(crate) const KIND_STRIDE: f64 = 0.8;
}

/// Correcting `shared` at the observed load.
pub(crate) mod calibration {
    /// Each is a replay of the observation.
    pub(crate) const ROUNDS: u64 = 4;
    /// A kind with fewer would be fitted to chance: at a load of 60%, the mean time of 6,000 jobs is often 5% off.
    pub(crate) const FEWEST_JOBS: usize = 15_000;
    /// The gain and the bound of a step in the work's scale. Queueing multiplies its effect.
    pub(crate) const SCALE_STEP: [f64; 2] = [0.4, 0.05];
    /// Those of a step in its spread, whose effect queueing dampens.
    pub(crate) const SPREAD_STEP: [f64; 2] = [1.5, 0.15];
}

/// The methods `flow` and `delay`.
pub(crate) mod sojourn {
    /// Fewer give no distribution.
    pub(crate) const FEWEST_JOBS: u64 = 10;
    /// If jobs were inside for this multiple of the time of those that left, many are lost, which these methods cannot
    /// do.
    pub(crate) const UNACCOUNTED_TIME: f64 = 1.5;
    /// A class, or a range of numbers inside, needs this many for a distribution of its own.
    pub(crate) const FEWEST_DEPARTURES: u64 = 30;
    /// Ranges are widened to keep to about this many exits, so that the source compiles in seconds.
    pub(crate) const MOST_EXITS: u64 = 1 << 10;
    /// The times kept for a range. A job in `flow` adds up many, so with `MANY_RANGES` the second does.
    pub(crate) const MOST_TIMES: [u64; 2] = [256, 64];
    /// See `MOST_TIMES`.
    pub(crate) const MANY_RANGES: usize = 32;
}

/// The methods `replay` and `resample`.
pub(crate) mod arrivals {
    /// More would make the source slow to compile.
    pub(crate) const MOST_REPLAYED: usize = 100_000;
    /// For that reason `resample` keeps this many stretches of a longer log.
    pub(crate) const STRETCHES: usize = 64;
    /// Each has several of the longest runs.
    pub(crate) const STRETCH: usize = 1_024;
    /// Longer runs would repeat the log more than resample it.
    pub(crate) const LONGEST_MEAN_RUN: usize = 256;
    /// Fewer give no distribution.
    pub(crate) const FEWEST_GAPS: usize = 10;
}

/// The methods `phase` and `population`.
pub(crate) mod automaton {
    /// Fewer held-out transitions judge nothing.
    pub(crate) const FEWEST_TRANSITIONS: u64 = 20;
    /// A row that the run met this often needs no help from probes or from the warm-up.
    pub(crate) const ENOUGH_VISITS: u64 = 16;
    /// Such help is cut off here, or it would outweigh the run.
    pub(crate) const FALLBACK_SAMPLES: usize = 64;
    /// The fewest observations that an interval of elapsed time may rest on.
    pub(crate) const PER_INTERVAL: usize = 32;
    /// An outcome with at most this many different samples keeps each, with its exact weight.
    pub(crate) const FEW_VALUES: usize = 16;
    /// Others keep at most so many, so that the source compiles in seconds.
    pub(crate) const MOST_SAMPLES: f64 = 256.0;
    /// Chance explains this many in merging. One pair of states makes many comparisons.
    pub(crate) const STANDARD_ERRORS: f64 = 3.0;
}

/// Judging and choosing. Errors are shares.
pub(crate) mod judge {
    /// Few batches are nearly independent, and with ten Student's t is still near 2.
    pub(crate) const BATCHES: usize = 10;
    /// With fewer, an interval is too wide to be of use.
    pub(crate) const FEWEST_BATCHES: usize = 5;
    /// The jobs that give the mean of all an interval, that of a subset, and a 95th percentile, which needs 20 in a
    /// batch.
    pub(crate) const FEWEST_TIMES: [u64; 3] = [10, 30, 200];
    /// Of fewer explorable jobs, no judgement is better than a bad one.
    pub(crate) const FEWEST_DRIVEN: usize = 50;
    /// A short record is replayed until about so many jobs have passed, so that the model's own noise is small.
    pub(crate) const JOBS_WANTED: usize = 50_000;
    /// By then, the record's noise is twenty times the model's.
    pub(crate) const MOST_REPLAYS: usize = 20;
    /// The first such part of a trial found the model empty.
    pub(crate) const SETTLING_PART: usize = 20;
    /// The naive model draws from at most so many jobs, which give its mean within a few thousandths.
    pub(crate) const NAIVE_SAMPLE: usize = 100_000;
    /// A queue behind the component is tried at this load, at which spacing matters and the queue settles.
    pub(crate) const LOAD_DOWNSTREAM: f64 = 0.6;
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
}

/// Checking a model on the later part of a record.
pub(crate) mod check {
    /// Enough to show a trend, and few enough to read.
    pub(crate) const PERIODS_IN_A_PART: usize = 5;
    /// Each period needs a few.
    pub(crate) const FEWEST_JOBS: usize = 20;
    /// The default number of runs takes about a second.
    pub(crate) const JOBS_IN_ALL_RUNS: usize = 2_000_000;
    /// And lies in this range, past which the record's own noise is all that is left.
    pub(crate) const RUNS: [usize; 2] = [3, 200];
    /// If a smaller share of the later jobs is open, the times of the others are taken as they are.
    pub(crate) const FEW_OPEN: f64 = 0.02;
    /// A fit on recent jobs has fewer to go by, so it must leave only this share of the error.
    pub(crate) const CLEARLY_BETTER: f64 = 0.8;
    /// A smaller change in the rate of arrivals is usual between two parts of a log.
    pub(crate) const RATE_CHANGE: f64 = 0.1;
    /// A table with more subsets would hide the worst.
    pub(crate) const MOST_LISTED: usize = 8;
}

/// Lumping over ranges of parameters.
#[cfg(feature = "study")]
pub(crate) mod study {
    /// The number of points to observe doubles with each.
    pub(crate) const MOST_RANGES: usize = 6;
    /// The most combinations of the values that are observed by themselves. Each has its tables in the source.
    pub(crate) const MOST_LEVELS: usize = 256;
    /// A range that is not smooth at this width has a jump, which halving cannot mend.
    pub(crate) const MOST_HALVINGS: i32 = 6;
    /// An observation is made at most this many times as long as at first, which quarters its noise.
    pub(crate) const MOST_LENGTHENING: u64 = 16;
    /// A larger error makes a region no more urgent, or an overloaded corner would take the whole budget.
    pub(crate) const MOST_SEVERITY: f64 = 3.0;
    /// A later way to go between corners must leave only this share of the error, or chance would choose.
    pub(crate) const CLEARLY_BETTER: f64 = 0.8;
    /// With this many runs, an error of `MOST_OF_THE_TOLERANCE` is taken as real, though it is not yet proven.
    pub(crate) const ENOUGH_TO_SUSPECT: usize = 8;
    /// Nearer to the tolerance, showing validity would take more runs than refining.
    pub(crate) const MOST_OF_THE_TOLERANCE: f64 = 0.7;
}
