//! An atomic model's functions as plain data, which both simulators run.

use std::sync::{Arc, Mutex};

/// Values with their ports. The inputs are `x` and `y`, and the outputs `p` and `q`.
pub(super) type Messages = Vec<(char, u32)>;

pub(super) type Log = Arc<Mutex<Vec<Record>>>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Internal,
    External,
    Confluent,
}

/// All that a transition was told.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Record {
    pub(super) model: usize,
    pub(super) kind: Kind,
    pub(super) time: f64,
    pub(super) elapsed: f64,
    pub(super) remaining: f64,
    pub(super) bag: Messages,
}

#[derive(Clone, Copy)]
pub(super) enum Answer {
    Hold(f64),
    Passivate,
    Continue,
}

/// Its state is a hash of all that it has seen, and decides all that it does.
#[derive(Clone)]
pub(super) struct Script {
    pub(super) id: usize,
    pub(super) state: u64,
    /// The holds left, so that every run ends.
    pub(super) fuel: u32,
    pub(super) first_hold: f64,
    pub(super) initial_elapsed: f64,
    pub(super) has_own_confluent: bool,
    pub(super) log: Log,
}

impl Script {
    pub(super) fn output(&self) -> Messages {
        let message = |number| {
            let word = stir(self.state, number);
            (if word.is_multiple_of(2) { 'p' } else { 'q' }, (word / 2 % 1000) as u32)
        };
        (0..self.state % 4).map(message).collect()
    }

    pub(super) fn transition(
        &mut self,
        kind: Kind,
        [time, elapsed, remaining]: [f64; 3],
        mut bag: Messages,
    ) -> Answer {
        bag.sort_by_key(|(port, _)| *port);
        let words = bag.iter().map(|(_, value)| u64::from(*value));
        self.state = words.fold(stir(self.state, elapsed as u64), stir);
        self.log.lock().unwrap().push(Record {
            model: self.id,
            kind,
            time,
            elapsed,
            remaining,
            bag,
        });
        match stir(self.state, 99) % 10 {
            0..3 if kind == Kind::External => Answer::Continue,
            3 => Answer::Passivate,
            _ if self.fuel == 0 => Answer::Passivate,
            choice => {
                self.fuel -= 1;
                Answer::Hold([0.0, 1.0, 0.0, 2.0, 1.0][choice as usize % 5])
            }
        }
    }
}

fn stir(state: u64, word: u64) -> u64 {
    (state ^ word).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 17
}
