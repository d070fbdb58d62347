use devs_core::prelude::*;
use devs_core::world_view::{Agenda, world_view};

enum Alarm {
    Arrival,
    Inspection,
    Done,
}

#[derive(Clone, Copy, PartialEq)]
enum Status {
    Idle,
    Busy,
}

#[derive(Atomic)]
struct Server {
    agenda: Agenda<Self, Alarm>,
    waiting: u32,
    status: Status,
}

#[world_view(conditions)]
impl Server {
    #[alarm(Alarm::Arrival)] // mistake
    fn arrive(&mut self) {
        self.waiting += 1;
        self.agenda.set(Alarm::Arrival, 1);
    }

    #[alarm(Alarm::Inspection)] // mistake
    fn inspect(&mut self) {
        self.agenda.set(Alarm::Done, 1);
    }

    #[alarm(Alarm::Done)]
    fn finish(&mut self) {}

    #[when(self.status == Status::Idle && self.status == Status::Busy)] // mistake
    fn undecided(&mut self) {}

    #[when(self.waiting > 3 && self.waiting < 4)] // mistake
    fn between(&mut self) {}

    #[when(self.status == Status::Idle)] // mistake
    fn forgetful(&mut self) {
        self.waiting = 0;
    }

    #[when(self.waiting > 0)] // mistake
    fn wrong_sign(&mut self) {
        self.waiting += 1;
    }
}

fn main() {}
