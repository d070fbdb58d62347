//! A check as a table and as JSON.

use std::fmt;

use devs_core::stats::Estimate;
use devs_core::validation::Comparison;
use serde::{Serialize, Serializer};

use super::drift::{Drift, Stretch};
use super::{Check, Recent};
use crate::wording::aligned;

pub(super) fn number(value: f64) -> String {
    if value.is_finite() { Estimate::new(value, None).to_string() } else { "-".to_owned() }
}

impl Drift {
    pub(super) const CAPTION: &str = "Drift, in periods of equally many arrivals";

    /// The header, and a row for each period.
    pub(super) fn table(&self) -> Vec<[String; 9]> {
        let start = self.unit.map_or("from".to_owned(), |unit| format!("from ({unit})"));
        let [first, second] = &self.measures;
        let header = ["part", &start, "rate", first, "lumped", "error", second, "lumped", "error"];
        let row = |Stretch { start, is_held_out, rate, base, lumped, .. }: &Stretch| {
            let error = |index: usize| match lumped[index] / base[index] - 1.0 {
                error if error.is_finite() => format!("{:+.0}%", 100.0 * error),
                _ => "-".to_owned(),
            };
            let part = if *is_held_out { "later" } else { "earlier" };
            [
                part.to_owned(),
                number(*start),
                number(*rate),
                number(base[0]),
                number(lumped[0]),
                error(0),
                number(base[1]),
                number(lumped[1]),
                error(1),
            ]
        };
        [header.map(str::to_owned)].into_iter().chain(self.periods.iter().map(row)).collect()
    }
}

impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}\n\n{}\n\n{}\n", self.setting, self.report, self.comparison)?;
        if let Some(rows) = self.drift.as_ref().map(Drift::table) {
            writeln!(f, "{}:\n{}", Drift::CAPTION, aligned(&rows, usize::MAX))?;
        }
        f.write_str(&self.conclusion)
    }
}

impl Serialize for Check {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        type Measures = std::collections::BTreeMap<String, f64>;
        #[derive(Serialize)]
        struct Period {
            start: f64,
            held_out: bool,
            arrivals: usize,
            rate: f64,
            base: Measures,
            lumped: Measures,
        }
        #[derive(Serialize)]
        struct Whole<'a> {
            #[serde(flatten)]
            comparison: &'a Comparison,
            conclusion: &'a str,
            chance: Measures,
            recent: Option<Recent>,
            drift: Vec<Period>,
            warnings: Vec<String>,
            diagnostics: Vec<&'a crate::Warning>,
        }
        let periods = self.drift.iter().flat_map(|drift| {
            drift.periods.iter().map(
                |&Stretch { start, is_held_out, arrivals, rate, base, lumped, .. }| {
                    let [base, lumped] = [base, lumped]
                        .map(|values| drift.measures.clone().into_iter().zip(values).collect());
                    Period { start, held_out: is_held_out, arrivals, rate, base, lumped }
                },
            )
        });
        let Self { comparison, conclusion, report, .. } = self;
        Whole {
            comparison,
            conclusion,
            chance: self
                .drift
                .iter()
                .flat_map(|it| it.measures.clone().into_iter().zip(it.parts[1].chance))
                .collect(),
            recent: self.recent,
            drift: periods.collect(),
            warnings: report.warnings().collect(),
            diagnostics: report.diagnostics().collect(),
        }
        .serialize(serializer)
    }
}
