//! The transmission system.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use devs_core::prelude::*;

use super::SENSING_DELAY;

/// Answers each check of the carrier, and announces collisions and that it has fallen silent.
#[derive(Atomic, Clone, Default)]
#[devs(input(transmit: u32, check: ()), output(available: bool, collision: ()))]
pub struct Channel {
    /// When each transmission will begin to be sensed, and when it will cease to be.
    pending: BinaryHeap<Reverse<(Time, Time)>>,
    /// When the channel will fall silent, while some transmission is sensed.
    busy_until: Option<Time>,
    /// Whether a check awaits its answer.
    checked: bool,
    /// What the next event will bring.
    upcoming: Event,
}

#[derive(Clone, Copy, Default)]
enum Event {
    #[default]
    Answer,
    Signal {
        collides: bool,
    },
    Silence,
}

impl Channel {
    fn schedule(&mut self) -> Next {
        let signal = self.pending.peek().map_or(Time::INFINITY, |Reverse((begins, _))| *begins);
        let next;
        (self.upcoming, next) = match self.busy_until {
            _ if self.checked => (Event::Answer, Next::now()),
            Some(silence) if silence <= signal => (Event::Silence, Next::at(silence)),
            busy => (Event::Signal { collides: busy.is_some() }, Next::at(signal)),
        };
        next
    }
}

impl Behavior for Channel {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        let sensed = cx.now() + Time::from_units(SENSING_DELAY);
        self.pending.extend(
            input
                .transmit
                .iter()
                .map(|length| Reverse((sensed, sensed + Time::from_units(*length)))),
        );
        self.checked |= !input.check.is_empty();
        self.schedule()
    }

    fn output(&self, out: &mut Outputs<Self>) {
        match self.upcoming {
            Event::Answer => out.available.send(self.busy_until.is_none()),
            Event::Silence => out.available.send(true),
            Event::Signal { collides } => out.collision.extend(collides.then_some(())),
        }
    }

    fn internal(&mut self, _: &mut Context) -> Next {
        match self.upcoming {
            Event::Answer => self.checked = false,
            Event::Silence => self.busy_until = None,
            Event::Signal { .. } => {
                let ceases = self.pending.pop().map(|Reverse((_, ceases))| ceases);
                self.busy_until = self.busy_until.max(ceases);
            }
        }
        self.schedule()
    }
}
