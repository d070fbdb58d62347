mod parts;

use devs_core::prelude::*;
use parts::*;

#[derive(Coupled)]
#[devs(input(job: Job), output(done: Job))]
#[couple(source.job -> server.job)]
#[couple(self.job -> self.done)] // mistake
struct Shop {
    source: Source,
    server: Server,
}

fn main() {}
