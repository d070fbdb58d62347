use devs_core::prelude::*;

#[derive(Clone)]
struct Secret;

#[derive(Atomic)]
#[devs(input(secret: Secret))] // mistake
struct Sink;

impl Behavior for Sink {}

fn main() {}
