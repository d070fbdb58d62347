use std::path::Path;

use devs_core::blocks::Queue;
use devs_core::entity::{EntityStructure, Folder, Pruning};
use devs_core::experiment::{Experiment, Goal};
use devs_core::frame::{Generator, Job, Transducer};
use devs_core::prelude::*;
use devs_core::rand_distr::Exp;

use super::{Outcome, stored};

#[derive(Entity, Coupled, Clone)]
#[devs(input(job: Job), output(done: Job))]
#[couple(self.job -> queue.job, queue.done -> self.done)]
struct Counter {
    #[devs(range = 1..=3)]
    clerks: usize,
    /// Jobs in each unit of time
    #[devs(default = 2.0, above = 0.0)]
    speed: f64,
    #[devs(init = Queue::new(Exp::new(speed)?).servers(clerks))]
    queue: Queue,
}

#[derive(Wiring)]
#[devs(member = Counter)]
#[couple(member.done -> neighbor.job)]
struct Onward;

#[derive(Entity, Alternatives)]
enum Service {
    Single(Counter),
    #[devs(name = "row", set(count, range = 2..=3), set(member.speed, default = 5.0))]
    Line(Network<Counter, Onward>),
}

#[derive(Entity, Coupled)]
#[devs(require(hall.count * hall.member.clerks <= 4))]
#[couple(door.job -> hall.job, hall.done -> exit.done)]
struct Office {
    #[devs(init = Generator::poisson(1.5)?)]
    door: Generator,
    hall: Service,
    #[devs(init = Transducer::new())]
    exit: Transducer,
}

fn design() -> devs_core::Result<Pruning> {
    let given = Pruning::new().set("hall.service", "row").set("hall.count", 2).set("hall.member.clerks", 2);
    Office::from_pruning(&given)?.to_pruning()
}

pub fn record(folder: &Path) -> Outcome {
    design()?.write(folder.join("design.json"))?;
    let base = Folder::open(folder.join("base"))?;
    base.save_structure("family", &EntityStructure::of::<Office>()?)?;
    base.save_pruning("express", &"clerks = 1\nspeed = 8".parse()?)?;
    base.save_pruning("office", &design()?)?;
    base.save_pruning("office", &"hall = { service = 'single', use = 'express' }".parse()?)?;
    Ok(())
}

#[test]
fn structures_and_prunings_open_whole() -> Outcome {
    let base = Folder::open(stored("base"))?;
    let revisions: Vec<_> = base.list()?.into_iter().map(|saved| (saved.name, saved.revision)).collect();
    assert_eq!(revisions, [("express".to_owned(), 1), ("family".to_owned(), 1), ("office".to_owned(), 2)]);
    assert_eq!([base.load_pruning("office@1")?, Pruning::read(stored("design.json"))?], [design()?, design()?]);
    let latest = Office::from_pruning(&base.load_pruning("office")?)?;
    assert!(matches!(latest.hall, Service::Single(Counter { clerks: 1, speed: 8.0, .. })));

    let mut structure = base.load_structure("family")?;
    assert_eq!(structure, EntityStructure::of::<Office>()?);
    let designs = structure.family().designs()?;
    assert_eq!((designs.count(), designs.named("row/count=2/clerks=2")?), (6, design()?));
    structure.delete("Service/service/row")?;
    assert_eq!(structure.family().sweep("hall.speed", [1.0, 2.0]).designs()?.count(), 6);
    Ok(())
}

#[test]
fn a_family_is_ranked() -> Outcome {
    let family = EntityStructure::of::<Office>()?.family().set("hall.service", "single");
    let results = Experiment::of_family::<Office>(family)?.until(100)?.replications(3).run()?;
    let worst = results.ranking("sojourn_mean", Goal::Maximize)[0].point;
    assert_eq!(results.points()[worst].parameter("hall.clerks"), Some(&1.into()));
    Ok(())
}
