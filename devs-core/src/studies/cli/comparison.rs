use std::fmt::Display;

use serde::Serialize;

#[cfg(feature = "report")]
use crate::inspection::structure::Structure;
use crate::kernel::model::Model;
use crate::lumping::validation::{Runs, Validation};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text::print_line;

/// The flags of a comparison, to flatten into a `clap` parser: `--seed`, `--replications`,
/// `--base-only`, `--lumped-only`, `--json`, and with the feature `report`, `--report FILE`.
#[derive(Clone, Debug, clap::Args)]
#[command(about = None, long_about = None)]
pub struct ComparisonFlags {
    /// The seed of the random numbers
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The number of independent runs of each model
    #[arg(long, default_value_t = 10, value_parser = clap::value_parser!(u64).range(1..=1_000_000))]
    replications: u64,
    /// Runs the base model only
    #[arg(long, conflicts_with = "lumped_only")]
    base_only: bool,
    /// Runs the lumped model only
    #[arg(long)]
    lumped_only: bool,
    /// Prints one JSON object in place of the table
    #[arg(long)]
    json: bool,
    #[cfg(feature = "report")]
    #[command(flatten)]
    report: super::report::ReportFlag,
    /// A unit of work, and the measure that counts it.
    #[arg(skip)]
    cost: Option<(String, String)>,
}

impl ComparisonFlags {
    /// One replication's share of a total, rounded up.
    pub fn share(&self, total: u64) -> u64 {
        total.div_ceil(self.replications)
    }

    /// Also prints what the base costs for each `unit` of its work, such as `step`, so that a reader can
    /// judge a speed-up. The base must report the count as `measure`, warm-up included. In JSON, `base`
    /// gets the key `ns_per_UNIT`.
    #[must_use]
    pub fn with_cost(self, unit: impl Into<String>, measure: impl Into<String>) -> Self {
        Self { cost: Some((unit.into(), measure.into())), ..self }
    }

    /// Whether no lumped model is needed.
    pub fn is_base_only(&self) -> bool {
        self.base_only
    }

    /// Whether no base model is needed.
    pub fn is_lumped_only(&self) -> bool {
        self.lumped_only
    }

    /// Runs the models that the flags ask for, with their seed and replications, and prints the result.
    ///
    /// # Errors
    /// As for [`Validation::compare`], and if standard output cannot be written or the report cannot be
    /// written.
    pub fn print(
        &self,
        validation: Validation,
        base: &(impl Model + Clone),
        lumped: &(impl Model + Clone),
    ) -> Result<()> {
        if self.base_only {
            self.print_base(validation, base)
        } else if self.lumped_only {
            self.print_side("lumped", validation, lumped)
        } else {
            let comparison = self.apply(validation).compare(base, lumped)?;
            let printed = self.write(&comparison, &comparison, Some(comparison.base()));
            #[cfg(feature = "report")]
            self.report.write("base and lumped", |report| {
                let report = report.comparison(&comparison);
                let report = report.heading("Base model").structure(&Structure::of(base)?);
                Ok(report.heading("Lumped model").structure(&Structure::of(lumped)?))
            })?;
            printed
        }
    }

    /// As [`ComparisonFlags::print`] with `--base-only`.
    ///
    /// # Errors
    /// As for [`ComparisonFlags::print`].
    pub fn print_base(&self, validation: Validation, base: &(impl Model + Clone)) -> Result<()> {
        self.print_side("base", validation, base)
    }

    /// Prints `text` and an empty line, unless the output is JSON.
    ///
    /// # Errors
    /// If standard output cannot be written.
    pub fn explain(&self, text: impl Display) -> Result<()> {
        if self.json { Ok(()) } else { print_line(format_args!("{text}\n")) }
    }

    /// Whether the output is JSON, beside which nothing else may be printed.
    pub fn is_json(&self) -> bool {
        self.json
    }

    /// Gives a validation the seed and the number of replications of the flags.
    pub fn apply(&self, validation: Validation) -> Validation {
        validation.seed(self.seed).replications(self.replications)
    }

    fn print_side(
        &self,
        side: &str,
        validation: Validation,
        model: &(impl Model + Clone),
    ) -> Result<()> {
        let runs = self.apply(validation).run(model)?;
        let printed = self.write(
            &runs,
            &std::collections::BTreeMap::from([(side, &runs)]),
            (side == "base").then_some(&runs),
        );
        #[cfg(feature = "report")]
        self.report.write(&format!("the {side} model"), |report| {
            Ok(report.runs(&runs).heading("Model").structure(&Structure::of(model)?))
        })?;
        printed
    }

    fn write(&self, text: &impl Display, json: &impl Serialize, base: Option<&Runs>) -> Result<()> {
        let cost = self.cost.as_ref().zip(base).and_then(|((unit, measure), runs)| {
            Some((unit, 1e9 * runs.seconds() / runs.values(measure)?.iter().sum::<f64>()))
        });
        let cannot = |error| Error::new(ErrorKind::Io, error);
        match (self.json, cost) {
            (false, None) => print_line(text),
            (false, Some((unit, cost))) => {
                print_line(format_args!("{text}\nthe base takes {cost:.0} ns for each {unit}"))
            }
            (true, None) => print_line(serde_json::to_string(json).map_err(cannot)?),
            (true, Some((unit, cost))) => {
                let mut json = serde_json::to_value(json).map_err(cannot)?;
                json["base"][format!("ns_per_{unit}")] = cost.into();
                print_line(json)
            }
        }
    }
}
