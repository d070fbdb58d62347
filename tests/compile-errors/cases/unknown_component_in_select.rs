mod parts;

use devs_core::prelude::*;
use parts::*;

#[derive(Coupled)]
#[devs(select(server, sorce))] // mistake
#[couple(source.job -> server.job)]
struct Shop {
    source: Source,
    server: Server,
}

fn main() {}
