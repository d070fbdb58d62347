//! The names that a generated type must not take, as it would hide a type that the source uses.

use super::super::Synthesis;
use super::super::names::{Taken, free_words, rust_type};
use super::super::retrieve::{Found, Node};
use crate::modelling::entity::coupling::Coupling;
use crate::modelling::entity::origin::Making;

const ALWAYS: &str = "Alternatives Atomic Coupled Entity Wiring Clone Debug Default Option Some None Ok Err Result String Vec Box";

pub(super) fn names(synthesis: &Synthesis, root: &Node) -> Taken {
    let mut taken = Taken::default();
    let mut reserve = |rust: &str| taken.0.extend(free_words(rust).map(str::to_owned));
    reserve(ALWAYS);
    synthesis.like.iter().for_each(|(like, _)| reserve(like));
    for function in &synthesis.base.functions {
        [function.rust, &function.types[0], &function.types[1]].into_iter().for_each(&mut reserve);
    }
    let mut pending = vec![root];
    while let Some(Node { item, children, found }) = pending.pop() {
        pending.extend(children);
        item.variables.iter().filter_map(|it| *it.rust_type).for_each(&mut reserve);
        let translations = Coupling::all_of(item).into_iter().flat_map(|it| it.translations);
        translations.filter_map(|it| it.function.rust).for_each(&mut reserve);
        if let Found::Model { rust, structure, .. } = found {
            reserve(&rust.spelled);
            (rust.ports)()
                .ports
                .iter()
                .flatten()
                .for_each(|(_, message)| reserve(&rust_type(message)));
            if let Making::Init(init) = rust.making {
                reserve(init);
            }
            // By the axiom of uniformity, no other type in the structure may have their names.
            structure
                .iter()
                .flat_map(|it| it.descendants())
                .for_each(|(_, item)| reserve(&item.model));
        }
    }
    taken
}
