//! A production line. A machine that has finished a part is blocked until the next has room for it.
//! Machines break down while they work, and the parts that they spoil leave by no port. Only the
//! stock before the first has no bound. Times are in minutes.
//!
//! ```text
//! releases -> [ press -> weld -> paint -> assemble ] -> meter
//!                 ^-------'^-------'^--------'  room
//! ```

use std::collections::VecDeque;

use devs_core::Result;
use devs_core::frame::{Generator, Maker};
use devs_core::prelude::*;
use devs_core::validation::{Runs, Validation};
use serde::{Deserialize, Serialize};

use crate::condition::{NEAR, OBSERVED};
use crate::kind::Kind;
use crate::meter::{Measured, Meter};
use crate::{Condition, Specimen, draw};

/// Each machine's mean times for a standard and a deluxe part, which are Erlang with four phases.
pub const CYCLES: [[f64; 2]; 4] = [[0.9, 0.9], [0.9, 1.3], [0.9, 1.2], [0.9, 1.1]];
/// The share of parts that each machine spoils.
pub const SCRAP: [f64; 4] = [0.01, 0.03, 0.04, 0.0];
/// The parts that a machine after the first holds, with the one that it works on.
pub const PLACES: usize = 4;
/// The mean of the exponential working time between breakdowns.
pub const UPTIME: f64 = 40.0;
/// The mean of the exponential time of a repair.
pub const REPAIR: f64 = 2.5;
/// The share of deluxe parts.
pub const DELUXE_SHARE: f64 = 0.3;
/// The parts a minute that the line takes in when its stock never runs out. Blocking leaves no
/// formula for it: it is what [`run_saturated`] gives, and a test holds it to that.
pub const CAPACITY: f64 = 0.826;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Product {
    Standard,
    Deluxe,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Piece {
    id: u64,
    created: Time,
    product: Product,
    colour: u8,
}

impl Measured for Piece {
    const CLASSES: &[&str] = &["standard", "deluxe"];

    fn class(&self) -> usize {
        self.product as usize
    }

    fn created(&self) -> Time {
        self.created
    }
}

/// A machine with the buffer before it. It says by `freed` when a place comes free.
#[derive(Atomic, Clone, Default)]
#[devs(input(piece: Piece, room: ()), output(done: Piece, freed: ()))]
struct Machine {
    cycles: [f64; 2],
    scrap: f64,
    /// The first is in the machine.
    pieces: VecDeque<Piece>,
    is_spoiling: bool,
    is_blocked: bool,
    room_ahead: usize,
    work_to_breakdown: f64,
}

impl Machine {
    fn new(index: usize) -> Self {
        let room_ahead = if index + 1 < CYCLES.len() { PLACES } else { usize::MAX };
        Self { cycles: CYCLES[index], scrap: SCRAP[index], room_ahead, ..Self::default() }
    }

    /// Work resumes after a repair, so repairs only lengthen the hold and need no events.
    fn begin(&mut self, cx: &mut Context) -> Next {
        let Some(piece) = self.pieces.front() else { return Next::never() };
        let mut hold = draw::steady(self.cycles[piece.product as usize], cx);
        self.work_to_breakdown -= hold;
        while self.work_to_breakdown < 0.0 {
            hold += draw::exponential(REPAIR, cx);
            self.work_to_breakdown += draw::exponential(UPTIME, cx);
        }
        self.is_spoiling = cx.rng().random_bool(self.scrap);
        Next::after(hold)
    }

    fn can_unload(&self) -> bool {
        self.is_spoiling || self.room_ahead > 0
    }
}

impl Behavior for Machine {
    fn start(&mut self, cx: &mut Context) -> Next {
        self.work_to_breakdown = draw::exponential(UPTIME, cx);
        Next::never()
    }

    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        let was_idle = self.pieces.is_empty();
        self.pieces.extend(&input.piece);
        self.room_ahead += input.room.len();
        if was_idle {
            self.begin(cx)
        } else if self.is_blocked && self.can_unload() {
            Next::now()
        } else {
            Next::unchanged()
        }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        if self.can_unload() {
            out.done.extend((!self.is_spoiling).then_some(self.pieces[0]));
            out.freed.send(());
        }
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        self.is_blocked = !self.can_unload();
        if self.is_blocked {
            return Next::never();
        }
        self.pieces.pop_front();
        self.room_ahead -= usize::from(!self.is_spoiling);
        self.begin(cx)
    }
}

#[derive(Coupled, Clone)]
#[devs(input(blank: Piece), output(finished: Piece), unfed(assemble.room))]
#[couple(
    self.blank -> press.piece,
    press.done -> weld.piece,
    weld.done -> paint.piece,
    paint.done -> assemble.piece,
    assemble.done -> self.finished,
    weld.freed -> press.room,
    paint.freed -> weld.room,
    assemble.freed -> paint.room,
)]
struct Line {
    press: Machine,
    weld: Machine,
    paint: Machine,
    assemble: Machine,
}

/// Reports the finished parts as a share of those released, which is all that shows of the scrap.
#[derive(Atomic, Clone, Default)]
#[devs(input(released: Piece, finished: Piece))]
struct Ledger {
    released: usize,
    finished: usize,
}

impl Behavior for Ledger {
    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        self.released += input.released.len();
        self.finished += input.finished.len();
        Next::never()
    }

    fn measure(&self, measures: &mut Measures) {
        measures.report("finished_share", self.finished as f64 / self.released as f64);
    }

    fn reset_measures(&mut self, _: Time) {
        *self = Self::default();
    }
}

#[derive(Coupled, Clone)]
#[couple(
    releases.job -> [line.blank, ledger.released],
    line.finished -> [meter.done, ledger.finished],
)]
struct Plant<S = Line> {
    releases: Generator<Maker<Piece>>,
    line: S,
    meter: Meter<Piece>,
    ledger: Ledger,
}

/// As a share of the capacity.
#[derive(Clone, Copy)]
struct Load(f64);

impl Kind for Load {
    type Part = Line;

    const NAME: &str = "line";
    const PATH: &str = "line";
    const WARM_UP: f64 = 2_000.0;

    fn conditions() -> Vec<(Condition, Self)> {
        vec![
            Self(0.8).condition("load-80", OBSERVED, 150_000),
            Self(0.4).condition("load-40", NEAR, 50_000),
            Self(0.9).condition("load-90", NEAR, 250_000),
        ]
    }

    fn job_rate(self) -> f64 {
        self.0 * CAPACITY
    }

    fn part(self) -> Result<Line> {
        let [press, weld, paint, assemble] = std::array::from_fn(Machine::new);
        Ok(Line { press, weld, paint, assemble })
    }

    fn whole<S: Like<Line> + Clone>(self, line: S) -> Result<impl Model + Clone> {
        let shares = [1.0 - DELUXE_SHARE, DELUXE_SHARE];
        let blanks = Maker::new(move |id, cx| Piece {
            id,
            created: cx.now(),
            product: draw::one_of([Product::Standard, Product::Deluxe], shares, cx),
            colour: cx.rng().random_range(0..6),
        });
        let releases = Generator::poisson(self.job_rate())?.making(blanks);
        Ok(Plant { releases, line, meter: Meter::default(), ledger: Ledger::default() })
    }
}

/// The model, observed at 80% of its capacity.
pub fn specimen() -> Specimen {
    Specimen::of::<Load>()
}

/// Runs the base with more releases than it can take.
///
/// # Errors
/// If a run fails.
pub fn run_saturated(validation: &Validation) -> Result<Runs> {
    Load(1.5).run_base(validation)
}
