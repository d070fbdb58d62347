//! The tables of `tree` and `shared`, which came with the second version of generated source.
//!
//! Only generated code should name these items. As those of [`v1`](super::v1), they never change, but an
//! enum may get more variants at its end.
//! Times are in ticks, but for the thresholds of trees, which are in the model's unit.

use std::fmt;

use serde::{Deserialize, Serialize, Serializer};

pub use super::hooks::Hooks;
pub use super::v1::Frame;

/// A model that reads each job that enters, and decides by trees where and when it leaves.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Jobs<'a> {
    /// The ports. It has no rates, as [`Band`] has them.
    pub frame: Frame<'a>,
    /// Adds the modeller's features and responses.
    pub given: Given<'a>,
    /// What is read of a job.
    pub features: &'a [Feature<'a>],
    /// The kinds of job. The tree that tells a job's kind starts at the first node.
    pub kinds: &'a [Kind<'a>],
    /// The ways to leave.
    pub exits: &'a [Exit<'a>],
    /// How a drawn value becomes a time.
    pub timing: Timing<'a>,
    /// Where the model is known to be valid.
    pub band: Band,
    /// The mean time between observed arrivals, in the model's unit.
    pub usual_gap: f64,
    /// All trees.
    pub nodes: &'a [Node],
    /// An exit and its weight.
    pub weights: &'a [(u8, u32)],
    /// Equally likely values, in ticks.
    pub values: &'a [i64],
}

/// A function that adds the modeller's code.
#[derive(Clone, Copy)]
pub struct Given<'a>(pub &'a (dyn Fn(Hooks) -> Hooks + Sync));

impl fmt::Debug for Given<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

/// For the tables' fingerprint, the code counts by its text.
impl Serialize for Given<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.0(Hooks::default()).text)
    }
}

/// Something that a job tells as it enters.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Feature<'a> {
    /// Where it is read.
    pub source: Source<'a>,
    /// What was observed of it.
    pub values: Values<'a>,
}

/// Where a feature is read.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub enum Source<'a> {
    /// The name of the input.
    Port,
    /// The class that the input map gives.
    Map,
    /// The field with this path.
    Field(&'a str),
    /// The field with this path, divided by this number, less the present time.
    Stamp(&'a str, f64),
    /// The remainder of a field, when divided by this.
    Remainder(&'a str, u32),
    /// A field divided by this, and rounded down.
    Quotient(&'a str, u32),
    /// 1 if two fields are equal once divided by this and rounded down, and else 0.
    Same(&'a str, &'a str, u32),
    /// The first field less the second.
    Difference(&'a str, &'a str),
    /// The number of other values that a field has had since it last had this job's.
    Recency(&'a str),
    /// The time since a field last had this job's value.
    Elapsed(&'a str),
    /// The share that has passed of a period of so many ticks.
    Phase(u64),
    /// A field of the last message at the input with this index. These come after all other features.
    Level(u32, &'a str),
}

/// What was observed of a feature, and what the trees see of it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Values<'a> {
    /// Each text with its code. The first is the commonest, and stands in for a new one.
    #[serde(skip_deserializing)]
    Labels(&'a [(&'a str, u16)]),
    /// The same for whole numbers whose order means nothing.
    #[serde(skip_deserializing)]
    Codes(&'a [(f64, u16)]),
    /// The trees see the number itself.
    Numbers {
        /// The least that was observed.
        low: f64,
        /// The greatest.
        high: f64,
        /// Their mean.
        mean: f64,
        /// Their standard deviation.
        deviation: f64,
    },
    /// Jobs with equal values keep their order. The trees do not see it.
    OrderKey,
    /// Any value will do.
    Any,
    /// Jobs with equal values share a server: a job's turn is when those before it have left. One that
    /// takes less than this, in the model's unit, has skipped the server.
    QueueKey(f64),
}

/// The label of a field that a job lacks, as with `None`.
pub const ABSENT: &str = "(none)";

/// Jobs that are treated alike.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Kind<'a> {
    /// What its jobs have in common.
    pub name: &'a str,
    /// The lowest and the highest rate of them at which the model is known to be valid.
    pub rates: (f64, f64),
    /// The first node of the tree that draws an exit.
    pub exit_tree: u32,
    /// The first node of the tree that draws a value.
    pub time_tree: u32,
}

/// A way to leave.
#[derive(Clone, Copy, Debug, Serialize)]
pub enum Exit<'a> {
    /// The job is lost inside.
    Vanish,
    /// The job itself leaves by this output.
    Port(u32),
    /// A response leaves by this output. It is made from one of these, each of which is the port's
    /// name, a space and RON.
    Response(u32, &'a [&'a str]),
}

/// How a drawn value becomes a time.
#[derive(Clone, Copy, Debug, Serialize)]
pub enum Timing<'a> {
    /// `tree`: the value is a time, so the departure is known as the job enters.
    OnEntry {
        /// For each kind and exit, its lane or [`NO_LANE`]. Jobs of one lane keep their order.
        lanes: &'a [u8],
        /// For each exit, a number c: a job's *turn* is when all but c - 1 of the jobs bound for it have
        /// left. With 0 it is when the job before in its lane has left.
        servers: &'a [u32],
        /// For each lane, how its jobs form batches.
        batches: &'a [Batching],
        /// If there are any, a job's turn is instead when it would start in the longest of its queues.
        queues: &'a [Queue],
    },
    /// `shared`: the value is work. The speed of a kind is the product of these factors: the first by
    /// the number of all jobs inside, and then one by the number of each kind.
    Shared(&'a [Factor<'a>]),
    /// `ranked`: the value is the work of a stage.
    Ranked(&'a super::v4::Ranked),
    /// As the other timing, which is [`Timing::OnEntry`], once a job has waited its kind's number of ticks.
    Delayed(&'a [u64], &'a Timing<'a>),
    /// As the other timing, which is [`Timing::OnEntry`]. In each [`Queue`], a job's size is its kind's number
    /// here, plus the queue's feature if it has one.
    Weighted(&'a [f64], &'a Timing<'a>),
}

/// How the jobs of a lane form batches. The last job of a batch draws the time for all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Batching {
    /// A job that draws 0 leaves with those before it. Any other waits until this many have gathered.
    AtLeast(u32),
    /// A batch closes when it has this many jobs, or this many ticks after its first came. The time is
    /// drawn as if the last job had entered then.
    Closing(u32, u64),
}

/// A FIFO queue that stands for a resource inside, such as a link. It follows from the arrivals alone.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Queue {
    /// A bit for each kind that passes it.
    pub kinds: u32,
    /// The feature that gives a job's size. Without one, each has the size 1.
    pub size: Option<u8>,
    /// The time that it takes for a size of 1, in the model's unit.
    pub pace: f64,
}

/// The lane of jobs that may overtake each other.
pub const NO_LANE: u8 = u8::MAX;

/// A part of the speeds, by ranges of a number of jobs.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Factor<'a> {
    /// Where each range starts. The first starts at 0.
    pub from: &'a [u32],
    /// For each range, the factor of each kind.
    pub speeds: &'a [f64],
}

/// Where a model is known to be valid.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Band {
    /// The lowest and the highest rate of all jobs.
    pub rates: (f64, f64),
    /// The highest mean of the number of jobs that an arrival finds inside.
    pub mean_inside: f64,
    /// The variance of that mean, as a share of its square, times the number of arrivals.
    pub inside_dispersion: f64,
    /// The most jobs that were inside at once.
    pub most_inside: u64,
    /// The share by which the mean of a field may move.
    pub slack: f64,
    /// The variance of a count of arrivals, divided by its mean.
    pub dispersion: f64,
}

/// A node of a tree.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Node {
    /// If the variable is above this, go to the node with this index, and else to the next.
    Above(Variable, f64, u32),
    /// The job is of this kind.
    OfKind(u8),
    /// Draw an exit by the weights that start at this index and are this many.
    Exits(u32, u32),
    /// Draw a value that counts from this moment: exactly 0 with this chance, and else one of the
    /// values that start at this index and are this many. The last two numbers are the least time in
    /// system, and the least time after the job before in the lane.
    Times(After, f32, u32, u32, [u64; 2]),
}

/// What a drawn time counts from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum After {
    /// The job's arrival.
    #[default]
    Entry,
    /// The departure of the job before it in its lane, if that is still inside.
    Lane,
    /// Its turn.
    Turn,
}

/// What a tree can ask as a job enters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Variable {
    /// The feature with this index.
    Field(u8),
    /// The exit that was drawn.
    ExitTaken,
    /// The number of jobs inside.
    Inside,
    /// That of one kind.
    InsideOf(u8),
    /// The time since the last arrival.
    Gap,
    /// Its mean over about the last 8 arrivals.
    ShortGap,
    /// Its mean over about the last 64.
    LongGap,
    /// The time until all jobs inside have left.
    Backlog,
    /// The same for one kind.
    BacklogOf(u8),
    /// The same for the job's lane.
    LaneBacklog,
    /// The time until the job's turn.
    Wait,
    /// The time until the turn at one exit.
    WaitAt(u8),
    /// How many jobs are due together last, in the job's lane or else at its exit.
    Together,
    /// How many are gathering in the job's lane for a batch.
    Gathered,
    /// The time until the queue with this index is empty.
    InQueue(u8),
    /// With a [`Values::QueueKey`]: the kind of the job that is the last to leave of those with this job's key.
    KindBefore,
    /// The time since that job left.
    Idle,
    /// With [`Timing::Weighted`]: the work that came to the first queue for each unit of time, over about the
    /// last 256 arrivals.
    OfferedLoad,
}
