//! Event loops written for one model each, with exact integer time and the engine's streams.
//!
//! Each handles every event in the order of time, as a simulator must; a recursion or a formula
//! that gets the counts another way would be no baseline for one. For that reason there is none
//! for DEVStone, whose whole work is the simulator's own routing.

mod loser_tree;
mod mm1;
mod ring;

pub use mm1::mm1;
pub use ring::ring;
