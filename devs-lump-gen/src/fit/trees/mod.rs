//! What `tree` and `shared` have in common: their tables, and how trees are grown for them.

mod samples;

use std::collections::BTreeMap;

use devs_core::__private::jobs::{Layout, label_value};
use devs_core::__private::v1;
use devs_core::__private::v2::{self, After, Band, Hooks, Node, Timing, Variable};

pub(super) use samples::{Sample, Samples};

use super::quantize::quantize;
use super::{Fit, Refusal, Tables, Trained};
use crate::cart::{self, Limits};
use crate::observe::course::Course;
use crate::observe::exits::Exit;
use crate::observe::survey::{Coded, Feature, Known, Origin, Survey};
use crate::observe::{Evidence, borrowed};
use crate::report::Findings;

/// A leaf of a time tree has about this many jobs on average, and all have at most `MOST_LEAVES`.
const JOBS_PER_LEAF: usize = 300;
const MOST_LEAVES: usize = 1_200;
/// The leaves share about this many values, which fit in a processor's second cache.
const VALUES: usize = 32_000;

/// [`v2::Jobs`], owned.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "study", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct JobTables {
    pub(crate) features: Vec<Feature>,
    pub(crate) kinds: Vec<Kind>,
    /// Without that of vanishing, which comes first.
    pub(crate) exits: Vec<Exit>,
    pub(crate) lanes: Vec<u8>,
    pub(crate) servers: Vec<u32>,
    pub(crate) batches: Vec<v2::Batching>,
    pub(crate) queues: Vec<v2::Queue>,
    /// Those of `shared`, as the starts of ranges and their speeds. Empty for `tree`.
    pub(crate) factors: Vec<(Vec<u32>, Vec<f64>)>,
    pub(crate) band: Band,
    pub(crate) usual_gap: f64,
    pub(crate) nodes: Vec<Node>,
    pub(crate) weights: Vec<(u8, u32)>,
    pub(crate) values: Vec<i64>,
    /// Of a model from a log, as in [`v3::Logged`](devs_core::__private::v3::Logged).
    pub(crate) class_shares: Vec<(u16, u32)>,
    pub(crate) required: Vec<u8>,
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "study", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Kind {
    pub(crate) name: String,
    pub(crate) rates: (f64, f64),
    pub(crate) exit_tree: u32,
    pub(crate) time_tree: u32,
}

/// The forms of a method, each with its name, fitted on some courses.
pub(super) type Forms = fn(&Survey, &[&Course]) -> Vec<(&'static str, JobTables)>;

pub(super) fn fit(
    evidence: &Evidence,
    method: devs_core::lump::Method,
    forms: Forms,
) -> Result<Vec<Fit>, Refusal> {
    let survey = evidence.survey.as_ref().map_err(Refusal::new)?;
    // Without runs of the base to try a model on, part of the observation must be held out.
    let trained = if survey.trials.is_empty() {
        forms(survey, &survey.training().iter().collect::<Vec<_>>())
    } else {
        Vec::new()
    };
    let fit = |(variant, mut tables): (&'static str, JobTables)| {
        if evidence.labels.is_some() {
            tables.note_what_jobs_told(survey);
        }
        let trained = trained.iter().find(|(own, _)| *own == variant).or(trained.first());
        Fit {
            method,
            variant: if evidence.stays_near {
                format!("{variant}, fitted without overload")
            } else {
                variant.to_owned()
            },
            tables: Tables::Jobs(Box::new(tables)),
            trained: Trained::Jobs(trained.map(|(_, tables)| Box::new(tables.clone()))),
            findings: Findings::default(),
            warnings: Vec::new(),
        }
    };
    let near = evidence.stays_near.then(|| survey.near());
    let courses = near.as_ref().map_or_else(|| survey.courses(), |near| near.iter().collect());
    Ok(forms(survey, &courses).into_iter().map(fit).collect())
}

/// The sizes and rules of a model without lanes or servers.
pub(super) fn plain_layout(survey: &Survey) -> Layout {
    let (kinds, exits) = (survey.kinds.names.len(), survey.exits.count());
    Layout {
        features: survey.features.len(),
        kinds,
        lanes: vec![v2::NO_LANE; kinds * exits],
        servers: vec![0; exits],
        batches: Vec::new(),
        queues: Vec::new(),
        order_key: survey.order_key(),
        usual_gap: 1.0 / survey.workloads[survey.central].rate,
    }
}

impl JobTables {
    fn note_what_jobs_told(&mut self, survey: &Survey) {
        for (index, Coded { feature, values, .. }) in survey.features.iter().enumerate() {
            let has_blanks = match &feature.known {
                Known::Labels(labels) => labels.iter().any(|(text, _)| text == v2::ABSENT),
                Known::Codes(codes) => {
                    codes.iter().any(|(code, _)| *code == label_value(v2::ABSENT))
                }
                Known::Other(_) => values.iter().any(|value| value.is_nan()),
            };
            match feature.origin {
                Origin::Map => {
                    let mut counts = BTreeMap::new();
                    values.iter().for_each(|code| *counts.entry(*code as u16).or_default() += 1);
                    self.class_shares = counts.into_iter().collect();
                }
                Origin::Field(_) | Origin::Stamp(..) if !has_blanks => {
                    self.required.push(index as u8)
                }
                _ => {}
            }
        }
    }

    /// Whether it reads any field of a job.
    pub(crate) fn reads_fields(&self) -> bool {
        self.features.iter().any(|feature| feature.origin.is_field())
    }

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
            band: Band { most_inside: samples.most_inside as u64, ..Band::default() },
            usual_gap: layout.usual_gap,
            nodes: survey.kinds.nodes.clone(),
            ..Self::default()
        };
        let (data, jobs) = (&samples.data, &samples.jobs);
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
            )
        });
        let (after_exit, exits): (_, Vec<_>) =
            (columns(&may_ask), jobs.iter().map(|job| [(job.exit, 1.0)]).collect());
        let (times, mut by_kind) =
            (samples.time_targets(layout.kinds), vec![Vec::new(); layout.kinds]);
        jobs.iter().zip(0..).for_each(|(job, item)| by_kind[usize::from(job.kind)].push(item));
        // By the root of its size, so that a rare kind is not left with a stump.
        let root_sum: f64 = by_kind.iter().map(|items| (items.len() as f64).sqrt()).sum();
        let all_leaves = (jobs.len() / JOBS_PER_LEAF).clamp(8, MOST_LEAVES);
        let leaves = |items: &[u32]| {
            items.iter().copied().filter(|item| jobs[*item as usize].is_timed).collect::<Vec<_>>()
        };
        let all: Vec<u32> = (0..jobs.len() as u32).collect();
        for (name, items) in survey.kinds.names.iter().zip(&by_kind) {
            let share = (items.len() as f64).sqrt() / root_sum;
            let limits = Limits {
                leaves: (share * all_leaves as f64) as usize + 1,
                least_items: 40,
                least_distance: 1e-6,
                sample: 8_000,
            };
            // A kind may have no job in the part that is fitted on, or none that leaves.
            let (items, timed) = (
                if items.is_empty() { &all } else { items },
                Some(leaves(items))
                    .filter(|timed| !timed.is_empty())
                    .unwrap_or_else(|| leaves(&all)),
            );
            let Self { nodes, weights, values, .. } = &mut tables;
            let of_exits = Limits {
                leaves: limits.leaves / 4 + 2 * survey.exits.count(),
                least_items: 20,
                sample: 100_000,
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
            let time_tree =
                cart::grow((data, &after_exit), (timed, &times), limits, nodes, |items, _| {
                    time_leaf(
                        items,
                        jobs,
                        ((values_per_job * items.len() as f64) as usize).clamp(16, 512),
                        values,
                    )
                });
            tables.kinds.push(Kind { name: name.clone(), rates: (0.0, 0.0), exit_tree, time_tree });
        }
        tables
    }

    pub(crate) fn leaves(&self) -> usize {
        self.nodes.iter().filter(|node| !matches!(node, Node::Above(..))).count()
    }

    /// Lends the tables in the form that generated source has.
    pub(crate) fn lend<R>(
        &self,
        frame: v1::Frame<'_>,
        hooks: &Hooks,
        borrower: impl FnOnce(&v2::Jobs<'_>) -> R,
    ) -> R {
        let labels: Vec<_> = self.features.iter().map(Feature::labels).collect();
        let examples: Vec<_> = self.exits.iter().map(|exit| borrowed(&exit.examples)).collect();
        let exits = self.exits.iter().zip(&examples).map(|(exit, examples)| {
            if examples.is_empty() {
                v2::Exit::Port(exit.port)
            } else {
                v2::Exit::Response(exit.port, examples)
            }
        });
        let kinds = self.kinds.iter().map(|Kind { name, rates, exit_tree, time_tree }| v2::Kind {
            name,
            rates: *rates,
            exit_tree: *exit_tree,
            time_tree: *time_tree,
        });
        let factors: Vec<_> =
            self.factors.iter().map(|(from, speeds)| v2::Factor { from, speeds }).collect();
        borrower(&v2::Jobs {
            frame: v1::Frame { rates: &[], ..frame },
            given: v2::Given(&|_| hooks.clone()),
            features: &self
                .features
                .iter()
                .zip(&labels)
                .map(|(feature, labels)| feature.lend(labels))
                .collect::<Vec<_>>(),
            kinds: &kinds.collect::<Vec<_>>(),
            exits: &[v2::Exit::Vanish].into_iter().chain(exits).collect::<Vec<_>>(),
            timing: if factors.is_empty() {
                Timing::OnEntry {
                    lanes: &self.lanes,
                    servers: &self.servers,
                    batches: &self.batches,
                    queues: &self.queues,
                }
            } else {
                Timing::Shared(&factors)
            },
            band: self.band,
            usual_gap: self.usual_gap,
            nodes: &self.nodes,
            weights: &self.weights,
            values: &self.values,
        })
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
        (std::cmp::Reverse(50 * zeros(*after) / items.len()), spread.variance().sqrt() as u64)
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
