mod parts;

use devs_core::prelude::*;
use parts::*;

#[derive(Coupled)]
#[couple(source.job -> server.job)]
struct Shop {
    source: Source,
    server: Job, // mistake
}

fn main() {}
