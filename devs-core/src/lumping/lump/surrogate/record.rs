use std::fmt;

use super::chart::{Chart, Region};
use crate::support::digest;
use crate::support::parameters::Value;
use crate::support::stats::Estimate;
use crate::support::text::{printable, table};

/// The covered share is counted on this many places.
const SAMPLED_PLACES: u64 = 4_096;
const MOST_LISTED: usize = 8;

/// Where a [`Surrogate`](super::Surrogate) was validated, for which measures, and how well.
///
/// `Display` gives all of that. Parameter values are given as pairs of a name and a value. Each
/// parameter that the study varied needs one, and any other counts as having the value that it had then.
#[derive(Clone, Debug, PartialEq)]
pub struct ValidityRecord(pub(crate) Chart);

impl ValidityRecord {
    /// Whether the lumped model was found valid in a region that holds these parameter values.
    pub fn covers(&self, values: impl IntoIterator<Item = (impl AsRef<str>, Value)>) -> bool {
        self.0.locate(&super::owned(values)).is_ok()
    }

    /// The worst relative error of `measure` that was found in that region, if it is covered.
    pub fn error(
        &self,
        measure: &str,
        values: impl IntoIterator<Item = (impl AsRef<str>, Value)>,
    ) -> Option<Estimate> {
        let (_, region) = self.0.locate(&super::owned(values)).ok()?;
        Some(region.errors[self.measures().position(|own| own == measure)?])
    }

    /// The measures that were validated.
    pub fn measures(&self) -> impl Iterator<Item = &str> {
        self.0.measures.iter().map(|target| target.measure.as_str())
    }

    /// The share of the study's ranges that is covered, to within about a percentage point.
    pub fn covered_share(&self) -> f64 {
        let is_covered = |sample: &u64| {
            let coordinate = |(axis, number): (&super::chart::Axis, u64)| {
                let (chance, (low, high)) =
                    ((digest::mix(*sample, number) >> 11) as f64 / (1_u64 << 53) as f64, axis.ends);
                if axis.is_whole {
                    (low + chance * (high - low + 1.0)).floor()
                } else {
                    low + chance * (high - low)
                }
            };
            let place: Vec<f64> = self.0.axes.iter().zip(0..).map(coordinate).collect();
            self.covered().any(|region| region.holds(&place))
        };
        (0..SAMPLED_PLACES).filter(is_covered).count() as f64 / SAMPLED_PLACES as f64
    }

    /// The number of runs of the base model that observing and validating took.
    pub fn base_runs(&self) -> u64 {
        self.0.base_runs
    }

    /// A sentence for each region that is not covered: where it is, and why.
    pub fn gaps(&self) -> impl Iterator<Item = String> {
        self.0.regions.iter().filter_map(|region| {
            Some(printable(&format!("{}: {}", self.describe(&region.ends), region.fault.as_ref()?)))
        })
    }

    fn covered(&self) -> impl Iterator<Item = &Region> {
        self.0.regions.iter().filter(|region| region.fault.is_none())
    }

    fn describe(&self, ends: &[(f64, f64)]) -> String {
        let each: Vec<_> =
            self.0.axes.iter().zip(ends).map(|(axis, ends)| axis.describe(*ends)).collect();
        if each.is_empty() { "one point".to_owned() } else { each.join(", ") }
    }
}

impl fmt::Display for ValidityRecord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Chart { component, axes, measures, left_out, regions, base_runs, .. } = &self.0;
        let whole = self.describe(&axes.iter().map(|axis| axis.ends).collect::<Vec<_>>());
        writeln!(f, "`{component}` is lumped for {}.", printable(&whole))?;
        write!(
            f,
            "The lumped model is valid in {} of {} regions, which cover {:.0}% of that. It took {base_runs} runs of the base.",
            self.covered().count(),
            regions.len(),
            100.0 * self.covered_share()
        )?;
        let rows = measures.iter().enumerate().filter_map(|(index, target)| {
            let errors = self.covered().map(|region| region.errors[index]);
            let worst = errors.max_by(|a, b| a.mean.abs().total_cmp(&b.mean.abs()))?;
            let worst =
                Estimate::new(100.0 * worst.mean, worst.half_width.map(|half| 100.0 * half));
            let relative = target.relative.map(|share| format!("{}%", (1e6 * share).round() / 1e4));
            let tolerances: Vec<_> =
                relative.into_iter().chain(target.absolute.map(|it| it.to_string())).collect();
            Some([target.measure.clone(), tolerances.join(" or "), format!("{worst:.2}")])
        });
        if self.covered().next().is_some() {
            let header = ["measure", "tolerance", "worst error, %"].map(str::to_owned);
            write!(f, "\n{}", table([header].into_iter().chain(rows)).trim_end())?;
        }
        for (measure, reason) in left_out.iter().take(MOST_LISTED) {
            write!(f, "\nnot validated: `{}`, {reason}", printable(measure))?;
        }
        self.gaps().take(MOST_LISTED).try_for_each(|gap| write!(f, "\nnot covered: {gap}"))?;
        match left_out.len().saturating_sub(MOST_LISTED) + self.gaps().skip(MOST_LISTED).count() {
            0 => Ok(()),
            more => write!(f, "\nand {more} more of these"),
        }
    }
}
