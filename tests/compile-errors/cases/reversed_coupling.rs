mod parts;

use devs_core::prelude::*;
use parts::*;

#[derive(Coupled)]
#[couple(server.job -> source.job)] // mistake
struct Shop {
    source: Source,
    server: Server,
}

fn main() {}
