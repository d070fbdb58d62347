//! Grows the trees that draw a job's exit and its time.

use devs_core::__private::jobs::Layout;
use devs_core::__private::v2::{After, Band, Node, Values, Variable};

use super::samples::{Sample, Samples};
use super::{JobTables, Kind};
use crate::methods::quantize::quantize;
use crate::survey::cart::{self, Limits};
use crate::survey::{Known, Survey};
use crate::thresholds::forest::*;

impl JobTables {
    /// Grows the trees of each kind. The time trees ask only the variables that `may_ask` admits.
    pub(super) fn grow(
        survey: &Survey,
        layout: &Layout,
        samples: &Samples,
        may_ask: impl Fn(Variable) -> bool,
    ) -> Self {
        let mut tables = Self {
            features: survey.features.iter().map(|coded| coded.feature.clone()).collect(),
            exits: survey.exits.iter().cloned().collect(),
            lanes: layout.lanes.clone(),
            servers: layout.servers.clone(),
            batches: layout.batches.clone(),
            queues: layout.queues.clone(),
            kind_weights: layout.weights.clone(),
            band: Band { most_inside: samples.most_inside as u64, ..Band::default() },
            usual_gap: layout.usual_gap,
            nodes: survey.kind_tree.clone(),
            ..Self::default()
        };
        if let Some((key, skipping)) = layout.queue_key {
            tables.features[key].known = Known::Other(Values::QueueKey(skipping));
            // The two share a table, and a queue keeps the order by itself.
            survey
                .order_key()
                .into_iter()
                .for_each(|key| tables.features[key].known = Known::Other(Values::Any));
        }
        let kind = |(name, [exit_tree, time_tree]): (&String, [u32; 2])| Kind {
            name: name.clone(),
            rates: (0.0, 0.0),
            exit_tree,
            time_tree,
        };
        tables.kinds = survey
            .kinds
            .names
            .iter()
            .zip(tables.add_trees(survey, layout, samples, may_ask))
            .map(kind)
            .collect();
        tables
    }

    /// Gives where the exit tree and the time tree of each kind start.
    pub(super) fn add_trees(
        &mut self,
        survey: &Survey,
        layout: &Layout,
        samples: &Samples,
        may_ask: impl Fn(Variable) -> bool,
    ) -> Vec<[u32; 2]> {
        let (data, jobs, mut roots) = (&samples.data, &samples.jobs, Vec::new());
        let columns = |admits: &dyn Fn(Variable) -> bool| {
            (0..data.variables.len())
                .filter(|column| admits(data.variables[*column]))
                .collect::<Vec<_>>()
        };
        let before_exit = columns(&|variable| {
            !matches!(
                variable,
                Variable::ExitTaken
                    | Variable::Wait
                    | Variable::LaneBacklog
                    | Variable::Together
                    | Variable::Gathered
                    | Variable::InQueue(_)
                    | Variable::KindBefore
                    | Variable::Idle
                    | Variable::OfferedLoad
            )
        });
        let (after_exit, exits): (_, Vec<_>) =
            (columns(&may_ask), jobs.iter().map(|job| [(job.exit, 1.0)]).collect());
        let (times, mut by_kind) =
            (samples.time_targets(layout.kinds), vec![Vec::new(); layout.kinds]);
        jobs.iter().zip(0..).for_each(|(job, item)| by_kind[usize::from(job.kind)].push(item));
        // By the root of its size, so that a rare kind is not left with a stump.
        let root_sum: f64 = by_kind.iter().map(|items| (items.len() as f64).sqrt()).sum();
        let all_leaves = (jobs.len() / JOBS_PER_LEAF).clamp(FEWEST_LEAVES, MOST_LEAVES);
        let leaves = |items: &[u32]| {
            items.iter().copied().filter(|item| jobs[*item as usize].is_timed).collect::<Vec<_>>()
        };
        let all: Vec<u32> = (0..jobs.len() as u32).collect();
        for items in &by_kind {
            let share = (items.len() as f64).sqrt() / root_sum;
            let limits = Limits {
                leaves: (share * all_leaves as f64) as usize + 1,
                least_items: FEWEST_IN_A_LEAF,
                least_distance: 1e-6,
                sample: SPLIT_SAMPLES[0],
            };
            // A kind may have no job in the part that is fitted on, or none that leaves.
            let (items, timed) = (
                if items.is_empty() { &all } else { items },
                Some(leaves(items))
                    .filter(|timed| !timed.is_empty())
                    .unwrap_or_else(|| leaves(&all)),
            );
            let Self { nodes, weights, values, .. } = self;
            let of_exits = Limits {
                leaves: limits.leaves / 4 + 2 * survey.exits.count(),
                least_items: FEWEST_IN_A_LEAF / 2,
                sample: SPLIT_SAMPLES[1],
                ..limits
            };
            let exit_tree = cart::grow(
                (data, &before_exit),
                (items.clone(), &exits),
                of_exits,
                nodes,
                |items, _| exit_leaf(items, jobs, weights),
            );
            let values_per_job = share * VALUES as f64 / timed.len() as f64;
            let mut leaf = |items: &[u32], _: &[usize]| {
                let count = (values_per_job * items.len() as f64) as usize;
                time_leaf(
                    items,
                    jobs,
                    count.clamp(VALUES_IN_A_LEAF[0], VALUES_IN_A_LEAF[1]),
                    values,
                )
            };
            let load =
                data.variables.iter().position(|it| *it == Variable::OfferedLoad).unwrap_or(0);
            let strata = if samples.is_by_load { timed.len() / JOBS_IN_A_STRATUM } else { 0 };
            let halvings = strata.clamp(1, MOST_STRATA).ilog2();
            let time_tree = cart::stratified(
                (data, load),
                (timed, halvings),
                nodes,
                &mut |items, share, nodes| {
                    let limits =
                        Limits { leaves: (share * limits.leaves as f64).ceil() as usize, ..limits };
                    cart::grow((data, &after_exit), (items, &times), limits, nodes, &mut leaf);
                },
            );
            roots.push([exit_tree, time_tree]);
        }
        roots
    }
}

fn exit_leaf(items: &[u32], jobs: &[Sample], weights: &mut Vec<(u8, u32)>) -> Node {
    let (mut counts, first) = ([0; 1 << 8], weights.len());
    items.iter().for_each(|item| counts[usize::from(jobs[*item as usize].exit)] += 1);
    weights.extend((0..=u8::MAX).zip(counts).filter(|(_, count)| *count > 0));
    // A draw scans them, so the likeliest goes first.
    weights[first..].sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    Node::Exits(first as u32, (weights.len() - first) as u32)
}

/// The times count from the moment that leaves the least variance. One that many jobs leave at
/// exactly is kept whatever the variance, for it is what keeps batches together.
fn time_leaf(items: &[u32], jobs: &[Sample], most_values: usize, values: &mut Vec<i64>) -> Node {
    let times =
        |after: After| items.iter().map(move |item| jobs[*item as usize].after[after as usize]);
    let zeros = |after: After| times(after).filter(|time| *time == 0).count();
    let cost = |after: &After| {
        let spread: devs_core::stats::Tally = times(*after).map(|time| time as f64).collect();
        (
            std::cmp::Reverse(ZERO_SHARE_STEPS * zeros(*after) / items.len()),
            spread.variance().sqrt() as u64,
        )
    };
    let after =
        [After::Entry, After::Lane, After::Turn].into_iter().min_by_key(cost).unwrap_or_default();
    let mut sorted: Vec<i64> = times(after).filter(|time| *time != 0).collect();
    sorted.sort_unstable();
    let (first, low) = (values.len(), sorted.first().copied().unwrap_or(0));
    if sorted.last().is_none_or(|high| *high == low) {
        values.push(low);
    } else {
        let points: Vec<(u64, f64)> = sorted.iter().map(|time| (time.abs_diff(low), 1.0)).collect();
        values.extend(
            quantize(&points, most_values.min(points.len()))
                .iter()
                .map(|stratum| low.saturating_add_unsigned(stratum.mean)),
        );
    }
    // A time that is the same for all, as on a conveyor, needs no bounds.
    let is_constant = after == After::Entry
        && sorted.last().is_none_or(|high| high.abs_diff(low) <= low.unsigned_abs() / 1_000_000);
    let least = [After::Entry, After::Lane].map(|from| {
        if from == after || is_constant { 0 } else { times(from).min().unwrap_or(0).max(0) as u64 }
    });
    Node::Times(
        after,
        zeros(after) as f32 / items.len() as f32,
        first as u32,
        (values.len() - first) as u32,
        least,
    )
}
