//! Where a lumped model is judged, how strictly, and on runs of what length.

use devs_core::Result;
use devs_core::validation::Validation;

/// The tolerance at the observed condition.
pub(crate) const OBSERVED: Option<f64> = Some(0.05);
/// The tolerance from half the load to 90% of capacity, for 0.3 to 1.6 times the users, and for
/// another mix.
pub(crate) const NEAR: Option<f64> = Some(LOOSEST);
/// Further off, nothing is required.
pub(crate) const FAR: Option<f64> = None;

const LOOSEST: f64 = 0.1;
/// That of the sum of a signal.
const TOTAL: f64 = 0.03;

/// One condition at which a model is run.
#[derive(Clone, Copy, Debug)]
pub struct Condition {
    /// Its name, which is unique within its model.
    pub name: &'static str,
    /// The relative error that every measure must stay within, if any is required.
    pub tolerance: Option<f64>,
    /// The time that each replication runs before it measures.
    pub warm_up: f64,
    /// The time that it then measures for.
    pub length: f64,
    /// About how many jobs or signals pass in a unit of time.
    pub job_rate: f64,
    /// The number of replications at full scale.
    pub replications: u64,
}

impl Condition {
    /// The tolerance that the verdict rests on. A far condition gets a verdict too, to show
    /// whether a model that fails there says so.
    pub fn judged_within(&self) -> f64 {
        self.tolerance.unwrap_or(LOOSEST)
    }

    /// The tolerance of one measure. The far tail and peaks are rare events, and get more.
    pub fn tolerance_of(&self, measure: &str) -> f64 {
        match measure {
            _ if measure.contains("_p99") => 2.0 * self.judged_within(),
            "peak" => LOOSEST,
            "total" => self.tolerance.map_or(LOOSEST, |_| TOTAL),
            _ => self.judged_within(),
        }
    }

    pub(crate) fn end(&self, options: &Options) -> f64 {
        self.warm_up + self.length * options.scale
    }

    pub(crate) fn validation(&self, options: &Options) -> Result<Validation> {
        let replications =
            ((self.replications as f64 * options.scale) as u64).clamp(10, self.replications);
        Ok(Validation::until(self.end(options))?
            .warm_up(self.warm_up)?
            .seed(options.seed)
            .replications(replications))
    }
}

/// How to run the models.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// The seed of the validations. The observation has another, which follows from it.
    pub seed: u64,
    /// Multiplies the lengths of the observation and of the replications, but no warm-up.
    pub scale: f64,
}

impl Options {
    pub(crate) fn observation_seed(&self) -> u64 {
        !self.seed
    }
}

impl Default for Options {
    fn default() -> Self {
        Self { seed: 1, scale: 1.0 }
    }
}
