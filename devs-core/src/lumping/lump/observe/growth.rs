//! Finds the field or the component that makes the number of states grow.

use std::collections::{BTreeMap, HashSet};

use super::state;
use crate::kernel::model::node::{Node, Shape};
use crate::support::path::Segment;

/// The values seen of each kept field and each component, with all members of a group as `[*]`.
#[derive(Default)]
pub(super) struct Growth {
    values: BTreeMap<(String, Part), HashSet<u64>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Field,
    Group,
    Coupled,
}

impl Growth {
    pub(super) fn note(&mut self, path: &str, node: Node<'_>) {
        let below =
            |name: &str| if path.is_empty() { name.to_owned() } else { format!("{path}.{name}") };
        let part = match node.shape() {
            Shape::Atomic { .. } => {
                return node.keep(&mut |field, kept| {
                    self.values
                        .entry((below(field), Part::Field))
                        .or_default()
                        .insert(kept.digest());
                });
            }
            Shape::Group(_) => Part::Group,
            _ => Part::Coupled,
        };
        self.values.entry((path.to_owned(), part)).or_default().insert(state::digest(node));
        let members = format!("{path}[*]");
        node.children(&mut |segment, child| match segment {
            Segment::Field(field) => self.note(&below(field), child),
            Segment::Member(_) => self.note(&members, child),
        });
    }

    /// Names the innermost part that accounts for a good share of `states`, and what to do about it.
    pub(super) fn culprit(&self, states: usize) -> String {
        let widest_field = self
            .values
            .iter()
            .filter(|((_, part), _)| *part == Part::Field)
            .max_by_key(|(_, values)| values.len());
        let innermost_large = || {
            let large = self.values.iter().filter(|(_, values)| 4 * values.len() >= states);
            large.max_by_key(|((path, _), _)| path.len())
        };
        // A field is to blame once the rest of the state adds less than the field itself does.
        let field = widest_field.filter(|(_, values)| values.len().pow(2) >= states);
        let Some(((path, part), values)) = field.or_else(innermost_large) else {
            return "no field is kept".to_owned();
        };
        let (count, subject) = (
            values.len(),
            if path.is_empty() { "the model".to_owned() } else { format!("`{path}`") },
        );
        match part {
            Part::Field => format!(
                "the field {subject} took {count} values. Map it to fewer with `#[devs(keep = function)]`, or do not keep it"
            ),
            Part::Group => format!(
                "the members of {subject} were in {count} combinations of states. Lump one member, or use `population` \
                 for a broadcast group, or `flow` or `delay` if jobs pass through it"
            ),
            Part::Coupled => format!(
                "the components of {subject} were in {count} combinations of states. Keep less of each, lump them \
                 one by one, or use `flow` or `delay` if jobs pass through it"
            ),
        }
    }
}
