mod parts;

use devs_core::prelude::*;
use parts::*;

#[derive(Coupled)]
#[devs(output(done: Job))]
#[couple(
    source.job -> first.jbo, // mistake
    source.job -> second.job,
    second.load -> third.job, // mistake
    third.done -> third.job, // mistake
    nobody.done -> self.done, // mistake
)]
struct Shop {
    source: Source,
    first: Server,
    second: Server,
    third: Server,
    count: usize, // mistake
}

fn main() {}
