mod parts;

use devs_core::prelude::*;
use parts::*;

#[derive(Coupled)]
#[couple(source.job -> server.work)] // mistake
struct Shop<S = Server> {
    source: Source,
    server: S,
}

fn main() {}
