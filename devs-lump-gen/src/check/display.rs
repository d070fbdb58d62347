//! A check in words, as a table and as JSON.

use std::fmt;

use devs_core::stats::{Estimate, Tally};
use devs_core::validation::{Agreement, Comparison, Verdict};
use serde::{Serialize, Serializer};

use super::Check;
use super::periods::{Drift, Stretch};
use crate::options::Options;
use crate::wording::{percent, relative_error};

pub(super) fn conclusion(
    comparison: &Comparison,
    drift: Option<&Drift>,
    options: &Options,
) -> String {
    let (part, tolerance) =
        (if options.split == 0.5 { "half" } else { "part" }, percent(options.tolerance));
    let size = |agreement: &Agreement| {
        if agreement.error.mean.is_nan() { f64::INFINITY } else { agreement.error.mean.abs() }
    };
    // The plain measures speak first. The others are allowed what chance explains too.
    let rank = |agreement: &Agreement| (agreement.verdict(), agreement.tolerance.is_some());
    let worst =
        comparison.covered().max_by(|a, b| rank(a).cmp(&rank(b)).then(size(a).total_cmp(&size(b))));
    let Some(worst @ Agreement { measure, error, .. }) = worst else { return String::new() };
    let miss = match size(worst) {
        f64::INFINITY => format!("it gives no {measure} that compares"),
        size => format!(
            "its {measure} is {} too {}",
            percent(size),
            if error.mean < 0.0 { "low" } else { "high" }
        ),
    };
    match comparison.verdict() {
        Verdict::Valid => {
            let excused = comparison.covered().filter(|it| size(it) > options.tolerance);
            let excused: Vec<&str> = excused.map(|it| it.measure.as_str()).collect();
            let doubt = if excused.is_empty() {
                String::new()
            } else {
                format!(" There are too few records to judge as closely: {}.", excused.join(", "))
            };
            format!(
                "The model holds on the later {part}: no error in the whole exceeds {}, and the tolerance is {tolerance}.{doubt}",
                percent(size(worst))
            )
        }
        Verdict::NotValid if worst.tolerance.is_none() => format!(
            "The model does not hold on the later {part}, although its totals may: {miss}, which is more than the \
             tolerance of {tolerance} and chance explain."
        ),
        Verdict::NotValid => {
            let cause = drift.map(|drift| cause(comparison, worst, drift, options.tolerance, part));
            format!(
                "The model does not hold on the later {part}: {miss}, and the tolerance is {tolerance}.{}",
                cause.unwrap_or_default()
            )
        }
        _ => format!(
            "It is too close to tell whether the model holds on the later {part}: {miss}, and the tolerance is {tolerance}. \
             More replications may settle it."
        ),
    }
}

/// Why the model missed, as far as the records show.
fn cause(
    comparison: &Comparison,
    worst: &Agreement,
    drift: &Drift,
    tolerance: f64,
    part: &str,
) -> String {
    let Drift { parts: [earlier, later], measures: [measure, _], .. } = drift;
    let runs: Tally =
        comparison.lumped().values(&worst.measure).unwrap_or_default().iter().copied().collect();
    // Both parts are samples: each may be off as one run of the model is.
    let samples = 1.0 + later.arrivals as f64 / earlier.arrivals as f64;
    let chance = 2.0 * (runs.variance() * samples).sqrt() / worst.base.mean;
    let own_error = earlier
        .lumped
        .into_iter()
        .zip(earlier.base)
        .map(|(own, actual)| relative_error(own, actual));
    let own_error = own_error.fold(0.0, f64::max);
    let [was, is, rate_was, rate_is] =
        [earlier.base[0], later.base[0], earlier.rate, later.rate].map(number);
    let change = format!(
        "the recorded {measure} went from {was} to {is}, and the rate of arrivals from {rate_was} to {rate_is}"
    );
    if worst.error.mean.abs() <= chance {
        format!(
            " Chance alone may explain up to {}, so a longer log may tell otherwise. Between the two, {change}.",
            percent(chance)
        )
    } else if own_error <= tolerance {
        format!(
            " It is within {} of the earlier {part}, so the system or its workload drifts: {change}.",
            percent(own_error)
        )
    } else {
        format!(
            " It is {} off on the earlier {part} too, so the method does not suit, whatever the drift: {change}.",
            percent(own_error)
        )
    }
}

fn number(value: f64) -> String {
    if value.is_finite() { Estimate::new(value, None).to_string() } else { "-".to_owned() }
}

impl Drift {
    pub(super) const CAPTION: &str = "Drift, in periods of equally many arrivals";

    /// The header, and a row for each period.
    pub(super) fn table(&self) -> Vec<[String; 9]> {
        let start = self.unit.map_or("from".to_owned(), |unit| format!("from ({unit})"));
        let [first, second] = self.measures;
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
            writeln!(f, "{}:", Drift::CAPTION)?;
            let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
            for row in &rows {
                write!(f, "{:1$}", row[0], width(0))?;
                (1..row.len())
                    .try_for_each(|column| write!(f, "   {:>1$}", row[column], width(column)))?;
                writeln!(f)?;
            }
            writeln!(f)?;
        }
        f.write_str(&self.conclusion)
    }
}

impl Serialize for Check {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        type Measures = std::collections::BTreeMap<&'static str, f64>;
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
            drift: Vec<Period>,
            warnings: Vec<String>,
        }
        let periods = self.drift.iter().flat_map(|drift| {
            drift.periods.iter().map(
                |&Stretch { start, is_held_out, arrivals, rate, base, lumped }| {
                    let [base, lumped] = [base, lumped]
                        .map(|values| drift.measures.into_iter().zip(values).collect());
                    Period { start, held_out: is_held_out, arrivals, rate, base, lumped }
                },
            )
        });
        let Self { comparison, conclusion, report, .. } = self;
        Whole {
            comparison,
            conclusion,
            drift: periods.collect(),
            warnings: report.warnings().collect(),
        }
        .serialize(serializer)
    }
}
