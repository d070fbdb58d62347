//! What came of lumping one model.

use devs_core::Result;
use devs_core::stats::Tally;
use devs_core::validation::{Agreement, Comparison, Runs, Verdict};

use crate::yardstick::seconds_of_a_delay_job;
use crate::{Condition, Options};

/// One fit, and how it fared at each condition.
#[derive(Debug)]
pub struct Assessment {
    /// The model's name.
    pub model: &'static str,
    /// The method that the generator chose, unless it refused.
    pub method: Option<&'static str>,
    /// The generator's report, unless it refused.
    pub report: Option<String>,
    /// The wall-clock time of observing and fitting.
    pub fit_seconds: f64,
    /// The speed-up that the generator predicted for the observed condition.
    pub predicted_speedup: Option<f64>,
    /// One for each condition, the observed one first.
    pub rows: Vec<Row>,
}

/// How a lumped model fared at one condition.
#[derive(Debug)]
pub struct Row {
    /// The condition.
    pub condition: Condition,
    /// There is none if the generator refused or a run failed.
    pub comparison: Option<Comparison>,
    /// Those of the fit, and then how the runs left the observed frame, or why there were none.
    pub warnings: Vec<String>,
    /// What a job or a signal took in the whole lumped model, as a multiple of what one takes with `delay`.
    pub cost: Option<f64>,
}

impl Row {
    pub(crate) fn new(
        condition: Condition,
        of_fit: &[String],
        outcome: Result<Comparison>,
    ) -> Self {
        let mut warnings = of_fit.to_vec();
        match outcome.as_ref().map(|comparison| comparison.lumped().lumping()) {
            Ok(Some(lumping)) => warnings.extend_from_slice(&lumping.outside_frame),
            Ok(None) => {}
            Err(error) => warnings.push(error.to_string()),
        }
        Self { condition, comparison: outcome.ok(), warnings, cost: None }
    }

    /// To be called right after the comparison, since the machine's speed drifts.
    pub(crate) fn timed(self, options: &Options) -> Self {
        let cost = self.comparison.as_ref().map(Comparison::lumped).and_then(|runs| {
            let jobs =
                self.condition.job_rate * self.condition.end(options) * runs.replications() as f64;
            Some(runs.seconds() / jobs / seconds_of_a_delay_job().ok()?)
        });
        Self { cost, ..self }
    }

    /// The standard deviation of a signal's total over the lumped runs, as a multiple of that over the base's.
    pub fn spread(&self) -> Option<f64> {
        let comparison = self.comparison.as_ref()?;
        let variance =
            |runs: &Runs| Some(runs.values("total")?.iter().copied().collect::<Tally>().variance());
        Some((variance(comparison.lumped())? / variance(comparison.base())?).sqrt())
    }

    /// The verdict on all measures, each at its [`Condition::tolerance_of`].
    pub fn verdict(&self) -> Option<Verdict> {
        self.comparison.as_ref().map(Comparison::verdict)
    }

    /// Whether the lumped model was shown to be valid.
    pub fn is_valid(&self) -> bool {
        self.verdict() == Some(Verdict::Valid)
    }

    /// How many times as fast it ran, if it is valid.
    pub fn speedup(&self) -> Option<f64> {
        self.comparison.as_ref()?.speedup()
    }

    /// The agreement on each measure.
    pub fn agreements(&self) -> &[Agreement] {
        self.comparison.as_ref().map_or(&[], Comparison::agreements)
    }

    /// The measure with the largest relative error for its tolerance, of those whose difference is not
    /// negligible. One that has no value is the worst.
    pub fn worst(&self) -> Option<&Agreement> {
        let is_negligible = |agreement: &Agreement| {
            agreement.absolute_tolerance.is_some_and(|most| agreement.difference.mean.abs() <= most)
        };
        let that_matter = self.agreements().iter().filter(|agreement| !is_negligible(agreement));
        let size = |it: &Agreement| it.error.mean.abs() / self.condition.tolerance_of(&it.measure);
        that_matter.max_by(|a, b| size(a).total_cmp(&size(b)))
    }
}
