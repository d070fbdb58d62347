//! The models that the seeds are made from.

use devs_core::__private::v1;
use devs_core::blocks::Queue;
use devs_core::frame::{Generator, Job, Transducer};
use devs_core::group::Neighborhood;
use devs_core::prelude::*;
use devs_core::rand::RngExt;
use devs_core::rand_distr::Exp;
use serde::{Deserialize, Serialize};

/// Lights up for a while when it hears a number, and then says one. No state can make it panic.
#[derive(Atomic, Clone, Default, Serialize, Deserialize)]
#[devs(input(hear: u32), output(say: u32))]
pub struct Lamp(#[devs(keep)] bool);

impl Behavior for Lamp {
    fn output(&self, out: &mut Outputs<Self>) {
        out.say.send(7);
    }

    fn internal(&mut self, _: &mut Context) -> Next {
        self.0 = false;
        Next::never()
    }

    fn external(&mut self, _: &Inputs<Self>, cx: &mut Context) -> Next {
        let was_lit = std::mem::replace(&mut self.0, true);
        if was_lit { Next::unchanged() } else { Next::after(cx.rng().random_range(1..4)) }
    }
}

#[derive(Wiring)]
#[devs(member = Lamp)]
#[couple(member.say -> neighbor.hear)]
pub struct Talk;

/// A group of each topology.
#[derive(Coupled, Clone, Serialize, Deserialize)]
#[devs(like = Lamp)]
#[couple(self.hear -> [ring.hear, cube.hear, board.hear, colony.hear, all.hear, away.hear], all.say -> self.say)]
pub struct Town {
    ring: Network<Lamp, Talk>,
    cube: Hypercube<Lamp, Talk>,
    board: Cellular<Lamp, Talk>,
    colony: Cellular<Lamp, Talk>,
    all: Broadcast<Lamp>,
    away: Option<Box<Lamp>>,
}

pub fn town() -> Town {
    let mut colony = Cellular::growing(Neighborhood::von_neumann(1), Lamp(false)).unwrap();
    colony.place(&[0], Lamp(false)).unwrap();
    Town {
        ring: Network::ring(vec![Lamp(false); 2]),
        cube: Hypercube::new(1, |_| Lamp(false)).unwrap(),
        board: Cellular::wrapped(&[2, 1], Neighborhood::von_neumann(2), |_| Lamp(false)).unwrap(),
        colony,
        all: lamps(),
        away: None,
    }
}

pub fn lamps() -> Broadcast<Lamp> {
    Broadcast::new(vec![Lamp(false); 2])
}

/// The model, with a number to hear at every third unit of time.
pub fn hearing<M: Like<Lamp>>(model: M, numbers: u32) -> devs_core::Result<Simulator<M>> {
    let mut simulator = Simulator::new(model)?;
    for number in 0..numbers {
        simulator.inject(3 * number, |input| input.hear.send(number)).unwrap();
    }
    Ok(simulator)
}

#[derive(Coupled, Clone, Serialize, Deserialize)]
#[couple(door.job -> desk.job, desk.done -> exit.done)]
pub struct Shop<D = Queue> {
    door: Generator,
    desk: D,
    exit: Transducer,
}

pub fn shop<D: Like<Queue>>(desk: D) -> devs_core::Result<Simulator<Shop<D>>> {
    let door = Generator::poisson(0.8).unwrap();
    Simulator::new(Shop { door, desk, exit: Transducer::new() })
}

pub fn queue() -> Queue<Job> {
    Queue::new(Exp::new(1.0).unwrap())
}

devs_core::lumped_model_v1! { pub struct FlowQueue: flow of Queue = PASSAGE; }
devs_core::lumped_model_v1! { pub struct DelayQueue: delay of Queue = PASSAGE; }
devs_core::lumped_model_v1! { pub struct PhaseLamp: phase of Lamp = AUTOMATON; }
devs_core::lumped_model_v1! { pub struct CrowdOfLamps: population of Broadcast<Lamp> = AUTOMATON; }

const UNIT: u64 = Time::TICKS_PER_UNIT;

static PASSAGE: v1::Passage = v1::Passage {
    frame: v1::Frame {
        inputs: &[("job", "_")],
        outputs: &[("done", "_"), ("lost", "_"), ("reneged", "_")],
        rates: &[(0.8, 0.8)],
    },
    classes: &["job"],
    restarts: false,
    most_inside: 9,
    exits: &[(v1::ANY_JOB, 0, 0, 1, 0, 2)],
    times: &[UNIT, 3 * UNIT],
};

static AUTOMATON: v1::Automaton = v1::Automaton {
    frame: v1::Frame {
        inputs: &[("hear", "u32")],
        outputs: &[("say", "u32")],
        rates: &[(0.3, 0.3)],
    },
    states: &["dark", "lit"],
    inputs: &["hear"],
    transitions: &[
        (0, v1::START, v1::ALWAYS, 1, 0, v1::PASSIVATE, 0, 1),
        (0, v1::FIRST_INPUT, v1::ALWAYS, 1, 1, v1::HOLD, 1, 2),
        (1, v1::INTERNAL, v1::ALWAYS, 1, 0, v1::PASSIVATE, 3, 1),
        (1, v1::FIRST_INPUT, v1::ALWAYS, 1, 1, v1::CONTINUE, 1, 2),
    ],
    samples: &[(0, 0), (UNIT, 0), (4 * UNIT, 0), (0, 1)],
    outputs: &["", "say 7"],
};
