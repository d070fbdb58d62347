//! Four potters glaze pieces, which overtake each other. A load closes when it is full or has waited long
//! enough, and the kiln fires one load at a time. Times are in minutes.
//!
//! ```text
//! pieces -> [ glaze -> load -> kiln ] => unload -> meter
//! ```

use devs_core::Result;
use devs_core::blocks::{Batch, ByJob, Queue, Split};
use devs_core::frame::{Generator, Maker};
use devs_core::prelude::*;
use serde::{Deserialize, Serialize};

use crate::condition::{NEAR, OBSERVED};
use crate::kind::Kind;
use crate::meter::{Mean, Measured, Meter};
use crate::{Condition, Specimen, draw};

/// The potters, and their mean time for a cup and for a vase.
pub const GLAZING: (usize, [f64; 2]) = (4, [4.0, 7.0]);
/// The pieces of a full load, and the time after which one closes anyway.
pub const LOAD: (usize, f64) = (12, 20.0);
/// The time of a firing.
pub const FIRING: f64 = 15.0;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Shape {
    Cup,
    Vase,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Piece {
    id: u64,
    created: Time,
    shape: Shape,
}

impl Measured for Piece {
    const CLASSES: &[&str] = &["cup", "vase"];

    fn class(&self) -> usize {
        self.shape as usize
    }

    fn created(&self) -> Time {
        self.created
    }
}

#[derive(Coupled, Clone)]
#[devs(input(piece: Piece), output(fired: Vec<Piece>))]
#[couple(self.piece -> glaze.job, glaze.done -> load.job, load.batch -> kiln.job, kiln.done -> self.fired)]
struct Pottery {
    glaze: Queue<Piece, ByJob<Piece>>,
    load: Batch<Piece>,
    kiln: Queue<Vec<Piece>, Time>,
}

#[derive(Coupled, Clone)]
#[couple(
    pieces.job -> pottery.piece,
    pottery.fired -> unload.batch,
    pottery.fired -> map(|load| load.len() as f64) -> load_size.value,
    unload.job -> meter.done,
)]
struct Works<S = Pottery> {
    pieces: Generator<Maker<Piece>>,
    pottery: S,
    load_size: Mean,
    unload: Split<Piece>,
    meter: Meter<Piece>,
}

/// The pieces in a minute, of at most 0.8.
#[derive(Clone, Copy)]
struct Demand(f64);

impl Kind for Demand {
    type Part = Pottery;

    const NAME: &str = "kiln";
    const PATH: &str = "pottery";
    const WARM_UP: f64 = 2_000.0;

    fn conditions() -> Vec<(Condition, Self)> {
        vec![
            Self(0.56).condition("load-70", OBSERVED, 40_000),
            Self(0.28).condition("load-35", NEAR, 40_000),
            Self(0.72).condition("load-90", NEAR, 150_000),
        ]
    }

    fn job_rate(self) -> f64 {
        self.0
    }

    fn part(self) -> Result<Pottery> {
        let glazing =
            ByJob::new(|piece: &Piece, cx| draw::steady(GLAZING.1[piece.shape as usize], cx));
        Ok(Pottery {
            glaze: Queue::new(glazing).servers(GLAZING.0),
            load: Batch::of(LOAD.0).timeout(LOAD.1)?,
            kiln: Queue::new(Time::new(FIRING)?),
        })
    }

    fn whole<S: Like<Pottery> + Clone>(self, pottery: S) -> Result<impl Model + Clone> {
        let pieces = Maker::new(|id, cx| Piece {
            id,
            created: cx.now(),
            shape: draw::one_of([Shape::Cup, Shape::Vase], [0.7, 0.3], cx),
        });
        Ok(Works {
            pieces: Generator::poisson(self.0)?.making(pieces),
            pottery,
            load_size: Mean::named("load_size_mean"),
            unload: Split::new(),
            meter: Meter::default(),
        })
    }
}

/// The model, observed at 70% of its capacity.
pub fn specimen() -> Specimen {
    Specimen::of::<Demand>()
}
