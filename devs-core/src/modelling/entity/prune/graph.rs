//! All runs through a plan as one graph, in which runs that can go on in the same ways are joined.
//! Its size follows the constraints, and not the number of designs.

use std::collections::{BTreeMap, HashMap};

use super::plan::{Cursor, Decision, Plan};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::parameters::{Domain, Value};

#[derive(Clone, Debug, Default)]
pub(super) struct Graph {
    /// The first is where all runs start.
    nodes: Vec<Node>,
    /// The values that were tried, by position in the plan.
    pub(super) tried: BTreeMap<usize, Domain>,
}

#[derive(Clone, Debug, Default)]
struct Node {
    position: usize,
    runs: Vec<Run>,
    /// The number of ways to the end, or `u128::MAX` if that is no more.
    ways: u128,
}

/// Neighbouring values of a decision that lead to the same node.
#[derive(Clone, Debug)]
struct Run {
    first: u128,
    len: u128,
    target: usize,
}

impl Graph {
    /// `values` gives what to try for a decision, which must be countable, or `None` to leave a
    /// variable unknown. `budget` bounds the work.
    pub(super) fn build(
        plan: &Plan,
        start: Cursor,
        mut budget: u128,
        values: &dyn Fn(&Decision) -> Result<Option<Domain>>,
    ) -> Result<Self> {
        let mut graph = Self::default();
        let (mut waiting, mut order) = (BTreeMap::new(), Vec::new());
        graph.node(start, &mut waiting);
        while let Some((position, cursors)) = waiting.pop_first() {
            order.extend(cursors.values().copied());
            let Some(decision) = plan.decision(position) else {
                cursors.values().for_each(|end| graph.nodes[*end].ways = 1);
                continue;
            };
            let tried = values(decision)?;
            let count = tried.as_ref().and_then(Domain::count).unwrap_or(1);
            for (cursor, node) in cursors {
                let (trials, len) =
                    if cursor.depends_on(decision) { (count, 1) } else { (count.min(1), count) };
                let work = trials.saturating_mul(cursor.weight() as u128);
                budget = budget.checked_sub(work).ok_or_else(|| too_tangled(decision))?;
                for first in 0..trials {
                    let value = tried.as_ref().and_then(|tried| tried.nth(first));
                    if let Ok(next) = plan.after(&cursor, value.as_ref()) {
                        let target = graph.node(next, &mut waiting);
                        graph.nodes[node].extend(Run { first, len, target });
                    }
                }
            }
            graph.tried.extend(tried.map(|tried| (position, tried)));
        }
        for node in order.into_iter().rev() {
            let ways = graph.nodes[node].runs.iter().map(|run| graph.ways_through(run));
            graph.nodes[node].ways = ways.fold(graph.nodes[node].ways, u128::saturating_add);
        }
        Ok(graph)
    }

    pub(super) fn count(&self) -> u128 {
        self.nodes[0].ways
    }

    /// The position and the value of each decision of the design with this index.
    pub(super) fn nth(&self, mut index: u128) -> impl Iterator<Item = (usize, Value)> {
        let mut node = &self.nodes[0];
        std::iter::from_fn(move || {
            let run = node.runs.iter().find(|run| {
                let rest = index.checked_sub(self.ways_through(run));
                index = rest.unwrap_or(index);
                rest.is_none()
            })?;
            let position = std::mem::replace(&mut node, &self.nodes[run.target]).position;
            let value = self.tried[&position].nth(run.first + index / node.ways)?;
            index %= node.ways;
            Some((position, value))
        })
    }

    fn ways_through(&self, run: &Run) -> u128 {
        run.len.saturating_mul(self.nodes[run.target].ways)
    }

    fn node(
        &mut self,
        cursor: Cursor,
        waiting: &mut BTreeMap<usize, HashMap<Cursor, usize>>,
    ) -> usize {
        let position = cursor.position;
        *waiting.entry(position).or_default().entry(cursor).or_insert_with(|| {
            self.nodes.push(Node { position, ..Node::default() });
            self.nodes.len() - 1
        })
    }
}

impl Node {
    fn extend(&mut self, run: Run) {
        match self.runs.last_mut() {
            Some(last) if last.target == run.target && last.first + last.len == run.first => {
                last.len += run.len;
            }
            _ => self.runs.push(run),
        }
    }
}

fn too_tangled(Decision { path, .. }: &Decision) -> Error {
    let cause = format!(
        "the constraints tie too many values together to count them, at `{path}`; \
         narrow the ranges that they name, or fix some of the values"
    );
    Error::new(ErrorKind::Limit, cause)
}
