//! The folder of saved structures and prunings.

use devs_core::Result;
use devs_core::entity::{Entity, Folder, SavedKind};

use super::models::*;
use super::{assert_refused, count, structure, toml};

fn listing(folder: &Folder) -> Vec<String> {
    folder
        .list()
        .unwrap()
        .iter()
        .map(|saved| format!("{}@{}", saved.name, saved.revision))
        .collect()
}

#[test]
fn entries_are_saved_with_revisions_copied_renamed_and_deleted() -> Result<()> {
    let place = tempfile::tempdir().unwrap();
    let folder = Folder::open(place.path().join("base"))?;
    std::fs::write(place.path().join("base/notes.txt"), "mine").unwrap();
    let time = |time: u32| toml(&format!("time = {time}"));
    for revision in (1..=11).chain([11]) {
        assert_eq!(folder.save_pruning("slow", &time(revision))?, revision);
    }
    folder.save_structure("pair", &structure::<Pair>())?;
    assert_eq!(folder.load_structure("pair")?, structure::<Pair>());
    assert_eq!(folder.list()?[0].kind, SavedKind::Structure);

    folder.copy("slow@2", "second")?;
    folder.rename("slow", "slower")?;
    assert_eq!(listing(&folder), ["pair@1", "second@1", "slower@11"]);
    for (name, expected) in [("second", 2), ("slower", 11), ("slower@11", 11), ("slower@10", 10)] {
        assert_eq!(folder.load_pruning(name)?, time(expected));
    }
    assert_refused(folder.load_pruning("slower@12"), "the latest revision is 11");
    assert_refused(folder.load_pruning("slow"), "nothing is saved as `slow`; there are `pair`, ");
    assert_refused(folder.load_pruning("pair"), "`pair` is a structure");
    assert_refused(folder.save_pruning("pair", &time(1)), "`pair` is a structure");
    assert_refused(folder.copy("second", "Pair"), "the name `pair` is taken");
    assert_refused(folder.rename("second", "slower"), "is taken");
    for name in ["../out", "", "a@1", "a/b", &"x".repeat(101)] {
        assert_refused(folder.save_pruning(name, &time(1)), "cannot be a name");
    }

    ["pair", "second", "slower"].iter().try_for_each(|name| folder.delete(name))?;
    assert_eq!(std::fs::read_dir(place.path().join("base")).unwrap().count(), 1);
    Ok(())
}

#[test]
fn a_leaf_refers_to_a_saved_pruning() -> Result<()> {
    let place = tempfile::tempdir().unwrap();
    let folder = Folder::open(place.path())?;
    folder.save_pruning("slow", &toml("kind = 'slow'\ntime = 3"))?;
    folder.save_pruning("slow", &toml("kind = 'slow'\ntime = 5"))?;
    let pair = toml("first.use = 'slow@1'\nsecond.use = 'slow'");
    folder.save_pruning("pair", &pair)?;
    assert_refused(Pair::from_pruning(&pair), "`Folder::resolve`");

    let twice =
        folder.resolve(&toml("left.use = 'pair'\nright.use = 'pair'\nright.first.time = 7"))?;
    let times = ["left.first", "left.second", "right.first"]
        .map(|it| twice.get(&format!("{it}.time")).cloned());
    assert_eq!(times, [3, 5, 7].map(|time| Some(time.into())));
    Twice::<Pair>::from_pruning(&twice)?;

    assert_refused(folder.delete("slow"), "still used by `pair`");
    assert_refused(folder.rename("slow", "other"), "still used by `pair`");
    assert_refused(folder.resolve(&toml("use = '../slow'")), "nothing is saved as");
    folder.save_pruning("slow", &toml("use = 'pair'"))?;
    assert_refused(folder.load_pruning("pair"), "uses itself");
    Ok(())
}

#[test]
fn references_that_multiply_are_refused() -> Result<()> {
    let place = tempfile::tempdir().unwrap();
    for level in 0..30 {
        let text = if level == 0 {
            "devs-pruning = 1".to_owned()
        } else {
            format!("a.use = 'p{0}'\nb.use = 'p{0}'", level - 1)
        };
        std::fs::write(place.path().join(format!("p{level}.pruning.toml")), text).unwrap();
    }
    assert_refused(Folder::open(place.path())?.load_pruning("p29"), "values in all");
    Ok(())
}

#[test]
fn parts_are_cut_out_pruned_alone_and_put_together_again() -> Result<()> {
    let place = tempfile::tempdir().unwrap();
    let (folder, mut twice) = (Folder::open(place.path())?, structure::<Twice<Pair>>());
    folder.save_structure("stage", &twice.cut("Stage")?)?;
    let pair = twice.cut("Pair")?;
    folder.save_structure("pair", &pair)?;
    assert_eq!(count(&twice), 1);

    let mut whole = twice.clone();
    folder.merge_leaves(&mut whole)?;
    assert_eq!(whole, structure::<Twice<Pair>>());

    for (index, design) in structure::<Pair>().family().designs()?.sample(3, 1).enumerate() {
        folder.save_pruning(&format!("pair-{index}"), &design)?;
    }
    folder.specialize_leaves(&mut twice)?;
    assert_eq!(count(&twice), 3 * 3);
    for design in twice.family().designs()?.iter() {
        Twice::<Pair>::from_pruning(&folder.resolve(&design)?)?;
    }
    Ok(())
}
