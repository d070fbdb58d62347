mod model;

use devs_core::experiment::Experiment;
use devs_core::frame::Generator;
use devs_core::prelude::*;
use model::{Shop, line, shop};

#[derive(Parameters)]
struct Traffic {
    /// Jobs in each unit of time
    #[devs(default = 0.5, above = 0.0)]
    rate: f64,
}

fn build(traffic: &Traffic) -> devs_core::Result<Shop> {
    Ok(Shop { generator: Generator::poisson(traffic.rate)?, ..shop(line())? })
}

fn main() -> devs_core::Result<()> {
    Experiment::new(build)?.until(20_000)?.warm_up(500)?.main()
}
