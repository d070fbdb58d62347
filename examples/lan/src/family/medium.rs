//! A transmission system for stations that may break off.

use std::collections::VecDeque;

use devs_core::prelude::*;

use crate::model::SENSING_DELAY;

/// Answers each check of the carrier, and announces collisions and that it has fallen silent.
#[derive(Atomic, Clone, Default)]
#[devs(input(start: (), stop: (), check: ()), output(available: bool, collision: ()))]
pub struct Medium {
    /// The number of transmissions that the stations sense.
    carriers: usize,
    /// What has happened, and is not sensed yet.
    coming: VecDeque<Change>,
    is_asked: bool,
}

#[derive(Clone, Copy)]
struct Change {
    sensed: Time,
    starts: usize,
    stops: usize,
}

impl Medium {
    fn schedule(&self) -> Next {
        let change = self.coming.front().map_or(Time::INFINITY, |change| change.sensed);
        if self.is_asked { Next::now() } else { Next::at(change) }
    }

    fn carriers_after(&self, change: Change) -> usize {
        (self.carriers + change.starts).saturating_sub(change.stops)
    }
}

impl Behavior for Medium {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        let sensed = cx.now() + Time::from_units(SENSING_DELAY);
        let (starts, stops) = (input.start.len(), input.stop.len());
        match self.coming.back_mut() {
            Some(last) if last.sensed == sensed => {
                (last.starts, last.stops) = (last.starts + starts, last.stops + stops);
            }
            _ if starts + stops > 0 => self.coming.push_back(Change { sensed, starts, stops }),
            _ => {}
        }
        self.is_asked = !input.check.is_empty();
        self.schedule()
    }

    fn output(&self, out: &mut Outputs<Self>) {
        if self.is_asked {
            return out.available.send(self.carriers == 0);
        }
        match self.carriers_after(self.coming[0]) {
            0 => out.available.send(true),
            2.. if self.coming[0].starts > 0 => out.collision.send(()),
            _ => {}
        }
    }

    fn internal(&mut self, _: &mut Context) -> Next {
        if !std::mem::take(&mut self.is_asked)
            && let Some(change) = self.coming.pop_front()
        {
            self.carriers = self.carriers_after(change);
        }
        self.schedule()
    }
}
