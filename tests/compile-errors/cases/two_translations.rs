use devs_core::frame::{Generator, Transducer};
use devs_core::prelude::*;

#[derive(Coupled)]
#[couple(source.job -> filter(|job| job.serial > 9) -> map(|job| *job) -> sink.done)] // mistake
struct Shop {
    source: Generator,
    sink: Transducer,
}

fn main() {}
