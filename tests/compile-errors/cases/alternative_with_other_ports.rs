mod parts;

use devs_core::prelude::*;
use parts::*;

#[derive(Alternatives)]
enum Either {
    Server(Server),
    Source(Source), // mistake
}

fn main() {}
