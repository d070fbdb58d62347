//! generator -> server -> transducer

mod model;

fn main() -> devs_core::Result<()> {
    let mut sim = devs_core::Simulator::new(model::shop(model::Server::default())?)?;
    sim.run_to(100_000)?;
    sim.measures().iter().for_each(|(name, value)| println!("{name}: {value}"));
    Ok(())
}
