//! Jobs of several classes in one queue, for what a lumped job costs.

use devs_core::blocks::{ByJob, Queue, Sink};
use devs_core::frame::{Generator, Maker};
use devs_core::prelude::*;
use devs_core::rand_distr::Exp1;
use serde::{Deserialize, Serialize};

/// The classes that a [`Ticket`] can have.
#[derive(Clone, Copy, Debug, Hash, Serialize, Deserialize)]
#[expect(missing_docs, reason = "they differ only in their number")]
pub enum Class {
    A,
    B,
    C,
    D,
    E,
    F,
    G,
    H,
    I,
    J,
    K,
    L,
    M,
    N,
    O,
    P,
}

const CLASSES: [Class; 16] = {
    use Class::*;
    [A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P]
};

/// A job.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Ticket {
    id: u64,
    created: Time,
    class: Class,
}

/// Ten servers. The work of a ticket grows with its class, from 0.5 to 1.5 on average.
#[derive(Coupled, Clone, Debug)]
#[devs(input(ticket: Ticket), output(done: Ticket), keep(ticket = |ticket| ticket.class))]
#[couple(self.ticket -> queue.job, queue.done -> self.done)]
pub struct Counter {
    queue: Queue<Ticket, ByJob<Ticket>>,
}

impl Counter {
    /// For tickets of this many classes.
    pub fn new(classes: usize) -> Self {
        let work = move |ticket: &Ticket, cx: &mut Context| {
            (0.5 + (f64::from(ticket.class as u8) + 0.5) / classes as f64)
                * (0.8 + 0.2 * cx.sample::<f64>(Exp1))
        };
        Self { queue: Queue::new(ByJob::new(work)).servers(10) }
    }
}

/// Eight tickets come in a unit of time.
#[derive(Coupled, Clone, Debug)]
#[couple(door.job -> counter.ticket, counter.done -> exit.job)]
pub struct Office<C = Counter> {
    door: Generator<Maker<Ticket>>,
    counter: C,
    exit: Sink<Ticket>,
}

/// An office for this many classes, at most 16.
///
/// # Errors
/// Never, as the rate is valid.
pub fn office<C>(classes: usize, counter: C) -> devs_core::Result<Office<C>> {
    let make = move |id, cx: &mut Context| Ticket {
        id,
        created: cx.now(),
        class: CLASSES[cx.rng().random_range(0..classes)],
    };
    Ok(Office {
        door: Generator::poisson(8.0)?.making(Maker::new(make)),
        counter,
        exit: Sink::new(),
    })
}
