use super::{DEFAULT_TOLERANCE, Runs};
use crate::error::{Error, ErrorKind, Result};
use crate::stats::{Estimate, Tally};

/// Whether the lumped model can stand in for the base, judged by the 95% confidence interval of
/// the relative error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Verdict {
    /// The whole interval is within the tolerance.
    Valid,
    /// The interval reaches both sides of the tolerance: run longer or more often.
    TooFewRuns,
    /// The whole interval is outside the tolerance, or the lumped model gives no value.
    NotValid,
}

/// How the two models agree on one measure.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Agreement {
    /// The measure's name.
    pub measure: String,
    /// The base model's estimate.
    pub base: Estimate,
    /// The lumped model's estimate.
    pub lumped: Estimate,
    /// Lumped minus base, as a share of base.
    pub error: Estimate,
    /// The largest error allowed, if the measure has a say in the verdict.
    pub tolerance: Option<f64>,
}

/// The outcome of a [`Validation`](super::Validation). It prints as a table and serialises as JSON.
#[derive(Clone, Debug)]
#[must_use]
pub struct Comparison {
    base: Runs,
    lumped: Runs,
    agreements: Vec<Agreement>,
}

impl Comparison {
    #[doc(hidden)]
    pub fn __new(base: Runs, lumped: Runs, tolerances: &[(String, f64)]) -> Result<Self> {
        check_measures(&base, &lumped, tolerances)?;
        let agreement = |(measure, base_estimate): (&str, Estimate)| {
            let own = tolerances.iter().find(|(name, _)| name == measure).map(|(_, share)| *share);
            Some(Agreement {
                measure: measure.to_owned(),
                base: base_estimate,
                lumped: lumped.estimate(measure)?,
                error: relative_error(base.values(measure)?, lumped.values(measure)?),
                tolerance: own.or(tolerances.is_empty().then_some(DEFAULT_TOLERANCE)),
            })
        };
        let agreements = base.estimates().filter_map(agreement).collect();
        Ok(Self { base, lumped, agreements })
    }

    /// The worst verdict of the measures that have a tolerance.
    pub fn verdict(&self) -> Verdict {
        self.agreements.iter().filter_map(Agreement::verdict).max().unwrap_or(Verdict::TooFewRuns)
    }

    /// Whether the verdict is [`Verdict::Valid`].
    pub fn is_valid(&self) -> bool {
        self.verdict() == Verdict::Valid
    }

    /// For a `#[test]`.
    ///
    /// # Panics
    /// With the whole table, unless the verdict is [`Verdict::Valid`].
    #[track_caller]
    pub fn assert_valid(&self) {
        assert!(self.is_valid(), "the lumped model is not shown to be valid\n{self}");
    }

    /// How many times as fast the lumped model ran. There is none unless it is valid: a model that
    /// does nothing is very fast.
    pub fn speedup(&self) -> Option<f64> {
        let ratio = self.base.seconds() / self.lumped.seconds();
        (self.is_valid() && ratio.is_normal()).then_some(ratio)
    }

    /// The agreement on each measure that both models report.
    pub fn agreements(&self) -> &[Agreement] {
        &self.agreements
    }

    /// The agreement on one measure.
    pub fn agreement(&self, measure: &str) -> Option<&Agreement> {
        self.agreements.iter().find(|agreement| agreement.measure == measure)
    }

    /// The base model's results.
    pub fn base(&self) -> &Runs {
        &self.base
    }

    /// The lumped model's results, with its states and what it never saw.
    pub fn lumped(&self) -> &Runs {
        &self.lumped
    }
}

impl Agreement {
    /// The verdict on this measure, if it has a tolerance.
    pub fn verdict(&self) -> Option<Verdict> {
        let (tolerance, size) = (self.tolerance?, self.error.mean.abs());
        Some(match self.error.half_width {
            _ if self.base.mean.is_nan() => Verdict::TooFewRuns,
            _ if !size.is_finite() => Verdict::NotValid,
            Some(half_width) if size + half_width <= tolerance => Verdict::Valid,
            Some(half_width) if size - half_width > tolerance => Verdict::NotValid,
            _ => Verdict::TooFewRuns,
        })
    }
}

/// The ratio of the means less one. Its interval is by the delta method on the pairs, which keeps
/// what common random numbers gain.
fn relative_error(base: &[f64], lumped: &[f64]) -> Estimate {
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    let (base_mean, lumped_mean) = (mean(base), mean(lumped));
    if base == lumped {
        return Estimate::new(0.0, (base.len() > 1).then_some(0.0));
    }
    let ratio = lumped_mean / base_mean;
    let residuals: Tally =
        base.iter().zip(lumped).map(|(base, lumped)| (lumped - ratio * base) / base_mean).collect();
    Estimate::new(ratio - 1.0, residuals.estimate().half_width)
}

pub(super) fn check_measures(
    base: &Runs,
    lumped: &Runs,
    tolerances: &[(String, f64)],
) -> Result<()> {
    let common: Vec<&str> = base
        .estimates()
        .map(|(name, _)| name)
        .filter(|name| lumped.values(name).is_some())
        .collect();
    let refuse = |cause: String| Err(Error::new(ErrorKind::Setting, cause));
    if common.is_empty() {
        return refuse("the models report no measure in common; add a `Transducer`, or a model with `Behavior::measure`".to_owned());
    }
    for (measure, _) in tolerances {
        if !common.contains(&measure.as_str()) {
            return refuse(format!(
                "there is no measure `{measure}`; both models report {}",
                common.join(", ")
            ));
        }
    }
    Ok(())
}
