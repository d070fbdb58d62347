mod parts;

use devs_core::prelude::*;
use parts::*;

#[derive(Coupled)]
#[couple(source.job -> server.job)]
struct Shop<S> { // mistake
    source: Source,
    server: S,
}

fn main() {}
