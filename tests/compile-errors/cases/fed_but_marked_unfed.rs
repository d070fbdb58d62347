mod parts;

use devs_core::prelude::*;
use parts::*;

#[derive(Coupled)]
#[devs(unfed(server.job))] // mistake
#[couple(source.job -> server.job)]
struct Shop {
    source: Source,
    server: Server,
}

fn main() {}
