//! The methods `tree`, `shared` and `ranked`, whose tables are a forest: trees that read each job as it enters.

mod band;
mod calibration;
mod emit;
mod grow;
mod ranked;
mod samples;
mod shared;
mod tree;

use std::collections::BTreeMap;

use devs_core::__private::jobs::Layout;
use devs_core::__private::v2::{self, Band, Hooks, Node, Timing};
use devs_core::__private::v3::Logged;
use devs_core::__private::v4::Ranked;
use devs_core::__private::{AnyTables, v1};
use devs_core::lump::Method;

#[cfg(feature = "study")]
pub(crate) use tree::memoryless_like;

use super::{
    Description, Emitted, Failure, Family, Findings, Fit, Judged, Passed, Scope, Task, borrowed,
    superseded,
};
use crate::diagnostics::{OBSERVE_LONGER, RefusalKind};
use crate::evidence::exits::Exit;
use crate::evidence::{ANY_TYPE, Evidence, Frame};
use crate::parallel;
use crate::survey::{Feature, Origin, Survey};
use crate::thresholds::forest::MOSTLY_IN_ORDER;
use crate::thresholds::judge::PREFERENCE;

/// [`v2::Jobs`], owned.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct JobTables {
    pub(crate) features: Vec<Feature>,
    pub(crate) kinds: Vec<Kind>,
    /// Without that of vanishing, which comes first.
    pub(crate) exits: Vec<Exit>,
    pub(crate) lanes: Vec<u8>,
    pub(crate) servers: Vec<u32>,
    pub(crate) batches: Vec<v2::Batching>,
    pub(crate) queues: Vec<v2::Queue>,
    /// For each kind, if there are any, as are the delays.
    #[serde(default)]
    pub(crate) kind_weights: Vec<f64>,
    pub(crate) delays: Vec<u64>,
    /// Those of `shared`, as the starts of ranges and their speeds. Empty for `tree`.
    pub(crate) factors: Vec<(Vec<u32>, Vec<f64>)>,
    pub(crate) ranked: Option<Ranked>,
    pub(crate) band: Band,
    pub(crate) usual_gap: f64,
    pub(crate) nodes: Vec<Node>,
    pub(crate) weights: Vec<(u8, u32)>,
    pub(crate) values: Vec<i64>,
    /// Of a model from a log, as in [`v3::Logged`](devs_core::__private::v3::Logged).
    pub(crate) class_shares: Vec<(u16, u32)>,
    pub(crate) required: Vec<u8>,
}

#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) struct Kind {
    pub(crate) name: String,
    pub(crate) rates: (f64, f64),
    pub(crate) exit_tree: u32,
    pub(crate) time_tree: u32,
}

impl Family for JobTables {
    fn fit(
        task @ Task { evidence, earlier, options, .. }: &Task<'_>,
        methods: &[Method],
    ) -> Result<Vec<Fit>, Failure> {
        let method = methods[0];
        if task.is_automatic()
            && (evidence.is_generator() || method == Method::Ranked && evidence.logged.is_some())
        {
            return Err(Failure::Skipped);
        }
        let survey = task.survey()?;
        let is_in_scope = match task.scope {
            Scope::All => true,
            Scope::WithoutOverload => method != Method::Ranked,
            Scope::ObservedMix => !survey.at_other_rates.is_empty(),
            Scope::Observed => method == Method::Tree && task.is_automatic(),
        };
        if !is_in_scope {
            return Err(Failure::Skipped);
        }
        let needs_ranks = if method == Method::Ranked {
            ranked::is_needed(task, survey)?
        } else {
            evidence.check_plain_jobs().map(|()| false)?
        };
        let is_near = earlier.job_error.is_some_and(|error| error <= 2.0 * options.tolerance);
        if method != Method::Tree
            && !needs_ranks
            && is_near
            && survey.share_in_lanes() > MOSTLY_IN_ORDER
        {
            return Err(superseded(
                "jobs of one kind keep their order, which they would not in such a model",
            ));
        } else if method == Method::Ranked && !needs_ranks && !earlier.is_settled && earlier.is_fair
        {
            return Err(superseded(
                "a faster method holds at the observed load, and is far off with no other mix",
            ));
        } else if method == Method::Ranked
            && !needs_ranks
            && earlier.job_error.is_some()
            && ranked::is_crowded(survey)
        {
            return Err(superseded("so many jobs are inside that their places tell nothing"));
        } else if earlier.is_settled && !needs_ranks {
            return Err(superseded("an earlier method does well in all trials"));
        }
        let explored = match task.scope {
            Scope::All if method == Method::Ranked => {
                &[&survey.explored[..], &survey.tilted].concat()
            }
            Scope::All | Scope::WithoutOverload => &survey.explored,
            Scope::ObservedMix => &survey.at_other_rates,
            Scope::Observed => &Vec::new(),
        };
        let forms = |paths: Vec<_>| {
            let paths: Vec<_> = paths.iter().collect();
            let mut forms = match method {
                _ if task.scope == Scope::Observed => vec![("", tree::memoryless(survey, &paths))],
                Method::Tree => tree::forms(survey, &paths),
                Method::Shared => shared::forms(evidence, survey, &paths),
                _ => ranked::forms(evidence, (survey, explored), &paths),
            };
            if (method, task.scope) == (Method::Tree, Scope::ObservedMix) {
                forms.extend(
                    tree::scaled::by_inside(survey, &paths)
                        .map(|it| (", scaled by the number inside", it)),
                );
            }
            forms.iter_mut().for_each(|(_, tables)| tables.note_what_jobs_told(evidence, survey));
            forms
        };
        let all = if task.scope == Scope::WithoutOverload {
            survey.near()
        } else {
            survey.observed.iter().chain(explored.iter().map(|run| &run.path)).cloned().collect()
        };
        let (scope, warning) = task.scope.words();
        let (all, trained) = parallel::join(
            || forms(all),
            || if task.is_explored() { Vec::new() } else { forms(survey.training()) },
        );
        let fit = |(variant, tables): (&str, Self)| {
            let trained = trained.iter().find(|(own, _)| *own == variant).or(trained.first());
            let variant = format!("{variant}{scope}");
            let notes = tables
                .ranked
                .iter()
                .flat_map(|ranked| ranked::findings(ranked, evidence, survey))
                .collect();
            // Neither `tree` nor `shared` is the simpler, and `ranked` is slower than both.
            Fit {
                is_simple: false,
                handicap: if method == Method::Ranked && !needs_ranks { PREFERENCE } else { 0.0 },
                findings: Findings { notes, ..Findings::default() },
                uses_explored: true,
                warnings: warning.iter().cloned().collect(),
                ..Fit::new(
                    method,
                    &variant,
                    tables,
                    Judged::ByTrials(trained.map(|(_, it)| it.clone().into())),
                )
            }
        };
        if all.is_empty() {
            return Err(RefusalKind::TooLittleObserved
                .with("too few jobs reached one of the stages", OBSERVE_LONGER)
                .into());
        }
        Ok(all.into_iter().map(fit).collect())
    }

    fn run(&self, frame: v1::Frame<'_>, hooks: &Hooks, machine: &mut dyn FnMut(AnyTables<'_>)) {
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
        let on_entry = Timing::OnEntry {
            lanes: &self.lanes,
            servers: &self.servers,
            batches: &self.batches,
            queues: &self.queues,
        };
        let tables = &v2::Jobs {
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
            timing: if let Some(ranked) = &self.ranked {
                Timing::Ranked(ranked)
            } else if !factors.is_empty() {
                Timing::Shared(&factors)
            } else if !self.kind_weights.is_empty() {
                Timing::Weighted(&self.kind_weights, &on_entry)
            } else if self.delays.is_empty() {
                on_entry
            } else {
                Timing::Delayed(&self.delays, &on_entry)
            },
            band: self.band,
            usual_gap: self.usual_gap,
            nodes: &self.nodes,
            weights: &self.weights,
            values: &self.values,
        };
        let logged = Logged { tables, classes: &self.class_shares, required: &self.required };
        machine(if is_of_a_log(frame.inputs.first().map(|input| input.1)) {
            AnyTables::Logged(logged)
        } else {
            AnyTables::Jobs(tables)
        });
    }

    fn emit(&self, frame: &Frame, given: Option<&syn::Ident>) -> Emitted {
        emit::emit(self, frame, given)
    }

    fn describe(&self) -> Description<'_> {
        let states = self.nodes.iter().filter(|node| !matches!(node, Node::Above(..))).count();
        let fields = self.features.iter().flat_map(|feature| feature.origin.fields()).collect();
        let levels =
            self.ranked.iter().flat_map(|ranked| ranked.level_ports.iter().copied()).collect();
        Description { states, fields, takes_code: true, levels, members: None }
    }

    fn set_frame(
        &mut self,
        survey: &Survey,
        trials: &[Passed<'_>],
        tolerance: f64,
    ) -> Option<String> {
        band::set(self, survey, trials, tolerance);
        let [low, high] = [self.band.rates.0, self.band.rates.1]
            .map(|rate| devs_core::stats::Estimate::new(rate, None));
        Some(format!(
            "a run reports leaving its frame outside {low} to {high} jobs in a unit of time, or if the mix or the number inside is new"
        ))
    }
}

/// By the message type of the first input.
fn is_of_a_log(message: Option<&str>) -> bool {
    message == Some(ANY_TYPE)
}

/// The sizes and rules of a model without lanes or servers.
fn plain_layout(survey: &Survey) -> Layout {
    let (kinds, exits) = (survey.kinds.names.len(), survey.exits.count());
    Layout {
        features: survey.features.len(),
        kinds,
        lanes: vec![v2::NO_LANE; kinds * exits],
        servers: vec![0; exits],
        batches: Vec::new(),
        queues: Vec::new(),
        weights: Vec::new(),
        order_key: survey.order_key(),
        queue_key: None,
        remembered: (0..survey.features.len())
            .filter(|index| matches!(survey.features[*index].feature.origin, Origin::Recency(_)))
            .collect(),
        timed: (0..survey.features.len())
            .filter(|index| matches!(survey.features[*index].feature.origin, Origin::Elapsed(_)))
            .collect(),
        usual_gap: 1.0 / survey.workloads[survey.central].rate,
    }
}

impl JobTables {
    /// A model from a log may be given jobs that tell less than the log's did.
    fn note_what_jobs_told(&mut self, evidence: &Evidence, survey: &Survey) {
        for (coded, index) in
            survey.features.iter().zip(0_u8..).filter(|_| evidence.logged.is_some())
        {
            let origin = &coded.feature.origin;
            let column =
                origin.fields().first().and_then(|(path, _)| evidence.fields.columns.get(*path));
            self.required.extend(
                column
                    .filter(|(_, values)| !values.iter().any(|value| value.is_nan()))
                    .map(|_| index),
            );
            if *origin == Origin::Map {
                let mut counts = BTreeMap::new();
                coded.values.iter().for_each(|code| *counts.entry(*code as u16).or_default() += 1);
                self.class_shares = counts.into_iter().collect();
            }
        }
    }
}
