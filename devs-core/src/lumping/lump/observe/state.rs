//! A component's lumped state: what the state maps keep, and which atomic models are passive.
//!
//! A coupled model's state is the tuple of its components' states, so it changes with any of them:
//! the thesis's virtual state change. The members of a symmetric group are counted, not listed.

use std::collections::BTreeMap;

use crate::kernel::model::node::{Node, Shape};
use crate::support::digest;
use crate::support::path::Segment;

pub(super) fn digest(node: Node<'_>) -> u64 {
    let mut state = 0;
    match node.shape() {
        Shape::Atomic { clock, .. } => {
            state = u64::from(clock.is_some_and(|clock| clock.next().is_finite()));
            node.keep(&mut |_, kept| state = digest::mix(state, kept.digest()));
        }
        Shape::Group(group) if group.is_symmetric() => {
            node.children(&mut |_, member| {
                state = u64::wrapping_add(state, digest::mix(0, digest(member)))
            });
        }
        _ => node.children(&mut |_, child| state = digest::mix(state, digest(child))),
    }
    state
}

/// The state as text, which is how a trace identifies it.
pub(super) fn name(node: Node<'_>) -> String {
    let mut parts = Vec::new();
    match node.shape() {
        Shape::Atomic { clock, .. } => {
            let activity = if clock.is_some_and(|clock| clock.next().is_finite()) {
                "active"
            } else {
                "passive"
            };
            node.keep(&mut |field, kept| parts.push(format!("{field}={kept:?}")));
            if parts.is_empty() {
                activity.to_owned()
            } else {
                format!("{activity}({})", parts.join(", "))
            }
        }
        Shape::Group(group) if group.is_symmetric() => {
            let mut counts = BTreeMap::<String, usize>::new();
            node.children(&mut |_, member| *counts.entry(name(member)).or_default() += 1);
            parts.extend(counts.iter().map(|(state, count)| format!("{count} x {state}")));
            format!("[{}]", parts.join(", "))
        }
        _ => {
            node.children(&mut |segment, child| {
                parts.push(match segment {
                    Segment::Field(field) => format!("{field}: {}", name(child)),
                    Segment::Member(_) => name(child),
                });
            });
            format!("{{{}}}", parts.join(", "))
        }
    }
}
