use devs_core::prelude::*;

#[derive(Atomic)]
#[devs(input(job: u32, job: u64))] // mistake
struct Sink;

impl Behavior for Sink {}

fn main() {}
