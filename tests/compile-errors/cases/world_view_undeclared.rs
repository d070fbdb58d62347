use devs_core::prelude::*;
use devs_core::world_view::{Active, Agenda, world_view};

#[derive(Atomic)]
struct Mill {
    agenda: Agenda<Self>,
    grain: u32,
    flour: u32,
    is_windy: bool,
    stone: Active,
    miller: Active,
}

#[world_view(activity_scanning)]
impl Mill {
    #[active]
    #[when(*grain > 0 && *is_windy)] // mistake
    fn stone(grain: &mut u32) -> Next {
        *grain -= 1;
        *flour += 1; // mistake
        Next::after(1)
    }

    #[active]
    fn miller(flour: &u32) -> Next {
        *flour = 0; // mistake
        Next::after(8)
    }
}

fn main() {}
