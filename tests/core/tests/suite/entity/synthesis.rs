//! Structures that people write, and what a synthesis refuses. The crate `synthesized` compiles its source.

use devs_core::blocks::Queue;
use devs_core::entity::{EntityStructure, ModelBase, Pruning, Synthesis};
use devs_core::frame::{Generator, Job, Transducer};
use devs_core::group::Neighborhood;
use devs_core::prelude::*;
use devs_core::{ErrorKind, Result, model_base};

#[derive(Entity, Atomic, Clone, Debug)]
#[devs(input(number: u32), output(echo: u32))]
struct Cell {
    #[devs(default = 1)]
    size: u32,
    #[devs(inherit, default = 1)]
    depth: u32,
}

impl Behavior for Cell {}

const PLANT: &str = r#"[Plant]
parts = { door = "Source", desk = "Desk", exit = "Sink" }
couplings = [
    "door.job -> desk.job",
    "desk.done -> exit.done",
]
"#;

fn base() -> ModelBase {
    model_base! {
        Source: Generator = Generator::every(1)?,
        Desk: Queue<Job, Time> = Queue::new(Time::new(1)?),
        Sink: Transducer = Transducer::new(),
        Cell,
        fn odd = |number: &u32| number % 2 == 1,
    }
}

fn read(bytes: impl AsRef<[u8]>) -> Result<EntityStructure> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("plant.toml"), bytes).unwrap();
    EntityStructure::read(folder.path().join("plant.toml"))
}

fn source(text: &str) -> Result<String> {
    Synthesis::new("Made", &read(text)?, &base()).source()
}

#[test]
fn each_mistake_in_a_file_is_named_with_its_line() {
    for (old, new, says) in [
        ("desk.job", "desk.jobs", &["plant.toml:4", "no input `jobs`; it has `job`"][..]),
        ("exit.done", "exot.done", &["line 5", "no `exot`; there are `door`, `desk`, `exit`"]),
        ("desk.done -> exit.done", "exit.done -> desk.job", &["plant.toml:5", "wrong direction"]),
        ("exit.done", "desk.job", &["plant.toml:5", "coupled to itself"]),
        ("desk.done -> exit.done", "door.job -> desk.job", &["plant.toml:5", "written twice"]),
        (
            "\"desk.done -> exit.done\",",
            "",
            &["plant.toml:3", "nothing feeds `exit.done`", "unfed"],
        ),
        ("-> exit", "-> filter(odd) -> exit", &["plant.toml:5", "the function takes `u32`"]),
        (
            "-> exit",
            "-> filter(|_| exit(1)) -> exit",
            &["plant.toml:5", "no function", "it has `odd`"],
        ),
        (
            "\"Sink\"",
            "\"Snik\"",
            &["plant.toml:2", "leaf `exit`", "`Source`, `Desk`, `Sink`, `Cell`"],
        ),
        ("couplings", "coupling", &["line 3", "the keys here are parts, couplings"]),
        ("\"Desk\"", "Desk", &["line 2", "text needs quotes"]),
        ("\"Desk\"", "\"Plant\"", &["line 2", "`Plant` holds itself"]),
        ("[Plant]", "[Dusk]\nvariables.size = 2\n[Plant]", &["line 3", "only one can be the root"]),
        (
            "[Plant]",
            "[Desk]\nvariables.size = { default = 2, min = 3 }\n[Plant]",
            &["line 2", "cannot be 2"],
        ),
    ] {
        let message = source(&PLANT.replacen(old, new, 1)).unwrap_err().to_string();
        assert!(says.iter().all(|part| message.contains(part)), "{new}: {message}");
    }
    let with_cell = PLANT.replace("\"Sink\"", "\"Cell\"").replace("exit.done", "exit.number");
    assert!(source(&with_cell).unwrap_err().to_string().contains("but `exit.number` takes `u32`"));
    let slip = source(&(with_cell + "[Cell]\nvariables.sise = 2")).unwrap_err().to_string();
    assert!(slip.contains("plant.toml:7") && slip.contains("no variable `sise`"), "{slip}");
}

#[test]
fn a_file_is_read_as_editors_save_it_and_survives_json() {
    let plain = read(PLANT).unwrap();
    let utf16: Vec<u8> =
        format!("\u{feff}{PLANT}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(read(utf16).unwrap(), plain);
    assert_eq!(read(format!("\u{feff}# note\r\n{}", PLANT.replace('\n', "\r\n"))).unwrap(), plain);
    let folder = tempfile::tempdir().unwrap();
    plain.write(folder.path().join("saved")).unwrap();
    assert_eq!(EntityStructure::read(folder.path().join("saved")).unwrap(), plain);
}

#[test]
fn a_few_lines_cannot_stand_for_a_huge_structure() {
    let level =
        |level: u32| format!("[M{level}]\nparts = {{ a = \"M{0}\", b = \"M{0}\" }}\n", level + 1);
    assert_eq!(read((0..60).map(level).collect::<String>()).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn the_retrieval_rules_choose_the_model() {
    let structure = read(PLANT.replace("\"Desk\"", "\"Desk2\"")).unwrap();
    let made = |base: ModelBase| Synthesis::new("Made", &structure, &base).source().unwrap();
    assert!(made(base()).contains("desk: Queue<Job, Time>"));
    let both = model_base! {
        Source: Generator = Generator::every(1)?,
        door: Generator = Generator::every(2)?,
        Desk: Queue<Job, Time> = Queue::new(Time::new(3)?),
        Desk2: Queue<Job, Time> = Queue::new(Time::new(4)?),
        Sink: Transducer = Transducer::new(),
    };
    let source = made(both);
    assert!(source.contains("every(2)") && source.contains("new(3)"), "{source}");
    assert!(source.contains("// warning: `Desk2` takes the model `Desk`"), "{source}");
}

#[test]
fn an_edit_that_would_change_what_is_inherited_is_refused() {
    #[derive(Entity, Coupled)]
    #[devs(unfed(cell.number))]
    #[couple()]
    struct Room {
        #[devs(default = 5)]
        depth: u32,
        cell: Cell,
    }
    #[derive(Entity, Coupled)]
    #[devs(unfed(cell.number))]
    #[couple()]
    struct House {
        room: Room,
        cell: Cell,
    }
    let mut house = EntityStructure::of::<House>().unwrap();
    house.flatten("House/parts/room").unwrap();
    let refusal = Synthesis::new("Flat", &house, &ModelBase::new()).source().unwrap_err();
    assert!(refusal.to_string().contains("inherits `depth`"), "{refusal}");
}

#[test]
fn prunings_reach_spaces_of_any_dimension_growing_ones_and_influencees() {
    let cell = || Cell { size: 1, depth: 1 };
    let pruned = |text: &str| Cellular::<Cell>::from_pruning(&text.parse().unwrap());
    let mut growing: Cellular<Cell> =
        Cellular::growing(Neighborhood::new([[0, 1], [2, -1]]), cell()).unwrap();
    growing.place(&[0, 0], cell()).unwrap();
    let wrapped =
        Cellular::wrapped(&[3, 4, 5], Neighborhood::moore(3).unwrap(), |_| cell()).unwrap();
    let line = Cellular::bounded(&[7], Neighborhood::von_neumann(1), |_| cell()).unwrap();
    for (text, written) in [
        ("rows = 1\ncolumns = 1\ngrowing = true\noffsets = '0,1; 2,-1'", growing),
        ("extent = '3x4x5'\nwrapped = true\nneighborhood = 'moore'", wrapped),
        ("extent = 7", line),
    ] {
        assert_eq!(format!("{:?}", pruned(text).unwrap()), format!("{written:?}"));
        let again = Cellular::<Cell>::from_pruning(&written.to_pruning().unwrap()).unwrap();
        assert_eq!(format!("{again:?}"), format!("{written:?}"));
    }
    assert!(pruned("extent = '4x0'").unwrap_err().to_string().contains("as in 4x4x8"));
    assert_eq!(pruned("extent = '99999x99999x99999'").unwrap_err().kind(), ErrorKind::Limit);

    let family = EntityStructure::of::<Hypercube<Cell>>().unwrap().family();
    let designs = family.set("dimension", 3).sweep("influencees", 1..=3).designs().unwrap();
    for (design, count) in designs.iter().zip(1..) {
        let written = Hypercube::<Cell>::new(3, |_| cell()).unwrap().influencees(count);
        assert_eq!(
            format!("{:?}", Hypercube::<Cell>::from_pruning(&design).unwrap()),
            format!("{written:?}")
        );
    }
    let too_many = Pruning::new().set("dimension", 2).set("influencees", 3);
    assert!(Hypercube::<Cell>::from_pruning(&too_many).is_err());
}

#[test]
fn what_would_change_nothing_or_lose_messages_gets_a_warning() {
    let with_cell = format!("{PLANT}variables.depth = 2\n[Desk]\nvariables.sise = 2")
        .replace("exit = ", "cell = \"Cell\", exit = ")
        .replace("couplings", "unfed = [\"cell.number\"]\ncouplings");
    let made = source(&with_cell).unwrap();
    assert!(made.contains("in `Desk`, nothing reads the variable `sise`"), "{made}");
    assert!(!made.contains("the variable `depth`"), "{made}");

    let kinds = "[Hall]\nkinds = { one = \"Desk\", two = \"Shut\" }\n\
        [Shut]\nparts = { desk = \"Desk\" }\ncouplings = [\"self.job -> desk.job\"]";
    let made = source(&(PLANT.replace("\"Desk\"", "\"Hall\"") + kinds)).unwrap();
    assert!(made.contains("`two` of `Hall` has no output `done`"), "{made}");
}
