mod parts;

use devs_core::prelude::*;
use parts::*;

#[derive(Coupled)]
#[devs(output(done: Job))] // mistake
#[couple(source.job -> server.job)]
struct Shop {
    source: Source,
    server: Server,
}

fn main() {}
