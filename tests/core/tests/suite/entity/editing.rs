//! The editing operations.

use std::collections::BTreeSet;

use devs_core::entity::{EntityStructure, Item, Pruning, Variable};
use devs_core::parameters::Domain;
use devs_core::prelude::*;
use devs_core::structure::{End, Structure};

use super::models::*;
use super::{assert_refused, count, structure, toml};

fn couplings(structure: &EntityStructure, place: &str) -> BTreeSet<String> {
    structure.item(place).unwrap().couplings().map(str::to_owned).collect()
}

#[test]
fn an_edit_reaches_every_entity_of_its_model() -> devs_core::Result<()> {
    let mut twice = structure::<Twice<Stage>>();
    let dividing = twice.delete("Stage/kind/dividing")?;
    assert_eq!(count(&twice), 2 * 2);
    for design in twice.family().designs()?.iter() {
        Twice::<Stage>::from_pruning(&design)?;
    }
    twice.add("Stage/kind", dividing)?;
    twice.attach("Sink", Variable::new("depth", Domain::integers().within(1..=3)))?;
    assert_eq!(count(&twice), 10 * 10);
    twice.detach("Sink", "depth")?;
    assert_eq!(count(&twice), 8 * 8);
    Ok(())
}

#[test]
fn a_deleted_component_takes_its_couplings_along() -> devs_core::Result<()> {
    let mut pair = structure::<Pair>();
    pair.delete("Pair/parts/second")?;
    pair.couple("Pair/parts", "first.done -> self.done")?;
    assert!(
        couplings(&pair, "Pair/parts")
            .iter()
            .eq(["first.done -> self.done", "self.job -> first.job"])
    );
    Ok(())
}

#[test]
fn a_refused_edit_changes_nothing() {
    let mut plant = structure::<Plant>();
    assert_refused(plant.add("Stage/kind", Item::entity("slow", "Other")), "valid brothers");
    assert_refused(plant.add("Stage/kind", Item::entity("again", "Block")), "strict hierarchy");
    assert_refused(plant.add("Stage", Item::entity("x", "X")), "alternating mode");
    assert_refused(plant.add("Stage/kind", Item::entity("a.b", "X")), "cannot be a name");
    assert_refused(plant.delete("Stage/kind/quick"), "`kind` has no `quick`; it has `slow`, ");
    assert_refused(plant.delete("Stgae/kind"), "there is no `Stgae`");
    assert_refused(plant.delete("Stage"), "say where it is");
    assert_refused(plant.detach("Delay", "by"), "no variable `by`");
    assert_refused(plant.couple("Block/pair", "first.done -> third.job"), "there is no `third`");
    assert_refused(plant.flatten("Block/pair/first"), "one plain aspect");
    assert_refused(
        plant.deepen("Block/pair", Item::entity("x", "X"), &["first"]),
        "would lose its `first.by`",
    );
    assert_refused(plant.expand("Block/bus", &toml("count = 4")), "`count` cannot be 4");
    assert_refused(plant.merge(&structure::<Stage>()), "only a leaf");
    assert_eq!(plant, structure::<Plant>());
}

#[test]
fn merging_undoes_cutting() -> devs_core::Result<()> {
    let mut plant = structure::<Plant>();
    let stage = plant.cut("Stage")?;
    assert_eq!((&stage, count(&plant)), (&structure::<Stage>(), 3 * (1 + 3 + 4 + 3 + 1)));
    plant.merge(&stage)?;
    assert_eq!(plant, structure::<Plant>());
    Ok(())
}

#[test]
fn flattening_joins_couplings_and_keeps_constraints() -> devs_core::Result<()> {
    let mut plant = structure::<Plant<Pair>>();
    plant.flatten("Plant<Pair>/parts/block")?;
    let expected = [
        "first.done -> map -> second.job",
        "second.done -> self.done",
        "source.job -> map -> first.job",
        "source.job -> map -> spare.job",
        "spare.done -> self.done",
    ];
    assert!(couplings(&plant, "Plant<Pair>/parts").iter().eq(expected), "{plant:#}");
    assert_eq!(count(&plant), 3 * PAIRS);

    let mut four = structure::<Twice<Twice<Delay>>>();
    four.flatten("Twice<Twice<Delay>>/parts/left")?;
    let aspect = four.item("Twice<Twice<Delay>>/parts")?;
    assert!(aspect.children().iter().map(Item::name).eq(["left_left", "left_right", "right"]));
    assert!(aspect.couplings().any(|text| text == "left_right.done -> right.job"));
    Ok(())
}

#[test]
fn flattening_undoes_deepening_of_any_components() -> devs_core::Result<()> {
    let (place, names) = ("Root/parts", ["a", "b", "c", "d"]);
    let parts = Item::aspect("parts", names.map(|name| Item::entity(name, "Leaf")));
    let wires = [
        "self.x -> a.i",
        "self.x -> b.i",
        "a.o -> map -> c.i",
        "a.o -> d.i",
        "b.o -> c.i",
        "c.o -> a.j",
        "d.o -> self.y",
    ];
    let flat = EntityStructure::new(
        Item::entity("Root", "Root").with(wires.into_iter().fold(parts, Item::couple)),
    )?;
    for subset in 1..16 {
        let chosen: Vec<&str> =
            (0..4).filter(|bit| subset >> bit & 1 == 1).map(|bit| names[bit]).collect();
        let mut edited = flat.clone();
        edited.deepen(place, Item::entity("inner", "Inner"), &chosen)?;
        assert!(edited.item("Inner/parts")?.children().iter().map(Item::name).eq(chosen));
        edited.flatten("Root/parts/inner")?;
        assert_eq!(couplings(&edited, place), couplings(&flat, place));
        assert_eq!(edited.item(place)?.couplings().len(), wires.len());
    }
    Ok(())
}

/// An expanded multiple aspect has the couplings that the engine gives the group.
fn assert_expands_as_it_runs<G: Entity>(size: &str) {
    let model = Structure::of(&G::from_pruning(&toml(size)).unwrap()).unwrap();
    let name = |end| match end {
        End::Component(member) => format!("member_{}", member.name().trim_matches(['[', ']'])),
        _ => "self".to_owned(),
    };
    let expected = model.root().couplings().map(|it| {
        let translation = it.translation.map(|word| format!("{word} -> ")).unwrap_or_default();
        format!("{}.{} -> {translation}{}.{}", name(it.from), it.from_port, name(it.to), it.to_port)
    });
    let mut expanded = structure::<G>();
    let place = format!("{}/members", expanded.root().name());
    expanded.expand(&place, &toml(size)).unwrap();
    assert_eq!(couplings(&expanded, &place), expected.collect(), "{size}");
}

#[test]
fn expanding_writes_out_the_couplings_of_each_topology() -> devs_core::Result<()> {
    assert_expands_as_it_runs::<Hypercube<Delay, PassOn>>("dimension = 3\norigin_only = true");
    assert_expands_as_it_runs::<Hypercube<Delay, Sideways>>("dimension = 2\norigin_only = true");
    assert_expands_as_it_runs::<Cellular<Delay, Sideways>>("rows = 3\ncolumns = 4");
    assert_expands_as_it_runs::<Cellular<Delay, PassOn>>(
        "rows = 3\ncolumns = 4\nwrapped = true\nneighborhood = 'moore'",
    );
    assert_expands_as_it_runs::<Network<Delay, PassOn>>("count = 4");
    assert_expands_as_it_runs::<Network<Delay, PassOn>>("count = 4\nlayout = 'ring'");

    let (mut bus, place) =
        (structure::<Broadcast<Stage, PassOn>>(), "Broadcast<Stage, PassOn>/members");
    assert_refused(bus.expand(place, &Pruning::new().set("count", 300)), "at most 65536");
    bus.expand(place, &Pruning::new().set("count", 3))?;
    assert_eq!((couplings(&bus, place).len(), count(&bus)), (3 + 3 * 2 + 3, 8 * 8 * 8));
    Ok(())
}
