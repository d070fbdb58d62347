use devs_core::prelude::*;

#[derive(Atomic)]
struct Tank {
    #[devs(keep)]
    level: f64, // mistake
}

impl Behavior for Tank {}

fn main() {}
