//! DEVStone: synthetic models whose width and depth are chosen at run time.
//!
//! A seeder sends one message to each input of the outermost level. Each level holds the next, and
//! the innermost holds one atomic model. The kinds differ in what else a level holds.
//!
//! ```text
//! every level   in1 -> child.in1,  child.out1 -> out1
//! innermost     in1 -> atom -> out1
//!
//! LI            in1 -> each of   a1    a2    a3 ...
//! HI            in1 -> each of   a1 -> a2 -> a3 ...
//! HO            in2 -> each of   a1 -> a2 -> a3 ...  -> out2,   in2 -> child.in2
//! HOmod         in2 -> each of   row 1 -> child.in2
//!                                  ^ all to all
//!               in2 -> first of  row 2
//!                                  ^ each to the one after it
//!               in2 -> first of  row 3, which is one shorter, and so on
//! ```
//!
//! ```
//! use devs_core::Simulator;
//! use devstone::{DevStone, Kind, Shape};
//!
//! let mut sim = Simulator::new(DevStone::new(Shape::new(Kind::Hi, 4, 3)?)?)?;
//! sim.run()?;
//! assert_eq!(sim.model().counts().internal, 13);
//! # Ok::<(), devs_core::Error>(())
//! ```

mod atoms;
mod ho;
mod homod;
mod li_hi;
mod shape;

use devs_core::Result;
use devs_core::prelude::*;

pub use atoms::Counts;
pub use shape::{Kind, MAX_ATOMICS, MAX_LEVELS, MAX_TRANSITIONS, Shape};

use atoms::Seeder;

/// A DEVStone model of any kind, with its seeder.
#[derive(Alternatives, Debug)]
pub enum DevStone {
    /// LI or HI, which differ only in their edges.
    LiHi(li_hi::Seeded),
    /// HO.
    Ho(ho::Seeded),
    /// HOmod.
    HoMod(homod::Seeded),
}

impl DevStone {
    /// The model of this shape, seeded once at time zero.
    ///
    /// # Errors
    /// If the engine refuses one of its groups.
    pub fn new(shape: Shape) -> Result<Self> {
        Self::repeated(shape, 1)
    }

    /// The model of this shape, seeded at each whole time below `rounds`.
    ///
    /// # Errors
    /// As for [`DevStone::new`].
    pub fn repeated(shape: Shape, rounds: u32) -> Result<Self> {
        let seeder = Seeder::new(rounds);
        Ok(match shape.kind() {
            Kind::Li | Kind::Hi => Self::LiHi(li_hi::Seeded::new(seeder, shape)?),
            Kind::Ho => Self::Ho(ho::Seeded::new(seeder, shape)?),
            Kind::HoMod => Self::HoMod(homod::Seeded::new(seeder, shape)?),
        })
    }

    /// What the atomic models have counted so far. The seeder is not among them.
    pub fn counts(&self) -> Counts {
        match self {
            Self::LiHi(model) => model.counts(),
            Self::Ho(model) => model.counts(),
            Self::HoMod(model) => model.counts(),
        }
    }
}
