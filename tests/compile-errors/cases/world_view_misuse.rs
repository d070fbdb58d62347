use devs_core::prelude::*;
use devs_core::world_view::{Active, Agenda, world_view};

#[derive(Atomic)]
struct Mill {
    agenda: Agenda<Self>,
    stone: Active,
    sail: Active,
}

#[world_view(next_event)]
impl Mill {
    #[start]
    fn begin(sail: &mut Active) {} // mistake

    #[active]
    fn stone(&mut self) -> Next { // mistake
        Next::never()
    }

    #[active]
    #[when(true)] // mistake
    fn miller() -> Next {
        Next::never()
    }
}

#[derive(Atomic)]
struct Bank {
    agenda: Agenda<Self>,
    desks: Vec<bool>,
}

#[world_view(conditions, proper)] // mistake
impl Bank {
    #[when(some desk in self.desks, self.desks[desk])] // mistake
    fn serve(&mut self) {}

    #[when(self.desks.is_empty())]
    fn open(&mut self, desks: usize) {} // mistake

    #[stop] // mistake
    fn close(&mut self) {}
}

fn main() {}
