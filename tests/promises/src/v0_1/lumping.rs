use std::path::Path;

use devs_core::blocks::Sink;
use devs_core::frame::Transducer;
use devs_core::lump::{Observer, Unseen};
use devs_core::prelude::*;
use devs_core::records::{DateOrder, Reader, Unit};
use devs_core::report::Report;
use devs_core::validation::Validation;
use devs_lump_gen::{Holds, Lump, Method};
use serde::{Deserialize, Serialize};

use super::models::{Lamp, Lamps, Server, Shop, shop};
use super::{Outcome, assert_golden, in_words, stored};

pub fn record(folder: &Path) -> Outcome {
    let trace = folder.join("server.trace");
    let mut sim = Simulator::new(shop(0.5, Server::default())?)?.watch(Observer::<Server>::new("server", &trace).probe_depth(1))?;
    sim.run_to(150)?;
    sim.finish()?;
    for (name, method) in [("PhaseServer", Method::Phase), ("FlowServer", Method::Flow), ("DelayServer", Method::Delay)] {
        Lump::new(name).method(method).trace::<Server>(&trace).fit()?.write(folder.join(format!("{name}.in")))?;
    }
    let lamps = Lump::new("PopulationLamps").base("Lamps").method(Method::Population);
    let lamps = lamps.observe::<Lamps>(Simulator::new(Lamps::new([Lamp, Lamp]))?, "", 60);
    lamps.fit()?.write(folder.join("PopulationLamps.in"))?;

    let row = |job: u32| format!("{},{},{}\n", 2 * job + job % 2, 1 + job % 3, ["solved", "passed on"][job as usize % 2]);
    let log = folder.join("desk.csv");
    std::fs::write(&log, format!("arrival,duration,outcome\n{}", (0..80).map(row).collect::<String>()))?;
    for (name, method) in [("Desk", Method::Delay), ("Calls", Method::Resample)] {
        Lump::new(name).log(&log).method(method).fit()?.write(folder.join(format!("{name}.in")))?;
    }
    Ok(())
}

include!("stored/Calls.in");
include!("stored/DelayServer.in");
include!("stored/Desk.in");
include!("stored/FlowServer.in");
include!("stored/PhaseServer.in");
include!("stored/PopulationLamps.in");

#[derive(Coupled, Clone, Serialize, Deserialize)]
#[couple(calls.job -> desk.job, [desk.solved, desk.passed_on] -> exit.done, lamps.flash -> sink.job)]
pub struct Kept {
    phase: Shop<PhaseServer>,
    flow: Shop<FlowServer>,
    delay: Shop<DelayServer>,
    lamps: PopulationLamps,
    calls: Calls,
    desk: Desk,
    exit: Transducer,
    sink: Sink<()>,
}

pub fn half_way() -> devs_core::Result<Simulator<Kept>> {
    let mut sim = Simulator::new(Kept {
        phase: shop(0.5, PhaseServer::new())?,
        flow: shop(0.5, FlowServer::new().on_unseen(Unseen::Count))?,
        delay: shop(0.5, DelayServer::default())?,
        lamps: PopulationLamps::new(5),
        calls: Calls::new(),
        desk: Desk::new(),
        exit: Transducer::new(),
        sink: Sink::new(),
    })?;
    sim.run_to(50).map(|_| sim)
}

#[test]
fn kept_source_compiles_and_gives_the_same_run() -> Outcome {
    assert!(FlowServer::REPORT.contains("flow"));
    for mut sim in [half_way()?, Simulator::resume(stored("lumped.checkpoint"))?] {
        sim.run_to(200)?;
        assert_golden("lumped", in_words(&sim.measures()));
        assert!(sim.lumping().iter().any(|(path, lumping)| path == "lamps" && lumping.method == "population"));
    }
    Ok(())
}

#[test]
fn a_stored_trace_can_be_fitted_and_judged() -> Outcome {
    let lump = || Lump::new("Again").trace::<Server>(stored("server.trace")).tolerance(0.5);
    let phase = lump().method(Method::Phase).holds(Holds::Mean).intervals(2).merge_states(None).max_states(100).fit()?;
    assert_eq!(phase.report().is_homomorphism(), Some(false));
    let flow = lump().method("flow".parse()?).warm_up(1)?.public().fit()?;
    assert!(flow.source()?.contains("pub struct Again") && flow.report().states() > 0);

    let validation = Validation::until(2000)?.warm_up(100)?.replications(4).seed(2).tolerance("throughput", 0.1);
    let comparison = validation.compare(&shop(0.3, Server::default())?, &shop(0.3, flow.model::<Server>()?)?)?;
    comparison.assert_valid();
    let json = serde_json::to_value(&comparison)?;
    assert_eq!(json["base"]["measures"]["throughput"]["mean"], comparison.agreement("throughput").unwrap().base.mean);
    assert!(json["valid"] == true && json["method"] == "flow" && json["speedup"].is_f64());
    assert!(Report::new("Flow").comparison(&comparison).html().contains("throughput"));
    Ok(())
}

#[test]
fn a_log_is_read_and_checked() -> Outcome {
    let reader = Reader::new().arrival("arrival").time_unit(Unit::Seconds).date_order(DateOrder::DayFirst);
    let log = reader.read(stored("desk.csv"))?;
    assert_eq!((log.jobs().len(), log.summary().sojourn_mean), (80, Some(159.0 / 80.0)));
    assert_eq!(log.outcomes(), ["passed on", "solved"]);
    let check = Lump::new("Desk").log(stored("desk.csv")).reader(reader).split(0.5).seed(1).replications(3).check()?;
    assert_eq!(check.comparison().agreement("sojourn_mean").unwrap().base.mean, 2.0);
    Ok(())
}
