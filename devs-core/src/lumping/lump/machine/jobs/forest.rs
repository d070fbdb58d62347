//! The trees of [`v2::Jobs`], checked and ready to run.

use rand::Rng;

use super::super::{checked_span, pick, thresholds, unsound};
use super::capacity::Speeds;
use super::load::{Address, Layout, Load};
use super::ranks::Pace;
use crate::lumping::lump::v2::{self, After, Batching, NO_LANE, Node, Source, Timing, Values};
use crate::support::error::Result;

/// The most kinds, exits and features that tables may have.
pub const MAX_KINDS: usize = 32;
/// See [`MAX_KINDS`].
pub const MAX_EXITS: usize = 64;
const MAX_FEATURES: usize = 64;
const MAX_SERVERS: u32 = 1 << 16;

/// The trees, and the rules by which their values become times.
#[derive(Debug, Default)]
pub(crate) struct Forest {
    pub(super) layout: Layout,
    /// Present for `shared`.
    pub(super) speeds: Option<Speeds>,
    /// Present for `ranked`.
    pub(super) pace: Option<Box<Pace>>,
    pub(super) vanishes: Vec<bool>,
    /// For each kind, the ticks until its jobs draw their time. Empty if all do at once.
    pub(super) delays: Vec<u64>,
    kind_root: u32,
    /// For each stage and kind, its exit tree and its time tree.
    roots: Vec<[u32; 2]>,
    branches: Vec<Branch>,
    leaves: Vec<Leaf>,
    /// Each with the highest random number that chooses it.
    exits: Vec<(u32, u8)>,
    values: Vec<i64>,
}

/// A link with this bit set leads to a leaf.
const TO_LEAF: u32 = 1 << 31;

#[derive(Clone, Copy, Debug)]
struct Branch {
    threshold: f64,
    variable: Address,
    /// Indexed by the comparison, so that the walk has no branch to mispredict but its end.
    next: [u32; 2],
}

#[derive(Clone, Copy, Debug, Default)]
struct Leaf {
    /// The kind, or the index of the first exit or value.
    first: u32,
    count: u32,
    /// Random numbers below this give zero.
    zero: u64,
    least: [u64; 2],
    after: After,
}

#[derive(Clone, Copy, PartialEq)]
enum Gives {
    Kind,
    Exit,
    Value,
}

impl Forest {
    /// Checks the tables and builds their fast form.
    pub(crate) fn new(tables: &v2::Jobs<'_>) -> Result<Self> {
        let (kinds, exits, features) =
            (tables.kinds.len(), tables.exits.len(), tables.features.len());
        let (delays, timing) = match tables.timing {
            Timing::Delayed(delays, then @ Timing::OnEntry { .. }) if delays.len() == kinds => {
                (delays.to_vec(), *then)
            }
            timing => (Vec::new(), timing),
        };
        let (weights, timing) = match timing {
            Timing::Weighted(weights, then @ Timing::OnEntry { queues: [_, ..], .. })
                if weights.len() == kinds && weights.iter().all(|it| it.is_finite()) =>
            {
                (weights.to_vec(), *then)
            }
            timing => (Vec::new(), timing),
        };
        let (lanes, servers, batches, queues) = match timing {
            Timing::OnEntry { lanes, servers, batches, queues } => {
                (lanes.to_vec(), servers.to_vec(), batches.to_vec(), queues.to_vec())
            }
            _ => (vec![NO_LANE; kinds * exits], vec![0; exits], Vec::new(), Vec::new()),
        };
        let is_level = |feature: &v2::Feature<'_>| matches!(feature.source, Source::Level(..));
        let is_sound = (1..=MAX_KINDS).contains(&kinds)
            && exits <= MAX_EXITS
            && features <= MAX_FEATURES
            && tables.features.is_sorted_by_key(is_level)
            && (lanes.len(), servers.len()) == (kinds * exits, exits)
            && queues
                .iter()
                .all(|queue| queue.size.is_none_or(|size| usize::from(size) < features))
            && servers.iter().all(|servers| *servers <= MAX_SERVERS);
        if !is_sound {
            return Err(unsound("their sizes do not agree"));
        }
        let order_key =
            tables.features.iter().position(|feature| matches!(feature.values, Values::OrderKey));
        let queue_key =
            tables.features.iter().enumerate().find_map(|(index, feature)| match feature.values {
                Values::QueueKey(skipping) if order_key.is_none() => Some((index, skipping)),
                _ => None,
            });
        let is_remembered =
            |index: &usize| matches!(tables.features[*index].source, Source::Recency(_));
        let (speeds, pace, later_trees) = match timing {
            Timing::OnEntry { .. } => (None, None, &[][..]),
            Timing::Shared(factors) => {
                (Some(Speeds::new(factors, kinds, tables.band.most_inside)?), None, &[][..])
            }
            Timing::Ranked(ranked)
                if ranked.later_trees.len() == kinds * ranked.milestones.len() =>
            {
                let pace = Pace::new(ranked, features, tables.band.most_inside)?;
                checked_span(0, kinds as u32, ranked.priorities.len())?;
                checked_span(0, ranked.priorities.len() as u32, kinds)?;
                (None, Some(Box::new(pace)), &ranked.later_trees[..])
            }
            Timing::Ranked(_) => return Err(unsound("a stage has no trees")),
            Timing::Delayed(..) | Timing::Weighted(..) => {
                return Err(unsound("the delays or the weights are out of order"));
            }
        };
        let mut forest = Self {
            layout: Layout {
                features,
                kinds,
                lanes,
                servers,
                batches,
                queues,
                weights,
                order_key,
                queue_key,
                remembered: (0..features).filter(is_remembered).collect(),
                timed: (0..features)
                    .filter(|index| matches!(tables.features[*index].source, Source::Elapsed(_)))
                    .collect(),
                usual_gap: tables.usual_gap,
            },
            speeds,
            pace,
            delays,
            vanishes: tables.exits.iter().map(|exit| matches!(exit, v2::Exit::Vanish)).collect(),
            values: tables.values.to_vec(),
            ..Self::default()
        };
        // Links point forward only, so going backward finds each child done, and no walk can loop.
        let mut links = vec![None; tables.nodes.len()];
        for (index, node) in tables.nodes.iter().enumerate().rev() {
            links[index] = Some(forest.add(node, index, &links, tables)?);
        }
        let root = |node: u32, wanted| match links.get(node as usize) {
            Some(Some((link, gives))) if *gives == wanted => Ok(*link),
            _ => Err(unsound("a tree is missing")),
        };
        let first_trees = tables.kinds.iter().map(|kind| [kind.exit_tree, kind.time_tree]);
        for [exit_tree, time_tree] in first_trees.chain(later_trees.iter().copied()) {
            forest.roots.push([root(exit_tree, Gives::Exit)?, root(time_tree, Gives::Value)?]);
        }
        forest.kind_root = root(0, Gives::Kind)?;
        Ok(forest)
    }

    fn add(
        &mut self,
        node: &Node,
        index: usize,
        links: &[Option<(u32, Gives)>],
        tables: &v2::Jobs<'_>,
    ) -> Result<(u32, Gives)> {
        let (leaf, gives) = match *node {
            Node::Above(variable, threshold, above) => {
                let child = |index: usize| links.get(index).copied().flatten();
                let (Some(variable), Some(low), Some(high)) =
                    (self.layout.address(variable), child(index + 1), child(above as usize))
                else {
                    return Err(unsound("a branch leads nowhere"));
                };
                if low.1 != high.1 {
                    return Err(unsound("a branch leads into another tree"));
                }
                self.branches.push(Branch { threshold, variable, next: [low.0, high.0] });
                return Ok((self.branches.len() as u32 - 1, low.1));
            }
            Node::OfKind(kind) => {
                checked_span(kind.into(), 1, self.layout.kinds)?;
                (Leaf { first: kind.into(), ..Leaf::default() }, Gives::Kind)
            }
            Node::Exits(first, count) => {
                checked_span(first, count, tables.weights.len())?;
                let (weights, first) =
                    (&tables.weights[first as usize..][..count as usize], self.exits.len() as u32);
                weights.iter().try_for_each(|(exit, _)| {
                    checked_span((*exit).into(), 1, self.vanishes.len())
                })?;
                let limits = thresholds(weights.iter().map(|(_, weight)| u64::from(*weight)));
                self.exits.extend(limits.zip(weights.iter().map(|(exit, _)| *exit)));
                (Leaf { first, count, ..Leaf::default() }, Gives::Exit)
            }
            Node::Times(after, zero, first, count, least) => {
                checked_span(first, count, self.values.len())?;
                (
                    Leaf {
                        first,
                        count,
                        zero: (f64::from(zero) * 2_f64.powi(32)) as u64,
                        least,
                        after,
                    },
                    Gives::Value,
                )
            }
        };
        self.leaves.push(leaf);
        Ok(((self.leaves.len() as u32 - 1) | TO_LEAF, gives))
    }

    /// Whether each job's departure is known as it enters.
    pub(super) fn settles_on_entry(&self) -> bool {
        let is_single = |batching: &Batching| matches!(batching, Batching::AtLeast(0 | 1));
        self.speeds.is_none()
            && self.pace.is_none()
            && self.delays.is_empty()
            && self.layout.batches.iter().all(is_single)
    }

    /// Whether a job's exit and time depend on nothing but its own features.
    pub(super) fn is_memoryless(&self) -> bool {
        self.settles_on_entry()
            && self.layout.remembered.is_empty()
            && self.layout.timed.is_empty()
            && self.layout.batches.is_empty()
            && self.layout.key().is_none()
            && self.branches.iter().all(|branch| self.layout.is_of_job(branch.variable))
            && self.leaves.iter().all(|leaf| leaf.after == After::Entry)
    }

    pub(super) fn leaves(&self) -> usize {
        self.leaves.len()
    }

    #[inline(always)]
    fn leaf(&self, mut link: u32, load: &Load) -> &Leaf {
        while link & TO_LEAF == 0 {
            let branch = &self.branches[link as usize];
            link = branch.next[usize::from(load.get(branch.variable) > branch.threshold)];
        }
        &self.leaves[(link & !TO_LEAF) as usize]
    }

    #[inline(always)]
    pub(super) fn kind(&self, load: &Load) -> u8 {
        self.leaf(self.kind_root, load).first as u8
    }

    /// For a later stage, `kind` counts on from the kinds of the stages before.
    #[inline(always)]
    pub(super) fn exit(&self, kind: u8, load: &Load, random: &mut impl Rng) -> u8 {
        let leaf = self.leaf(self.roots[usize::from(kind)][0], load);
        let mut index = leaf.first as usize;
        if leaf.count > 1 {
            let random = random.next_u32();
            while random > self.exits[index].0 {
                index += 1;
            }
        }
        self.exits[index].1
    }

    /// A value, what it counts from, and the least times after the entry and after the lane.
    #[inline(always)]
    pub(super) fn value(&self, kind: u8, load: &Load, random: u64) -> (i64, After, [u64; 2]) {
        let leaf = self.leaf(self.roots[usize::from(kind)][1], load);
        let value = self.values[(leaf.first + pick(random, leaf.count)) as usize];
        (if random >> 32 < leaf.zero { 0 } else { value }, leaf.after, leaf.least)
    }
}
