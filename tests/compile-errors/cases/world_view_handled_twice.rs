use devs_core::prelude::*;
use devs_core::world_view::{Agenda, world_view};

struct Tick;

#[derive(Atomic)]
struct Clock {
    agenda: Agenda<Self, Tick>,
}

#[world_view(conditions)]
impl Clock {
    #[start]
    fn begin(&mut self) {
        self.agenda.set(Tick, 1);
    }

    #[alarm(Tick)]
    fn turn(&mut self) {}

    #[alarm(Tick)] // mistake
    fn chime(&mut self) {}
}

fn main() {}
