//! The tables of `ranked` and `recurrent`, and the gauges of a frame, which came with the fourth version of
//! generated source. As those of [`v1`](super::v1), these items never change.
//!
//! Their lists are `Cow`s, so that generated source and the generator use the same types.

use std::borrow::Cow;
pub use std::borrow::Cow::Borrowed;

/// For the types that the source of a program's model declares.
pub use serde;
use serde::{Deserialize, Serialize};

pub use super::v2::*;

/// A list in generated source, or in memory.
pub type List<T> = Cow<'static, [T]>;
/// The same for text.
pub type Text = Cow<'static, str>;

/// How jobs advance in a model of `ranked`. They stand in one line, by priority and then by arrival. A job
/// goes through *stages*, of which each but the last ends in a milestone. In each it has an amount of work,
/// and advances at a speed that is a product of tables.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Ranked {
    /// The exit of each milestone, in the order in which jobs pass them. Stage n + 1 follows the n-th.
    pub milestones: List<u8>,
    /// The inputs that take levels.
    pub level_ports: List<u32>,
    /// For each kind. The lowest stands first.
    pub priorities: List<u8>,
    /// For each stage after the first, and in it for each kind: where its exit tree and its time tree start.
    pub later_trees: List<[u32; 2]>,
    /// What a drawn work is multiplied by.
    pub powers: List<Power>,
    /// So many jobs at the front of the line have speeds of their own. Those behind go by stage and kind, as do
    /// those of a stage in which no place matters.
    pub front: u32,
    /// The tables whose product is a job's speed.
    pub speeds: List<SpeedTable>,
}

/// A factor in the work of a stage: `((feature + offset) / usual) ^ exponent`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Power {
    pub stage: u8,
    pub feature: u8,
    pub offset: f64,
    pub usual: f64,
    pub exponent: f64,
}

/// A factor in the speed.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SpeedTable {
    /// The stage whose jobs it applies to.
    pub stage: u8,
    /// Whether each kind has values of its own.
    pub by_kind: bool,
    /// One or two.
    pub axes: List<Axis>,
    /// By kind and axes, of which the last varies fastest.
    pub values: List<f32>,
}

/// A quantity, cut into ranges.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Axis {
    /// What is cut.
    pub quantity: Quantity,
    /// In rising order. A value above n of them is in range n. For a level they are the values at which the
    /// speed is known, after a first range for a level that has not been set.
    pub cuts: List<f64>,
}

/// What a job's speed may depend on. `Option<u8>` names a feature to sum, in place of counting jobs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Quantity {
    /// The jobs ahead of it, and itself.
    Ahead(Peers, Option<u8>),
    /// The jobs ahead of it and behind it, and itself.
    Around(Peers),
    /// All jobs inside, or those in one stage.
    Inside(Option<u8>, Option<u8>),
    /// The job's own feature with this index.
    Own(u8),
    /// The present value of the level that is the feature with this index.
    Level(u8),
    /// The share that has passed of a period of so many ticks.
    Phase(u64),
    /// The time since the start, in the model's unit.
    Age,
    /// The number of jobs since the start.
    Admitted,
}

/// Which jobs count for a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Peers {
    /// All.
    All,
    /// Those in its stage.
    Stage,
    /// Those of its kind in its stage.
    Kind,
    /// Those with its value of the feature with this index.
    Key(u8),
}

/// A model without jobs.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Signals<'a> {
    /// The ports.
    pub frame: Frame<'a>,
    /// What makes the outputs.
    pub cell: &'a Recurrent,
}

/// A gated recurrent unit (Cho and others 2014) that takes one step in each period of a clock.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Recurrent {
    /// The ticks from the start to the first step.
    pub first: u64,
    /// The ticks between two steps.
    pub period: u64,
    /// The steps of a run that it was fitted on. A shorter one may have met none of a rare count.
    pub shortest: u64,
    /// The most steps for which it was tried.
    pub longest: u64,
    /// What it reads of the inputs.
    pub senses: List<Sense>,
    /// The numbers that it draws in each step.
    pub draws: List<Draw>,
    /// The outputs that it sends by.
    pub channels: List<Channel>,
    /// Whether it also reads what it drew in the step before.
    pub is_fed: bool,
    /// The number of values in its state.
    pub size: u32,
    /// A row for each value that is read, for each in the state, and for 1, with its weights in the reset
    /// gates, the update gates and the candidates. Then rows likewise with two weights for each draw.
    pub weights: List<f32>,
}

/// One number that a [`Recurrent`] reads in each step, as `(value - centre) / scale`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Sense {
    /// The index of the input.
    pub port: u32,
    /// The path of the field.
    pub field: Text,
    /// How the messages of a step become one number.
    pub summary: Summary,
    #[allow(missing_docs)]
    pub centre: f64,
    #[allow(missing_docs)]
    pub scale: f64,
    /// The least and the greatest value that it was fitted on.
    pub range: (f64, f64),
    /// What single events added to it, if it is a sum or a count of some.
    pub singles: Option<Singles>,
}

/// The values of the events that were observed. A model sees only their sum in a step.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Singles {
    pub range: (f64, f64),
    pub mean: f64,
    pub deviation: f64,
}

/// How the messages of a step become one number.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Summary {
    /// The last value of a level.
    Last,
    /// Its mean over the time of the step.
    Mean,
    /// 1 if its last value is this label, and else 0.
    Is(f64),
    /// 1 once it has been set.
    IsSet,
    /// The number of events.
    Count,
    /// The number of those with this label.
    CountOf(f64),
    /// The sum of their values.
    Sum,
}

/// A number that is drawn from a normal distribution, whose mean and deviation the cell gives.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Draw {
    /// Whether the root of the number is drawn, and the cell gives the logarithm of the mean.
    pub is_count: bool,
    /// Whether it is rounded.
    pub is_whole: bool,
    /// What the cell gives for the mean is multiplied by `scale`, and this is added.
    pub centre: f64,
    /// See `centre`.
    pub scale: f64,
    /// The least and the greatest that it was fitted on.
    pub range: (f64, f64),
    /// The least and the greatest that it may be, so that it cannot run away.
    pub limits: (f64, f64),
    /// A count with a smaller mean over a run is too rare to be trusted.
    pub least_mean: f64,
}

/// The messages of one output.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Channel {
    /// The index of the output.
    pub port: u32,
    /// When they are sent.
    pub pace: Pace,
    /// One of them: the port's name, a space and RON.
    pub example: Text,
    /// The fields that differ from the example's, by their paths.
    pub fields: List<(Text, Filling)>,
}

/// When the messages of a [`Channel`] are sent.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Pace {
    /// At the step with the first number, and then after each so many steps.
    Every(u32, u32),
    /// At random times until the next step, as many as the draw with this index says.
    Random(u8),
}

/// What a field is filled with.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Filling {
    /// The draw with this index.
    Drawn(u8),
    /// The sum of that draw over all steps.
    Total(u8),
    /// The first number, and the second for each message before.
    Serial(f64, f64),
    /// The first number, and the second for each unit of time on the clock.
    Stamp(f64, f64),
}

/// Tables with the gauges of their frame.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Watched<'a, T>(pub &'a T, pub &'a Gauges, pub Given<'a>);

/// What a run compares with the runs that its model was found valid in.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Gauges {
    /// The inputs that take no jobs.
    pub other_ports: List<u32>,
    #[allow(missing_docs)]
    pub all: List<Gauge>,
    /// Those of the levels that could be tried only as they were observed.
    pub settings: List<Settings>,
    /// The times between which a measured cycle is known to keep in phase, if that is in doubt elsewhere.
    pub in_phase: Option<(f64, f64)>,
}

/// The height of a curve whose points are in rising order.
pub fn interpolated(curve: &[(f64, f64)], at: f64) -> f64 {
    match curve.windows(2).find(|pair| at <= pair[1].0) {
        Some(&[(from, low), (to, high)]) => low + (high - low) * (at - from) / (to - from),
        _ => curve.last().map_or(0.0, |last| last.1),
    }
}

/// The messages that a level is known at. Another may mix their values, and mean something else.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Settings {
    /// The index of the input.
    pub port: u32,
    /// The paths of the fields.
    pub fields: List<Text>,
    /// A row for each message. A field that it lacks has the value of the label [`ABSENT`].
    pub values: List<f64>,
}

/// A statistic of the jobs that enter.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Gauge {
    /// What an alarm calls it.
    pub name: Text,
    /// The path of its field. Without one it is of the job's input port, or of the arrivals.
    pub field: Option<Text>,
    #[allow(missing_docs)]
    pub statistic: Statistic,
    /// Where its mean may lie.
    pub range: (f64, f64),
    /// Its standard deviation, widened for the dependence between jobs.
    pub deviation: f64,
}

/// A number for each job.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Statistic {
    /// The field's value, less this much for each unit of time on the clock.
    Value(f64),
    /// Its distance from this.
    Distance(f64),
    /// 1 if it is one of these, and else 0.
    OneOf(List<f64>),
    /// 1 if it equals that of the job before, less 1 if it equals that of a job long before.
    Runs,
    /// 1 if one of the last few hundred sampled jobs had the same.
    Repeats,
    /// The difference between the last two gaps between arrivals, as a share of their sum.
    GapVariation,
    /// The same for the times that two blocks of jobs took to come.
    RateVariation,
}
