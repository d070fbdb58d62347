use devs_core::prelude::*;

#[derive(Parameters)]
struct Design {
    #[devs(default = 2.5)] // mistake
    servers: usize,
    #[devs(rnage = 1..9)] // mistake
    room: usize,
    routes: Vec<usize>, // mistake
}

#[derive(Parameters)]
enum Order { // mistake
    Fifo,
}

#[derive(Parameter)]
struct Rate(f64); // mistake

fn main() {}
