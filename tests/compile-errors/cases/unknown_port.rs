mod parts;

use devs_core::prelude::*;
use parts::*;

#[derive(Coupled)]
#[couple(source.job -> server.jbo)] // mistake
struct Shop {
    source: Source,
    server: Server,
}

fn main() {}
