mod parts;

use devs_core::prelude::*;
use parts::*;

#[derive(Coupled)]
#[devs(like = Server)]
#[couple(self.job -> inner.job, inner.done -> self.done)]
struct Wrapper { // mistake
    inner: Server,
}

fn main() {}
