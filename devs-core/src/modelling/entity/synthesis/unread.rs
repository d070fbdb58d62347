//! Finds the variables of a file that nothing reads. Most are misspelt, and would change nothing without a word.

use std::collections::HashSet;

use super::names::{free_words, identifier};
use super::retrieve::{Found, Node};
use crate::modelling::entity::origin::Making;
use crate::modelling::entity::{Item, ItemKind};

pub(super) fn warnings(root: &Node) -> Vec<String> {
    let (mut read, mut declared) = (HashSet::new(), Vec::new());
    let mut pending = vec![(root, &root.item)];
    while let Some((Node { item, children, found }, around)) = pending.pop() {
        let entity = if item.is_entity() { item } else { around };
        pending.extend(children.iter().map(|child| (child, entity)));
        note_readers(item, &mut read);
        if let Found::Model { rust, structure, .. } = found {
            if let Making::Init(init) = rust.making {
                read.extend(free_words(init).map(str::to_owned));
            }
            structure.iter().for_each(|own| note_readers(own, &mut read));
        }
        let of_group = match item.kind {
            ItemKind::MultipleAspect(it) => [it.variables(), it.optional_variables()].concat(),
            _ => Vec::new(),
        };
        let names = item.variables.iter().map(|variable| &variable.name);
        let own = names.filter(|name| of_group.iter().all(|it| it.name != **name));
        declared.extend(own.map(|name| (entity, name)));
    }
    declared.retain(|(_, name)| !read.contains(*name) && !read.contains(&identifier(name)));
    let warning = |(entity, name): (&Item, &String)| {
        let (place, model) = (entity.origin.place.as_ref()?, &entity.model);
        Some(format!("{place}: in `{model}`, nothing reads the variable `{name}`"))
    };
    let mut warnings: Vec<String> = declared.into_iter().filter_map(warning).collect();
    warnings.sort();
    warnings.dedup();
    warnings
}

/// Notes each word in what an item and those below it inherit or require.
fn note_readers(item: &Item, read: &mut HashSet<String>) {
    let sources = item.origin.inherits.iter().map(|it| it.source);
    for text in sources.chain(item.constraints.iter().map(String::as_str)) {
        read.extend(text.split(|it: char| !it.is_alphanumeric() && it != '_').map(str::to_owned));
    }
    item.children.iter().for_each(|child| note_readers(child, read));
}
