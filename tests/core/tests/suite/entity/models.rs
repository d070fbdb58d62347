//! A family that uses every kind of item.

use devs_core::frame::Generator;
use devs_core::prelude::*;

/// Holds each number for a while. One that comes meanwhile takes its place.
#[derive(Entity, Atomic, Clone, Debug)]
#[devs(input(job: u32), output(done: u32))]
pub(super) struct Delay {
    /// How long it holds a number
    #[devs(default = 1.0, above = 0.0)]
    pub(super) time: f64,
    #[devs(inherit, default = 1)]
    pub(super) gain: u32,
    #[devs(keep = |held| *held > 0)]
    pub(super) held: u32,
}

impl Behavior for Delay {
    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        self.held = self.gain * input.job.iter().sum::<u32>();
        Next::after(self.time)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.done.send(self.held);
    }
}

#[derive(Parameter, Clone, Copy, Debug, PartialEq)]
pub(super) enum Rounding {
    Down,
    Up,
}

/// Divides each number at once.
#[derive(Entity, Atomic, Clone, Debug)]
#[devs(like = Delay)]
pub(super) struct Divider {
    #[devs(range = 2..=4)]
    by: u32,
    #[devs(variable)]
    rounding: Rounding,
    #[devs(default = None, range = 1..=9)]
    most: Option<u32>,
    #[devs(init = by * 100)]
    pub(super) held: u32,
}

impl Behavior for Divider {
    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        let sum = input.job.iter().sum::<u32>();
        self.held =
            if self.rounding == Rounding::Up { sum.div_ceil(self.by) } else { sum / self.by };
        self.held = self.held.min(self.most.unwrap_or(u32::MAX));
        Next::now()
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.done.send(self.held);
    }
}

#[derive(Entity, Atomic, Clone, Debug, Default)]
#[devs(like = Delay)]
pub(super) enum Sink {
    #[default]
    Deaf,
}

impl Behavior for Sink {}

/// 1 + 6 + 1 designs.
#[derive(Entity, Alternatives, Clone, Debug)]
#[devs(name = "kind")]
pub(super) enum Stage {
    Slow(Delay),
    Dividing(Box<Divider>),
    #[devs(name = "dead-end")]
    DeadEnd(Sink),
}

/// 8 × 8 designs, less the 8 that begin with a dead end, and the 6 × 6 - 3 × 2 × 2 in which the first
/// divisor is not the smaller.
#[derive(Entity, Coupled, Clone, Debug)]
#[devs(like = Delay, require(first.kind != "dead-end", first.by < second.by))]
#[couple(self.job -> first.job, first.done -> map(|n| n + 1) -> second.job, second.done -> self.done)]
pub(super) struct Pair {
    pub(super) first: Stage,
    pub(super) second: Stage,
}

pub(super) const PAIRS: u128 = 64 - 8 - 24;

#[derive(Wiring)]
#[devs(member = Delay)]
#[couple(member.done -> filter(|n| *n < 9) -> neighbor.job)]
pub(super) struct PassOn;

#[derive(Wiring)]
#[devs(member = Delay, address(job = |_: &u32| 0))]
#[couple(member.done -> neighbor[1].job)]
pub(super) struct Sideways;

#[derive(Wiring)]
#[devs(member = Delay, controller = Delay)]
#[couple(controller.done -> member.job)]
pub(super) struct Orders;

/// The ways to build a block.
#[derive(Entity, Alternatives, Clone, Debug)]
#[devs(aspects)]
pub(super) enum Block {
    Pair(Pair),
    #[devs(set(count, range = 1..=3))]
    Bus(Broadcast<Stage>),
    #[devs(set(dimension, one_of = [0, 2]), set(member.count, range = 1..3))]
    Cube(Hypercube<Network<Delay, PassOn>, PassOn>),
    #[devs(set(rows, range = 1..=3), set(columns, default = 2))]
    Plane(Cellular<Delay, PassOn>),
    #[devs(set(members.count, default = 2))]
    Team(Controlled<Stage, Delay, Orders>),
}

pub(super) const BLOCKS: u128 = PAIRS + 3 * 8 + 2 * 2 + 3 + 8;

#[derive(Entity, Coupled, Clone, Debug)]
#[devs(output(done: u32), require(if spare.presence == "present" { gain == 1 }))]
#[couple(source.job -> map(|_| 12) -> [block.job, spare.job], [block.done, spare.done] -> self.done)]
pub(super) struct Plant<B: Like<Delay> = Block> {
    #[devs(default = 10, range = 0..)]
    pub(super) period: u32,
    #[devs(range = 1..=2)]
    pub(super) gain: u32,
    #[devs(init = Generator::every(f64::from(period) - 5.0)?.limit(1))]
    pub(super) source: Generator,
    pub(super) block: B,
    pub(super) spare: Option<Sink>,
}

pub(super) const PLANTS: u128 = 3 * BLOCKS;

/// Squares the number of designs.
#[derive(Entity, Coupled, Clone, Debug)]
#[devs(like = Delay)]
#[couple(self.job -> left.job, left.done -> right.job, right.done -> self.done)]
pub(super) struct Twice<M: Like<Delay>> {
    left: M,
    right: M,
}
