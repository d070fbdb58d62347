#[path = "src/model.rs"]
mod model;

use devs_core::Simulator;
use devs_lump_gen::Lump;
use model::{Line, line, shop};

fn main() -> devs_core::Result<()> {
    let base = Simulator::new(shop(line())?)?;
    Lump::new("LumpedLine").base("Line").observe::<Line>(base, "line", 50_000).build()?;
    Ok(())
}
