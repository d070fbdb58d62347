//! Which components a log is about.

use crate::kernel::model::node::{Node, Shape};
use crate::support::error::Result;
use crate::support::path::Segment;

/// Prefixes of paths. With none, every component passes.
#[derive(Debug, Default)]
pub(super) struct Filter(Vec<String>);

impl Filter {
    pub(super) fn add(&mut self, path: String) {
        self.0.push(path);
    }

    pub(super) fn admits(&self, place: &[Segment]) -> bool {
        let leads_here = |path: &String| {
            let rest = place.iter().try_fold(path.as_str(), |rest, segment| {
                if rest.is_empty() { Some(rest) } else { segment.strip_from(rest) }
            });
            rest == Some("")
        };
        self.0.is_empty() || self.0.iter().any(leads_here)
    }

    /// Checks that each path names a component, or a member that may come later.
    pub(super) fn check(&self, root: Node<'_>) -> Result<()> {
        self.0.iter().try_for_each(|path| check(root, path))
    }
}

/// Members may be alternatives with different insides, so every one that matches is searched.
fn check(root: Node<'_>, path: &str) -> Result<()> {
    let mut furthest = (root, Vec::new());
    let mut pending = vec![(root, Vec::new(), path)];
    while let Some((node, reached, rest)) = pending.pop() {
        if rest.is_empty() {
            return Ok(());
        }
        // The present members stand in for one that may come.
        let below_any_member = match node.shape() {
            Shape::Group(group) if group.may_grow() => strip_member(rest),
            _ => None,
        };
        let first_child = pending.len();
        node.children(&mut |segment, child| {
            if let Some(below) = below_any_member.or_else(|| segment.strip_from(rest)) {
                pending.push((child, [reached.as_slice(), &[segment]].concat(), below));
            }
        });
        if below_any_member.is_some() && pending.len() == first_child {
            return Ok(());
        }
        pending[first_child..].reverse();
        if reached.len() > furthest.1.len() {
            furthest = (node, reached);
        }
    }
    Err(furthest.0.no_component(path, &furthest.1))
}

fn strip_member(path: &str) -> Option<&str> {
    let (number, _) = path.strip_prefix('[')?.split_once(']')?;
    Segment::Member(number.parse().unwrap_or(0)).strip_from(path)
}
