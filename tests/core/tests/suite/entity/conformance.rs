//! An edited structure never runs as the unedited model.

use devs_core::blocks::Queue;
use devs_core::entity::{EntityStructure, Item, Pruning};
use devs_core::experiment::Experiment;
use devs_core::frame::{Generator, Transducer};
use devs_core::prelude::*;
use devs_core::rand_distr::Exp;

#[derive(Entity, Coupled, Debug)]
#[couple(door.job -> desk.job, desk.done -> exit.done)]
struct Bureau {
    #[devs(range = 1..=2)]
    clerks: usize,
    #[devs(init = Generator::poisson(0.5)?)]
    door: Generator,
    #[devs(init = Queue::new(Exp::new(1.0)?).servers(clerks))]
    desk: Queue,
    #[devs(init = Transducer::new())]
    exit: Transducer,
}

type Edit = fn(&mut EntityStructure) -> devs_core::Result<()>;

#[test]
fn each_edit_of_components_or_couplings_is_refused_by_name() {
    let cases: [(Edit, &str); 5] = [
        (|it| it.add("Bureau/parts", Item::entity("spare", "Spare")), "it has `spare`"),
        (|it| it.delete("Bureau/parts/exit").map(drop), "lacks the component `exit`"),
        (
            |it| it.couple("Bureau/parts", "desk.lost -> exit.done"),
            "adds the coupling `desk.lost -> exit.done`",
        ),
        (
            |it| it.couple("Bureau/parts", "door.job -> desk.job"),
            "adds the coupling `door.job -> desk.job`",
        ),
        (|it| it.deepen("Bureau/parts", Item::entity("hall", "Hall"), &["desk"]), "it has `hall`"),
    ];
    for (edit, cause) in cases {
        let mut structure = EntityStructure::of::<Bureau>().unwrap();
        edit(&mut structure).unwrap();
        let design = structure.family().designs().unwrap().get(0).unwrap();
        let pruned = structure.prune(&Pruning::new().set("clerks", 1)).unwrap();
        let experiment =
            Experiment::of_family::<Bureau>(structure.family()).unwrap().until(9).unwrap();
        for error in [
            Bureau::from_pruning(&design).err(),
            Bureau::from_pruning(&pruned).err(),
            experiment.run().err(),
        ] {
            let message = error.unwrap().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
    let mut narrowed = EntityStructure::of::<Bureau>().unwrap();
    narrowed.require("Bureau", "clerks == 2").unwrap();
    let design = narrowed.family().designs().unwrap().get(0).unwrap();
    assert_eq!(Bureau::from_pruning(&design).unwrap().clerks, 2);
}

#[test]
fn a_coupling_needs_ports_that_exist_also_after_saving() {
    let folder = tempfile::tempdir().unwrap();
    EntityStructure::of::<Bureau>().unwrap().write(folder.path().join("bureau.json")).unwrap();
    let mut structure = EntityStructure::read(folder.path().join("bureau.json")).unwrap();
    for (coupling, cause) in [
        ("desk.gone -> exit.done", "`desk` has no output `gone`; it has `done`, `lost`, `reneged`"),
        ("door.job -> desk.done", "`desk` has no input `done`; it has `job`"),
        ("self.job -> desk.job", "`self` has no input `job`; it has none"),
    ] {
        let message = structure.couple("Bureau/parts", coupling).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn an_empty_pruning_file_is_refused_unless_it_says_what_it_is() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("design.toml");
    for text in ["", " \n# nothing\n", "{}"] {
        std::fs::write(&file, text).unwrap();
        assert!(Pruning::read(&file).unwrap_err().to_string().contains("sets nothing"));
    }
    Pruning::new().write(&file).unwrap();
    assert_eq!(Pruning::read(&file).unwrap(), Pruning::new());
}
