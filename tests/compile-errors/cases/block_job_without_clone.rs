use devs_core::blocks::Queue;
use devs_core::prelude::*;

struct Order;

#[derive(Coupled)]
#[devs(unfed(desk.job))]
struct Shop {
    desk: Queue<Order>, // mistake
}

fn main() {}
