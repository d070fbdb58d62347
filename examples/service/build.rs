#[path = "src/model.rs"]
mod model;

use devs_core::{Settings, Simulator};
use devs_lump_gen::{Lump, Method};
use model::{Service, cluster, generated_traffic};

fn main() -> devs_core::Result<()> {
    let base = cluster(&generated_traffic()?, Service::default());
    let simulator = Simulator::with_settings(base, Settings::new().seed(u64::MAX))?;
    Lump::new("LumpedService")
        .method(Method::Delay)
        .observe::<Service>(simulator, "service", 5_000)
        .build()
        .map(drop)
}
