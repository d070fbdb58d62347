//! What makes a tree of items no structure.

use devs_core::Result;
use devs_core::entity::{EntityStructure, Item, Variable};
use devs_core::parameters::Domain;
use devs_core::prelude::*;

use super::models::{Delay, Pair, Stage};
use super::{assert_refused, count, structure};

fn of_parts(parts: impl IntoIterator<Item = Item>) -> Result<EntityStructure> {
    EntityStructure::new(Item::entity("Root", "Root").with(Item::aspect("parts", parts)))
}

fn flag(name: &str) -> Variable {
    Variable::new(name, Domain::one_of([false, true]))
}

#[test]
fn each_axiom_is_checked() {
    let leaf = Item::entity;
    assert_refused(EntityStructure::new(Item::aspect("a", [])), "alternating mode");
    assert_refused(
        of_parts([Item::aspect("a", [])]),
        "`Root/parts`: against the axiom of alternating mode",
    );
    assert_refused(of_parts([leaf("a", "A").with(leaf("b", "B"))]), "alternating mode");
    assert_refused(
        of_parts([leaf("a", "A"), leaf("b", "A").attach(flag("x"))]),
        "`Root/parts/b`: against the axiom of uniformity",
    );
    assert_refused(of_parts([leaf("a", "Root")]), "strict hierarchy");
    assert_refused(of_parts([leaf("a", "A"), leaf("a", "B")]), "valid brothers");
    assert_refused(
        of_parts([leaf("a", "A").attach(flag("x")).attach(flag("x"))]),
        "attached variables",
    );

    let special = |name| Item::specialization("kind", [leaf("b", "B").attach(flag(name))]);
    assert_refused(
        of_parts([leaf("a", "A").attach(flag("x")).with(special("x"))]),
        "attached variables",
    );
    assert_eq!(count(&of_parts([leaf("a", "A").attach(flag("x")).with(special("y"))]).unwrap()), 4);
}

#[test]
fn an_entity_may_have_several_aspects_and_specialisations() {
    let kinds = |name: &str| {
        Item::specialization(
            name,
            ["a", "b", "c"].map(|kind| Item::entity(kind, format!("{name}{kind}"))),
        )
    };
    let root = Item::entity("Root", "Root").with(kinds("size")).with(Item::aspect("one", []));
    let root = root.with(kinds("colour")).with(Item::aspect("other", []).attach(flag("x")));
    assert_eq!(count(&EntityStructure::new(root).unwrap()), 3 * 3 * (1 + 2));
}

#[test]
fn two_types_of_one_name_are_not_uniform() {
    mod other {
        use devs_core::prelude::*;

        #[derive(Entity, Atomic)]
        pub(super) struct Delay;
        impl Behavior for Delay {}
    }
    #[derive(Entity, Coupled)]
    #[devs(unfed(a.job))]
    #[couple()]
    struct Both {
        a: Delay,
        b: other::Delay,
    }
    assert_refused(EntityStructure::of::<Both>(), "uniformity");
}

#[test]
fn slips_in_set_are_refused() {
    #[derive(Entity, Alternatives)]
    enum Misspelt {
        #[devs(set(tiem, default = 2.0))]
        Only(Stage),
    }
    #[derive(Entity, Alternatives)]
    enum Excluded {
        #[devs(set(time, range = 2.0..))]
        Only(Stage),
    }
    assert_refused(EntityStructure::of::<Misspelt>(), "`set` finds no variable `tiem`");
    assert_refused(EntityStructure::of::<Excluded>(), "the default of `time` cannot be 1");
}

#[test]
fn slips_in_constraints_are_refused() {
    let deep = format!("{}first.by{} > 1", "(".repeat(40), ")".repeat(40));
    for (constraint, words) in [
        ("first.knid == \"slow\"", "no choice or variable `first.knid`"),
        ("first.kind == \"Slow\"", "never `Slow`; it is one of slow, dividing, dead-end"),
        ("first.kind > 1", "`first.kind` is text, not a number"),
        ("first.by == true", "`first.by` is a number, not true or false"),
        ("first.by + 1", "expected true or false"),
        ("first.by = 2", "expected an operator at `= 2`"),
        ("if first.by > 2 { second.by > 3", "expected `}` at the end"),
        ("first.by > 2x", "`2x` is not a number"),
        ("1 < 2", "must name a choice or a variable"),
        (&deep, "at most 32 deep"),
    ] {
        assert_refused(structure::<Pair>().require("Pair", constraint), words);
    }
}

#[test]
fn constraints_compute_as_written() {
    for (constraint, designs) in [
        ("by / 4 == 0.5", 2),
        ("1 + by * 2 == 7", 2),
        ("10 - by - 3 >= 4", 4),
        ("-by < -2e0 && !(rounding == \"up\") || by == 2", 4),
        ("most == none", 6),
        ("most != none", 0),
    ] {
        let mut stage = structure::<Stage>();
        stage.require("Stage", constraint).unwrap();
        // The two other kinds have none of these variables, so no constraint on them is false.
        assert_eq!(count(&stage), designs + 2, "{constraint}");
    }
}

#[test]
fn a_structure_that_is_too_deep_is_refused() {
    let wrap =
        |inner, level| Item::entity("e", format!("M{level}")).with(Item::aspect("parts", [inner]));
    let nested = |levels| {
        EntityStructure::new((0..levels).fold(Item::entity("e", "Leaf").attach(flag("x")), wrap))
    };
    assert_eq!(count(&nested(127).unwrap()), 2);
    assert_refused(nested(128), "256 levels");
}
