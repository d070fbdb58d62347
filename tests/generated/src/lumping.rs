//! How each model is lumped: by `build.rs` to be compiled, and again by the tests to run at once.

use devs_core::Result;
use devs_core::lump::Observable;
use devs_lump_gen::{Lump, Method};

use crate::models::{Babbler, END, Fed, Lamp, Lamps, Server, Vault, fed};

/// It is checked in, to show that later releases read it. If it is missing, `build.rs` records it.
pub(crate) const STORED_TRACE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/server.trace");

pub(crate) const NAMES: [&str; 10] = [
    "PhaseServer",
    "FlowServer",
    "DelayServer",
    "StoredServer",
    "PopulationLamps",
    "SteadyBabbler",
    "ErraticBabbler",
    "PhaseVault",
    "FlowVault",
    "DelayVault",
];

pub(crate) fn lump(name: &str) -> Result<Lump> {
    let by = |method| Lump::new(name).method(method).tolerance(1.0).public();
    match name {
        "PhaseServer" => observe(by(Method::Phase).intervals(2), Server::default()),
        "FlowServer" => observe(by(Method::Flow), Server::default()),
        "DelayServer" => observe(by(Method::Delay), Server::default()),
        "StoredServer" => Ok(by(Method::Flow).trace::<Server>(STORED_TRACE)),
        "PopulationLamps" => {
            observe(by(Method::Population).base("Lamps"), Lamps::new(vec![Lamp::default(); 4]))
        }
        "SteadyBabbler" => observe(by(Method::Phase), Babbler::new(false)),
        "ErraticBabbler" => observe(by(Method::Phase), Babbler::new(true)),
        "PhaseVault" => observe(by(Method::Phase), Vault::default()),
        "FlowVault" => observe(by(Method::Flow), Vault::default()),
        "DelayVault" => observe(by(Method::Delay), Vault::default()),
        _ => panic!("there is no lumped model `{name}`"),
    }
}

fn observe<B: Observable + Fed>(lump: Lump, base: B) -> Result<Lump> {
    Ok(lump.observe::<B>(fed::<B, B>(base, 0)?, "", END))
}
