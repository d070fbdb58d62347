//! What every kind of node is made of.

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
