mod parts;

use devs_core::prelude::*;
use parts::*;

#[derive(Coupled)]
#[couple(source.job -> server.job)]
#[couple(server.load -> backup.job)] // mistake
struct Shop {
    source: Source,
    server: Server,
    backup: Server,
}

fn main() {}
