//! The machine: elements in nodes, and nodes in a cube.

use devs_core::blocks::{Buffer, Processor};
use devs_core::prelude::*;
use devs_core::rand_distr::Exp;

use crate::frame::Problem;

/// An active buffer, which passes on what it has no room for, in front of a processor.
#[derive(Entity, Coupled, Clone)]
#[devs(input(problem: Problem), output(solved: Problem, unsolved: Problem, interrupted: Problem))]
#[devs(unfed(buffer.pause))]
#[couple(
    self.problem -> buffer.job,
    buffer.next -> processor.job,
    processor.done -> [buffer.ready, self.solved],
    buffer.unsolved -> self.unsolved,
    buffer.interrupted -> self.interrupted,
)]
pub struct Element {
    /// The problems that an element has room for, with the one that it works on
    #[devs(default = 1, range = 1..)]
    capacity: usize,
    /// The time that passing a problem on takes
    #[devs(default = 0.1, above = 0.0)]
    transfer: f64,
    /// The mean time that solving a problem takes
    #[devs(default = 1.0, above = 0.0)]
    work: f64,
    #[devs(init = Buffer::new().capacity(capacity).transfer(transfer)?)]
    buffer: Buffer<Problem>,
    #[devs(init = Processor::new(Exp::new(1.0 / work)?))]
    processor: Processor<Problem>,
}

/// The two ways to build a node. A group's `origin_only` would also keep the other members'
/// solutions in, so the wirings say where a problem goes.
#[expect(clippy::large_enum_variant, reason = "all nodes of a design are of one kind")]
#[derive(Entity, Alternatives, Clone)]
#[devs(aspects)]
pub enum Node {
    #[devs(set(count, default = 4, range = ..=256))]
    Broadcast(Broadcast<Element, ToAll>),
    #[devs(set(rows, default = 2, range = ..=16), set(columns, default = 2, range = ..=16))]
    Cellular(Cellular<Element, FromCorner>),
}

/// Every element gets each problem.
#[derive(Wiring)]
#[devs(member = Element)]
#[couple(member.unsolved -> filter_map(Problem::passed_on) -> neighbor.problem)]
pub struct ToAll;

/// A problem enters at the first cell, and spreads only if that has no room.
#[derive(Wiring)]
#[devs(member = Element, address(problem = |_| 0))]
#[couple(member.unsolved -> filter_map(Problem::passed_on) -> neighbor.problem)]
pub struct FromCorner;

pub type Cube = Hypercube<Node, Links>;

#[derive(Wiring)]
#[devs(member = Node, address(problem = |problem| problem.entry))]
#[couple(member.interrupted -> filter_map(Problem::passed_on) -> neighbor.problem)]
pub struct Links;
