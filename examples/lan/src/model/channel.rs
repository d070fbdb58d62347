//! The transmission system.

use std::collections::VecDeque;
use std::ops::Range;

use devs_core::prelude::*;

use super::SENSING_DELAY;

/// Answers each check of the carrier, and announces collisions and that it has fallen silent.
#[derive(Atomic, Clone, Default)]
#[devs(input(transmit: u32, check: ()), output(available: bool, collision: ()))]
pub struct Channel {
    /// When the stations sense the transmissions that are under way.
    carrier: Option<Range<Time>>,
    /// When they will sense each collision.
    collisions: VecDeque<Time>,
    /// The answer that a check is waiting for.
    answer: Option<bool>,
}

impl Channel {
    fn schedule(&self) -> Next {
        let silence = self.carrier.as_ref().map_or(Time::INFINITY, |carrier| carrier.end);
        if self.answer.is_some() {
            Next::now()
        } else {
            Next::at(*self.collisions.front().unwrap_or(&silence))
        }
    }
}

impl Behavior for Channel {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        let sensed = cx.now() + Time::from_units(SENSING_DELAY);
        for length in &input.transmit {
            let ends = sensed + Time::from_units(*length);
            match &mut self.carrier {
                None => self.carrier = Some(sensed..ends),
                Some(carrier) => {
                    carrier.end = carrier.end.max(ends);
                    if self.collisions.back() != Some(&sensed) {
                        self.collisions.push_back(sensed);
                    }
                }
            }
        }
        if !input.check.is_empty() {
            self.answer =
                Some(!self.carrier.as_ref().is_some_and(|carrier| carrier.contains(&cx.now())));
        }
        self.schedule()
    }

    fn output(&self, out: &mut Outputs<Self>) {
        match self.answer {
            Some(is_free) => out.available.send(is_free),
            None if self.collisions.is_empty() => out.available.send(true),
            None => out.collision.send(()),
        }
    }

    fn internal(&mut self, _: &mut Context) -> Next {
        if self.answer.take().is_none() && self.collisions.pop_front().is_none() {
            self.carrier = None;
        }
        self.schedule()
    }
}
