//! The entries of a pruning that name a saved pruning.

use crate::modelling::entity::Pruning;

/// The last part of a path whose value names a saved pruning. It is a keyword, so no field has it.
pub(super) const USE: &str = "use";

/// The path of the entity, if `path` is that of a reference.
pub(in crate::modelling::entity) fn reference(path: &str) -> Option<&str> {
    let (entity, last) = path.rsplit_once('.').unwrap_or(("", path));
    (last == USE).then_some(entity)
}

/// The entity and the saved pruning of each reference, the innermost first.
pub(super) fn references(pruning: &Pruning) -> Vec<(&str, String)> {
    let found =
        pruning.iter().filter_map(|(path, name)| Some((reference(path)?, name.to_string())));
    let mut found: Vec<_> = found.collect();
    found.sort_by_key(|(entity, _)| std::cmp::Reverse(entity.len()));
    found
}
