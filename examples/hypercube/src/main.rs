//! A hypercube whose nodes are broadcast or cellular groups of processing elements, after chapter 7
//! of Kim (1988), *A knowledge-based environment for hierarchical modelling and simulation*.
//! It runs both and ranks them.
//!
//! ```text
//! frame -- problem --> cube of nodes -- solved --> frame
//!
//! element:  problem -> buffer -- next --> processor -> solved
//!                       |  |  <-- done --
//!                       |  +-> unsolved: to the element's neighbours in its node
//!                       +----> interrupted: to the node's neighbours in the cube
//! ```

mod computer;
mod frame;

use devs_core::entity::EntityStructure;
use devs_core::experiment::{Experiment, Goal};
use devs_core::prelude::*;

use computer::Cube;
use frame::Frame;

#[derive(Entity, Coupled)]
#[couple(frame.problem -> cube.problem, cube.solved -> frame.solved)]
struct Trial {
    frame: Frame,
    #[devs(set(dimension, default = 3, range = ..=10))]
    cube: Cube,
}

fn main() -> devs_core::Result<()> {
    Experiment::of_family::<Trial>(EntityStructure::of::<Trial>()?.family())?
        .measures(frame::MEASURES)
        .rank("solution_time", Goal::Minimize)
        .main()
}
