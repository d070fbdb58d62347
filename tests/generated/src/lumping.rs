//! How each model is lumped: by `build.rs` to be compiled, and again by the tests to run at once.

use devs_core::Result;
use devs_core::lump::Observable;
use devs_lump_gen::{Lump, Method, code};

use crate::models::{
    Answer, Babbler, Boiler, Desk, Dock, END, Fed, Kiln, Lamp, Lamps, Question, Server, Vault, fed,
};

/// It is checked in, to show that later releases read it. If it is missing, `build.rs` records it.
pub(crate) const STORED_TRACE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/server.trace");

pub(crate) const NAMES: [&str; 17] = [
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
    "TreeVault",
    "SharedServer",
    "TreeDesk",
    "SharedDesk",
    "TreeKiln",
    "RankedDock",
    "RecurrentBoiler",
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
        "TreeVault" => observe(by(Method::Tree).explore(2_000), Vault::default()),
        "SharedServer" => observe(by(Method::Shared).explore(2_000), Server::default()),
        "TreeDesk" => observe(answering(by(Method::Tree)), Desk::default()),
        "SharedDesk" => observe(answering(by(Method::Shared)), Desk::default()),
        "TreeKiln" => observe(by(Method::Tree).tolerance(0.1).explore(5_000), Kiln::default()),
        "RankedDock" => observe(by(Method::Ranked).explore(2_000), Dock::default()),
        "RecurrentBoiler" => observe(by(Method::Recurrent).explore(1), Boiler::default()),
        _ => panic!("there is no lumped model `{name}`"),
    }
}

fn answering(lump: Lump) -> Lump {
    lump.explore(2_000)
        .identify_jobs(|question: &Question| question.number)
        .identify_jobs(|answer: &Answer| answer.number)
        .feature("*/ \"odd\"\n", code!(|question: &Question| question.number % 2))
        .respond(code!(|question: &Question, drawn: &Answer, _| Answer {
            number: question.number,
            ..drawn.clone()
        }))
}

fn observe<B: Observable + Fed>(lump: Lump, base: B) -> Result<Lump> {
    Ok(lump.observe::<B>(fed::<B, B>(base, 0)?, "", END))
}
