use devs_core::prelude::*;

#[derive(Atomic)]
struct Idle; // mistake

fn main() {}
