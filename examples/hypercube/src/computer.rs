//! The machine: elements in nodes, and nodes in a cube.

use devs_core::prelude::*;

use crate::element::Element;
use crate::frame::Problem;

devs_core::include_synthesized!(Overflow);

/// The ways to build a node. A group's `origin_only` would also keep the other members'
/// solutions in, so the wirings say where a problem goes.
#[derive(Entity, Alternatives, Clone)]
#[devs(aspects)]
pub enum Node {
    #[devs(set(count, default = 4, range = ..=256))]
    Broadcast(Broadcast<Element, ToAll>),
    #[devs(set(rows, default = 2, range = ..=16), set(columns, default = 2, range = ..=16))]
    Cellular(Cellular<Element, FromCorner>),
    /// Described in `overflow.toml`.
    Overflow(Overflow),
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
