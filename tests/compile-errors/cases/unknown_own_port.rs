mod parts;

use devs_core::prelude::*;
use parts::*;

#[derive(Coupled)]
#[devs(output(done: Job))]
#[couple(source.job -> server.job)]
#[couple(server.done -> self.don)] // mistake
struct Shop {
    source: Source,
    server: Server,
}

fn main() {}
