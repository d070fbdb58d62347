//! The replications of one model at one level of analysis, and what they come to.

use std::collections::BTreeMap;
use std::time::Instant;

use devs_core::prelude::*;
use devs_core::report::{Report, Table};
use devs_core::stats::{Estimate, Tally};
use devs_core::world_view::{Analysis, WorldView};
use serde_json::{Value, json};

const COLUMNS: [&str; 7] =
    ["analysis", "edges", "complexity", "tests", "tests a job", "true tests", "seconds"];

pub(crate) struct Plan {
    pub(crate) model: String,
    pub(crate) level: String,
    pub(crate) analysis: Analysis,
    pub(crate) jobs: u64,
    pub(crate) replications: u64,
    pub(crate) seed: u64,
}

pub(crate) struct Outcome {
    plan: Plan,
    edges: usize,
    complexity: f64,
    tests: u64,
    true_tests: u64,
    digest: u64,
    seconds: f64,
    measures: BTreeMap<String, Estimate>,
}

impl Plan {
    /// Runs the models that `model` makes for each replication's share of the jobs.
    pub(crate) fn run<M: WorldView>(self, model: impl Fn(u64) -> M) -> devs_core::Result<Outcome> {
        let (mut tests, mut true_tests, mut digest) = (0, 0, 0_u64);
        let mut tallies = BTreeMap::<String, Tally>::new();
        let (replications, began) = (self.replications.min(self.jobs), Instant::now());
        for replication in 0..replications {
            let jobs = self.jobs / replications + u64::from(replication < self.jobs % replications);
            let settings = Settings::new().seed(self.seed).replication(replication);
            let mut sim = Simulator::with_settings(model(jobs), settings)?;
            sim.run()?;
            let counts = sim.model().scan_counts();
            tests += counts.tests;
            true_tests += counts.true_tests;
            digest = digest.rotate_left(1) ^ counts.digest.unwrap_or_default();
            for (name, value) in sim.measures().iter() {
                tallies.entry(name.to_owned()).or_default().record(value);
            }
        }
        let (seconds, graph) = (began.elapsed().as_secs_f64(), M::graph());
        Ok(Outcome {
            edges: graph.edges(self.analysis).count(),
            complexity: graph.complexity(self.analysis),
            measures: tallies.into_iter().map(|(name, tally)| (name, tally.estimate())).collect(),
            plan: self,
            tests,
            true_tests,
            digest,
            seconds,
        })
    }
}

impl Outcome {
    pub(crate) fn json(&self) -> Value {
        let Self { plan, edges, complexity, tests, true_tests, digest, seconds, measures } = self;
        json!({
            "model": plan.model, "analysis": plan.level, "jobs": plan.jobs,
            "edges": edges, "complexity": complexity, "tests": tests, "true_tests": true_tests,
            "seconds": seconds, "measures": measures, "digest": format!("{digest:016x}"),
        })
    }

    fn title(&self) -> String {
        format!("{}, {} jobs", self.plan.model, self.plan.jobs)
    }

    fn row(&self) -> [String; COLUMNS.len()] {
        [
            self.plan.level.clone(),
            self.edges.to_string(),
            format!("{:.1}", self.complexity),
            self.tests.to_string(),
            format!("{:.2}", self.tests as f64 / self.plan.jobs as f64),
            format!("{:.1}%", 100.0 * self.true_tests as f64 / self.tests as f64),
            format!("{:.3}", self.seconds),
        ]
    }
}

/// One model at some levels. Its measures are the same at all of them.
pub(crate) fn text(outcomes: &[Outcome]) -> String {
    let line = |cells: [String; COLUMNS.len()]| {
        let numbers: String = cells[1..].iter().map(|cell| format!("{cell:>13}")).collect();
        format!("  {:<9}{numbers}\n", cells[0])
    };
    let mut text = format!("{}\n{}", outcomes[0].title(), line(COLUMNS.map(str::to_owned)));
    text.extend(outcomes.iter().map(|outcome| line(outcome.row())));
    text.extend(
        outcomes[0].measures.iter().map(|(name, estimate)| format!("  {name:<24}{estimate}\n")),
    );
    text
}

/// The same as a section of a report.
pub(crate) fn section(report: Report, outcomes: &[Outcome]) -> Report {
    let measures =
        outcomes[0].measures.iter().map(|(name, estimate)| [name.clone(), estimate.to_string()]);
    report
        .heading(outcomes[0].title())
        .table(Table::new(COLUMNS).rows(outcomes.iter().map(Outcome::row)))
        .table(Table::new(["measure", "estimate"]).rows(measures))
}
