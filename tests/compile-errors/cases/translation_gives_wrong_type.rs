mod parts;

use devs_core::prelude::*;
use parts::*;

#[derive(Coupled)]
#[couple(source.job -> map(|_| 1.5_f64) -> server.job)] // mistake
struct Shop {
    source: Source,
    server: Server,
}

fn main() {}
