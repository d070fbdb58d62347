use devs_core::prelude::*;

#[derive(Atomic)]
struct Plain;

impl Behavior for Plain {}

#[derive(Entity, Coupled)]
#[devs(require(sise > 2, size.pow(2) < 9))]
#[couple()]
struct Shop {
    #[devs(rnage = 1..=4)]
    size: u32,
    #[devs(default = 1, init = 2)]
    both: u32,
    plain: Plain,
    #[devs(skip)]
    opened: std::time::Instant,
    #[devs(variable)]
    prices: Vec<f64>,
}

#[derive(Entity, Coupled)]
struct Uncoupled {}

#[derive(Atomic)]
struct Forgetful {
    #[devs(default = 3)]
    size: u32,
}

impl Behavior for Forgetful {}

fn main() {}
