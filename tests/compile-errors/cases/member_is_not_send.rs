use std::rc::Rc;

use devs_core::group::Parallel;
use devs_core::prelude::*;

#[derive(Atomic)]
struct Sharing(Rc<u32>);

impl Behavior for Sharing {}

fn main() {
    let group: Broadcast<Sharing> = Broadcast::new([Sharing(Rc::new(1))]);
    let _ = Parallel::new(group); // mistake
}
