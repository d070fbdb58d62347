//! An M/M/c queue, with all that the runner offers: see `queues --help`.
//!
//! ```text
//! source --job--> queue --done--> exit
//! ```

use std::path::PathBuf;

use devs_core::Result;
use devs_core::blocks::Queue;
use devs_core::experiment::Experiment;
use devs_core::frame::{Generator, Transducer};
use devs_core::prelude::*;
use devs_core::rand_distr::Exp;
use devs_core::records::Reader;
use serde::{Deserialize, Serialize};

#[derive(Coupled, Serialize, Deserialize)]
#[couple(source.job -> queue.job, queue.done -> exit.done)]
struct Shop {
    source: Generator,
    queue: Queue,
    exit: Transducer,
}

#[derive(Parameters)]
struct Design {
    /// Jobs that arrive in each unit of time
    #[devs(default = 2.4, above = 0.0)]
    arrival_rate: f64,
    /// Jobs that one server can do in each unit of time
    #[devs(default = 1.0, above = 0.0)]
    service_rate: f64,
    #[devs(default = 3, range = 1..=100_000)]
    servers: usize,
    /// Room for jobs, waiting or in service
    #[devs(range = 1..)]
    capacity: Option<usize>,
    /// A log whose arrivals take the place of the Poisson ones
    arrivals: Option<PathBuf>,
}

fn shop(design: &Design) -> Result<Shop> {
    let source = match &design.arrivals {
        Some(file) => Generator::recorded(Reader::new().arrivals_only().read(file)?.arrivals())?,
        None => Generator::poisson(design.arrival_rate)?,
    };
    let mut queue = Queue::new(Exp::new(design.service_rate)?).servers(design.servers);
    if let Some(jobs) = design.capacity {
        queue = queue.capacity(jobs);
    }
    Ok(Shop { source, queue, exit: Transducer::new() })
}

fn main() -> Result<()> {
    Experiment::with_checkpoints(shop)?.until(50_000)?.main()
}
