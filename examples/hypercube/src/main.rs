//! A hypercube whose nodes are broadcast or cellular groups of processing elements, after chapter 7
//! of Kim (1988), *A knowledge-based environment for hierarchical modelling and simulation*.
//! A third kind of node exists only as the file `overflow.toml`, which `build.rs` turns into types.
//! Without arguments it compares them at several limits on hops. With any, it is an experiment
//! that ranks them.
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
mod element;
mod frame;

use devs_core::entity::EntityStructure;
use devs_core::experiment::{Experiment, Goal};
use devs_core::prelude::*;

use computer::Cube;
use frame::Frame;

/// How often a problem may be passed on, in the run without arguments.
const HOP_LIMITS: [u32; 5] = [0, 1, 2, 3, 5];

#[derive(Entity, Coupled)]
#[couple(frame.problem -> cube.problem, cube.solved -> frame.solved)]
struct Trial {
    frame: Frame,
    #[devs(set(dimension, default = 3, range = ..=10))]
    cube: Cube,
}

fn main() -> devs_core::Result<()> {
    let family = EntityStructure::of::<Trial>()?.family();
    let experiment = Experiment::of_family::<Trial>(family)?.measures(frame::MEASURES);
    if std::env::args_os().len() > 1 {
        return experiment.rank("solution_time", Goal::Minimize).main();
    }
    let results = experiment.sweep("frame.hops", HOP_LIMITS).set("frame.problems", 1_000).run()?;
    println!(
        "{results}\n\nThe limit on hops is ours and not Kim's, and the comparison of his two nodes depends on it:"
    );
    for (hops, nodes) in HOP_LIMITS.into_iter().zip(results.points().chunks(3)) {
        let verdict = match nodes[0].difference(&nodes[1], "lost") {
            Some(excess) if excess.covers(0.0) => "too close to tell which loses fewer problems",
            Some(excess) if excess.mean < 0.0 => "broadcast nodes lose fewer problems",
            _ => "cellular nodes lose fewer problems",
        };
        println!("hops={hops}: {verdict}");
    }
    Ok(())
}
