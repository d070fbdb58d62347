//! A level that follows a timetable.

use devs_core::prelude::*;

/// Sends each value in turn, holds it for its time, and starts over.
#[derive(Atomic, Clone)]
#[devs(output(level: T))]
pub(crate) struct Roster<T: Message> {
    shifts: &'static [(f64, T)],
    next: usize,
}

impl<T: Message> Roster<T> {
    pub(crate) fn new(shifts: &'static [(f64, T)]) -> Self {
        Self { shifts, next: 0 }
    }
}

impl<T: Message> Behavior for Roster<T> {
    fn start(&mut self, _: &mut Context) -> Next {
        if self.shifts.is_empty() { Next::never() } else { Next::now() }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.level.send(self.shifts[self.next].1.clone());
    }

    fn internal(&mut self, _: &mut Context) -> Next {
        let length = self.shifts[self.next].0;
        self.next = (self.next + 1) % self.shifts.len();
        Next::after(length)
    }
}
