//! Random hierarchies of adders, and random edits that must not change what they do.

use devs_core::entity::{EntityStructure, Item, ItemKind, Variable};
use devs_core::parameters::Domain;
use devs_core::rand::rngs::Xoshiro256PlusPlus as Random;
use devs_core::rand::{RngExt, SeedableRng};

pub(crate) const CASES: u64 = 8;

fn coupled(name: &str, model: &str, levels: u32, random: &mut Random) -> Item {
    let part = |index: usize| match (format!("p{index}"), random.random_range(1..=4)) {
        (name, 1 | 2) if levels > 0 => {
            coupled(&name, &format!("{model}x{index}"), levels - 1, random)
        }
        (name, 3) => Item::entity(name, "Lagging"),
        (name, delay) => Item::entity(name, format!("Adder{delay}"))
            .attach(Variable::new("delay", Domain::integers()).with_default(delay)),
    };
    let mut aspect = Item::aspect("parts", (0..3).map(part).collect::<Vec<_>>());
    let sources = ["self.number", "p0.sum", "p0.count", "p1.sum", "p1.count", "p2.sum", "p2.count"];
    for to in ["p0.number", "p1.number", "p2.number", "self.sum", "self.count"] {
        for (index, from) in
            sources.into_iter().enumerate().filter(|(_, from)| from[..2] != to[..2])
        {
            // Each model has a way through it.
            let is_needed =
                [(0, "p0.number"), (1, "p1.number"), (3, "self.sum")].contains(&(index, to));
            if is_needed || random.random_bool(0.35) {
                let between = ["", "", "map(next) -> ", "filter(is_odd) -> "]
                    [random.random_range(0..4 - usize::from(is_needed))];
                aspect = aspect.couple(format!("{from} -> {between}{to}"));
            }
        }
    }
    let lag = Variable::new("lag", Domain::integers()).with_default(random.random_range(1..=5));
    Item::entity(name, model).with_ports(&["number"], &["sum", "count"]).attach(lag).with(aspect)
}

/// The place of each aspect, with its components and whether each has an aspect too.
fn aspects(entity: &Item, found: &mut Vec<(String, Vec<(String, bool)>)>) {
    for aspect in entity.children().iter().filter(|it| it.kind() == ItemKind::Aspect) {
        let parts =
            aspect.children().iter().map(|it| (it.name().to_owned(), !it.children().is_empty()));
        found.push((format!("{}/{}", entity.model().unwrap(), aspect.name()), parts.collect()));
        aspect.children().iter().for_each(|part| aspects(part, found));
    }
}

pub(crate) fn before_and_after(seed: u64) -> devs_core::Result<[EntityStructure; 2]> {
    let random = &mut Random::seed_from_u64(seed);
    let before = EntityStructure::new(coupled("Top", "Top", 2, random))?;
    let mut after = before.clone();
    for edit in 0..5 {
        let mut found = Vec::new();
        aspects(after.root(), &mut found);
        let (place, parts) = found.swap_remove(random.random_range(0..found.len()));
        // A new entity has no `lag`, so one that was flattened into it would hide the outer one.
        let may_flatten = edit != 1 && !place.starts_with("New");
        match parts.iter().find(|(_, is_coupled)| *is_coupled).filter(|_| may_flatten) {
            Some((part, _)) => after.flatten(&format!("{place}/{part}"))?,
            None => {
                let first = random.random_range(0..parts.len());
                let gathered: Vec<&str> =
                    parts[first..].iter().take(2).map(|it| it.0.as_str()).collect();
                after.deepen(
                    &place,
                    Item::entity(format!("new{edit}"), format!("New{edit}")),
                    &gathered,
                )?;
            }
        }
    }
    Ok([before, after])
}
