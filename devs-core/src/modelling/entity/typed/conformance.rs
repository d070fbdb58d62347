//! Whether a design of a structure that may have been edited is still the design that a type builds.
//!
//! A pruning holds only choices and values. A type would take those and build its own components and
//! couplings, whatever the structure said of them.

use std::collections::BTreeMap;

use crate::modelling::entity::coupling::Coupling;
use crate::modelling::entity::item::join;
use crate::modelling::entity::store::reference;
use crate::modelling::entity::{Item, ItemKind, Pruning};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::parameters::is_same_word;

/// Refuses `design` if what it picks of `edited` has other components or couplings than `typed`.
pub(super) fn check(edited: &Item, typed: &Item, design: &Pruning) -> Result<()> {
    difference(edited, typed, "", design).map_or(Ok(()), |(path, cause)| {
        let place = if path.is_empty() { &typed.model } else { &path };
        let cause = format!(
            "the structure differs from the type `{}`, which cannot run it: in `{place}`, {cause}. A `Synthesis` makes types that can",
            typed.model
        );
        Err(Error::new(ErrorKind::Mismatch, cause))
    })
}

/// If `typed` was generated from the structure that `pruning` is of, the same values as a pruning of `typed`.
pub(super) fn adopt(typed: &Item, pruning: &Pruning) -> Result<Option<Pruning>> {
    let source = typed.origin.synthesized.and_then(|source| source.split_once(' '));
    let Some((digest, model)) = source.filter(|(_, model)| pruning.entity() == Some(model)) else {
        return Ok(None);
    };
    if pruning.origin.as_ref().is_none_or(|it| format!("{:016x}", it.root.digest()) == digest) {
        Ok(Some(pruning.iter().map(|(path, value)| (path, value.clone())).collect()))
    } else if model == typed.model {
        Ok(None)
    } else {
        let cause = format!(
            "`{}` was generated from a `{model}` with other components or couplings than this pruning's",
            typed.model
        );
        Err(Error::new(ErrorKind::Mismatch, cause))
    }
}

/// The path of the first difference, and what it is.
fn difference(
    edited: &Item,
    typed: &Item,
    path: &str,
    design: &Pruning,
) -> Option<(String, String)> {
    let here = |cause: String| Some((path.to_owned(), cause));
    if edited.kind != typed.kind {
        return here(format!("`{}` is another kind of item than in the type", edited.name));
    } else if edited.model != typed.model {
        return here(format!("it has a `{}` where the type has a `{}`", edited.model, typed.model));
    }
    let chosen = edited.choice().map(|(choice, among)| match design.get(&join(path, choice)) {
        Some(value) => value.to_string(),
        None => among[0].name.clone(),
    });
    // A specialisation by saved prunings gives values and nothing else.
    let is_taken = |child: &&Item| match &chosen {
        _ if !child.is_entity() && reference(&child.name).is_some() => false,
        Some(chosen) if child.kind != ItemKind::Specialization => is_same_word(&child.name, chosen),
        _ => true,
    };
    let own: BTreeMap<_, _> =
        edited.children.iter().filter(is_taken).map(|it| (it.name(), it)).collect();
    let theirs: BTreeMap<_, _> = typed.children.iter().map(|it| (it.name(), it)).collect();
    if let Some(name) = own.keys().find(|name| !theirs.contains_key(*name)) {
        return here(format!("it has `{name}`, and the type does not"));
    }
    if edited.is_aspect() {
        if let Some(name) = theirs.keys().find(|name| !own.contains_key(*name)) {
            return here(format!("it lacks the component `{name}`"));
        } else if let Some(cause) = coupling_difference(edited, typed) {
            return here(cause);
        }
    }
    // An entity with nothing below it was cut, and stands for the whole of its model.
    own.iter().find_map(|(name, child)| {
        difference(child, theirs[name], &edited.path_of(child, path), design)
    })
}

/// A coupling that is there twice delivers twice, so they are counted.
fn coupling_difference(edited: &Item, typed: &Item) -> Option<String> {
    let mut surplus = BTreeMap::<String, isize>::new();
    for (item, sign) in [(edited, 1), (typed, -1)] {
        Coupling::all_of(item)
            .iter()
            .for_each(|it| *surplus.entry(it.to_string()).or_default() += sign);
    }
    surplus.into_iter().find_map(|(coupling, surplus)| match surplus {
        0 => None,
        1.. => Some(format!("it adds the coupling `{coupling}`")),
        _ => Some(format!("it lacks the coupling `{coupling}`")),
    })
}
