use std::path::Path;

use devs_core::blocks::Queue;
use devs_core::entity::{EntityStructure, ModelBase, Pruning, Synthesis};
use devs_core::frame::{Generator, Job, Transducer};

use super::{Outcome, stored};

const OFFICE: &str = r#"devs-structure = 2

[Office]
parts = { door = "Source", hall = "Service", exit = "Sink" }
couplings = ["door.job -> filter(any) -> hall.job", "hall.done -> exit.done"]
variables.rate = { default = 1.5, above = 0, help = "Jobs in a unit of time" }
require = ["rate < 9"]

[Service]
kinds = { single = "Counter", space = "Space" }

[Space]
group = "cellular"
member = "Counter"
variables = { extent = "1x1x2", growing = false }

[Counter]
variables = { clerks = { min = 1, max = 2 }, mood = { one_of = ["calm", "rushed"], default = "calm" } }
"#;

fn base() -> ModelBase {
    devs_core::model_base! {
        Source: Generator = Generator::poisson(rate)?,
        Counter: Queue = Queue::new(Exp::new(if mood == "calm" { 2.0 } else { 3.0 })?).servers(clerks),
        Sink: Transducer = Transducer::new(),
        fn any = |_: &Job| true,
    }
}

pub fn record(folder: &Path) -> Outcome {
    std::fs::write(folder.join("office.toml"), OFFICE)?;
    EntityStructure::read(folder.join("office.toml"))?.write(folder.join("office.json"))?;
    // By a relative path, which the source's comments repeat.
    let office = EntityStructure::read("src/v0_2/stored/office.toml")?;
    Ok(Synthesis::new("Office", &office, &base()).derive("Clone").write(folder.join("Office.in"))?)
}

#[test]
fn structures_open_whole_and_are_synthesised() -> Outcome {
    let office = EntityStructure::read(stored("office.toml"))?;
    assert_eq!(office, EntityStructure::read(stored("office.json"))?);
    assert_eq!(office.family().designs()?.count(), 4);
    let design = Pruning::new().set("hall.service", "single").set("hall.clerks", 2);
    assert!(Synthesis::new("One", &office, &base()).pruned(&design).public().source()?.contains("pub fn new()"));
    Ok(())
}
