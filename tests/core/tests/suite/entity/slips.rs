//! Edits, references and files that could silently give another design than was meant.

use devs_core::entity::{EntityStructure, Folder, Pruning};
use devs_core::prelude::*;

macro_rules! leaves {
    ($($name:ident $fields:tt)*) => {$(
        #[derive(Entity, Atomic, Clone, Debug)]
        struct $name $fields

        impl Behavior for $name {}
    )*};
}

leaves! {
    Cpu { #[devs(range = 1..=4)] n: u32 }
    Disk { #[devs(one_of = [1, 2, 2])] n: u32 }
    Heir { #[devs(inherit = source.n, default = 3)] n: u32 }
    File { #[devs(default = "a")] path: String }
}

#[derive(Entity, Coupled, Clone, Debug)]
#[devs(require(a.n <= 1))]
#[couple()]
struct One {
    a: Cpu,
}

#[derive(Entity, Coupled, Clone, Debug)]
#[devs(like = One)]
#[couple()]
struct Two {
    a: Disk,
    inner: One,
}

fn pruning(text: &str) -> Pruning {
    text.parse().unwrap()
}

fn count(structure: &EntityStructure) -> u128 {
    structure.family().designs().unwrap().count()
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: devs_core::Result<T>, words: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

#[test]
fn flattening_does_not_move_a_constraint_to_a_namesake() {
    let mut structure = EntityStructure::of::<Two>().unwrap();
    assert_refused(structure.flatten("Two/parts/inner"), "constraints would lose");
    assert_eq!(count(&structure), 2);
}

#[test]
fn the_last_aspect_is_still_a_choice() {
    #[derive(Entity, Alternatives, Debug)]
    #[devs(aspects)]
    enum Node {
        One(One),
        Two(Two),
    }

    #[derive(Entity, Coupled, Debug)]
    #[devs(require(if node.aspect == "two" { node.a.n == 2 }))]
    #[couple()]
    struct Top {
        node: Node,
    }

    let mut structure = EntityStructure::of::<Top>().unwrap();
    let deleted = structure.delete("Node/one").unwrap();
    let designs = structure.family().designs().unwrap();
    assert_eq!(designs.count(), 1);
    let top = Top::from_pruning(&designs.get(0).unwrap()).unwrap();
    assert!(matches!(top.node, Node::Two(Two { a: Disk { n: 2 }, .. })));
    structure.add("Node", deleted).unwrap();
    assert_eq!(count(&structure), 2);
}

#[test]
fn a_model_whose_heir_differs_has_no_pruning() {
    #[derive(Entity, Coupled, Debug)]
    #[couple()]
    struct Brothers {
        heir: Heir,
        source: Cpu,
    }

    assert_refused(Heir { n: 7 }.to_pruning(), "would inherit");
    assert_eq!(Heir { n: 3 }.to_pruning().unwrap(), Pruning::new());
    let brothers = |n| Brothers { heir: Heir { n }, source: Cpu { n: 1 } };
    assert_refused(brothers(4).to_pruning(), "`heir.n`");
    assert_eq!(brothers(1).to_pruning().unwrap(), pruning("source.n = 1"));
}

#[test]
fn nothing_that_is_used_can_be_renamed_or_deleted() {
    let place = tempfile::tempdir().unwrap();
    let folder = Folder::open(place.path()).unwrap();
    let saved = [("a", "n=1"), ("a", "use='a@1'"), ("part", "n=1"), ("b", "use='part'"), ("b", "")];
    for (name, text) in saved {
        folder.save_pruning(name, &pruning(text)).unwrap();
    }
    assert_refused(folder.rename("a", "c"), "used by `a`");
    assert_refused(folder.delete("part"), "used by `b@1`");
    folder.delete("a").unwrap();

    folder.save_pruning("cpu", &Cpu { n: 2 }.to_pruning().unwrap()).unwrap();
    let mut structure = EntityStructure::of::<One>().unwrap();
    structure.cut("Cpu").unwrap();
    folder.specialize_leaves(&mut structure).unwrap();
    folder.save_structure("whole", &structure).unwrap();
    assert_refused(folder.delete("cpu"), "used by `whole`");

    let uses_cpu = folder.resolve(&pruning("a.use = 'cpu'\ninner.a.n = 1")).unwrap();
    assert_refused(Two::from_pruning(&uses_cpu), "`a.use` names a pruning of `Cpu`");
    Cpu::from_pruning(&folder.resolve(&pruning("use = 'cpu'")).unwrap()).unwrap();
}

#[test]
fn revisions_outlive_a_file_that_was_removed_by_hand() {
    let place = tempfile::tempdir().unwrap();
    let folder = Folder::open(place.path()).unwrap();
    folder.save_pruning("a", &pruning("n = 1")).unwrap();
    folder.save_pruning("a", &pruning("n = 2")).unwrap();
    std::fs::rename(place.path().join("a.pruning.toml"), place.path().join("a@01.pruning.toml"))
        .unwrap();
    assert_eq!(folder.save_pruning("a", &pruning("n = 3")).unwrap(), 2);
    assert_eq!(folder.load_pruning("a@1").unwrap(), pruning("n = 1"));
    folder.delete("a").unwrap();
    assert_eq!(folder.list().unwrap(), []);
}

#[test]
fn deep_paths_and_slashes_come_back() {
    let place = tempfile::tempdir().unwrap();
    let (file, deep) =
        (place.path().join("deep.toml"), Pruning::new().set(["a"; 128].join("."), 1));
    deep.write(&file).unwrap();
    assert_eq!(Pruning::read(&file).unwrap(), deep);

    let family = EntityStructure::of::<File>().unwrap().family();
    let designs = family.sweep("path", ["logs/a.csv", "logs%2Fa.csv"]).designs().unwrap();
    assert!(designs.iter().all(|design| designs.named(&designs.name(&design)).unwrap() == design));
    assert_refused("n = two".parse::<Pruning>(), "text needs quotes");
}

#[test]
fn an_answer_can_be_taken_back() {
    let structure = EntityStructure::of::<Broadcast<Cpu>>().unwrap();
    let design = structure.ask(&Pruning::new(), &b"<\n100\n<\n5\n\n2\n"[..], Vec::new()).unwrap();
    assert_eq!(design, pruning("count = 5\norigin_only = false\nmember.n = 2"));
}
