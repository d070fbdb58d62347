use devs_core::prelude::*;
use devs_core::world_view::{Agenda, world_view};

enum Alarm {
    Tick,
    Tock,
}

#[derive(Atomic)]
#[devs(input(wind: ()))]
struct Clock {
    agenda: Agenda<Self, Alarm>,
}

#[world_view(conditions)] // mistake: no action for the alarm `Tock`
impl Clock { // mistake: none for the input `wind`
    #[start]
    fn begin(&mut self) {
        self.agenda.set(Alarm::Tick, 1);
    }

    #[alarm(Alarm::Tick)]
    fn tick(&mut self) {
        self.agenda.set(Alarm::Tock, 1);
    }
}

fn main() {}
