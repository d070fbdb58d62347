#[path = "src/model.rs"]
mod model;

use devs_core::Simulator;
use devs_lump_gen::Lump;
use model::{Server, shop};

fn main() -> devs_core::Result<()> {
    let base = Simulator::new(shop(Server::default())?)?;
    Lump::new("LumpedServer").observe::<Server>(base, "server", 500_000).build()?;
    Ok(())
}
