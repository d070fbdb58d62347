use devs_core::prelude::*;

#[derive(Atomic)]
struct Plain;

impl Behavior for Plain {}

#[derive(Entity, Coupled)]
#[devs(require(sise > 2, size.pow(2) < 9))] // mistake // mistake
#[couple()]
struct Shop {
    #[devs(rnage = 1..=4)] // mistake
    size: u32,
    #[devs(default = 1, init = 2)] // mistake
    both: u32,
    plain: Plain, // mistake
    #[devs(skip)]
    opened: std::time::Instant, // mistake
    #[devs(variable)]
    prices: Vec<f64>, // mistake
}

#[derive(Entity, Coupled)]
struct Uncoupled {} // mistake

#[derive(Atomic)]
struct Forgetful { // mistake
    #[devs(default = 3)]
    size: u32,
}

impl Behavior for Forgetful {}

fn main() {}
