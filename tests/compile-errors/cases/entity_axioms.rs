use devs_core::prelude::*;

#[derive(Entity, Atomic)]
struct Leaf;

impl Behavior for Leaf {}

#[derive(Entity, Alternatives)]
enum Nested {
    Leaf(Leaf),
    Deeper(Box<Nested>), // mistake
}

#[derive(Entity, Alternatives)]
enum Brothers {
    Plain(Leaf),
    #[devs(name = "plain")] // mistake
    Fancy(Leaf),
}

#[derive(Entity, Alternatives)]
#[devs(aspects)]
enum Views {
    Whole(Leaf), // mistake
}

#[derive(Entity, Coupled)]
#[couple()]
struct Hen {
    egg: Option<Box<Egg>>,
}

#[derive(Entity, Coupled)]
#[couple()]
struct Egg {
    hen: Hen, // mistake
}

fn main() {}
