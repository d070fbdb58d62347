//! What a model tells the harness.

use devs_core::lump::Observable;
use devs_core::validation::{Runs, Validation};
use devs_core::{Like, Model, Result, StorablePorts};
use devs_lump_gen::Lump;

use crate::Condition;

/// A kind of model. The type that implements it holds what differs between its conditions.
pub(crate) trait Kind: Copy + 'static {
    /// The component to lump.
    type Part: Observable<Inputs: StorablePorts>;

    const NAME: &str;
    /// Where the part is in the whole model.
    const PATH: &str;
    const WARM_UP: f64;
    /// About how many jobs or signals are observed.
    const OBSERVED_JOBS: f64 = 200_000.0;
    /// The runs of each validation. Showing how signals scatter between runs takes many.
    const REPLICATIONS: u64 = 10;
    /// Measures that may be near zero, each with the difference that is too small to matter.
    const NEGLIGIBLE: &[(&str, f64)] = &[];

    /// The first is the observed one.
    fn conditions() -> Vec<(Condition, Self)>;

    /// About how many jobs or signals pass in a unit of time. It only sets the lengths of runs.
    fn job_rate(self) -> f64;

    fn part(self) -> Result<Self::Part>;

    /// The whole model, around the part or a stand-in for it.
    fn whole<S: Like<Self::Part> + Clone>(self, part: S) -> Result<impl Model + Clone>;

    /// What a user has to tell the generator, before the observation.
    fn lump(lump: Lump) -> Lump {
        lump
    }

    fn base(self) -> Result<impl Model + Clone> {
        self.whole(self.part()?)
    }

    fn run_base(self, validation: &Validation) -> Result<Runs> {
        validation.run(&self.base()?)
    }

    /// This as a condition, each of whose replications measures about so many jobs.
    fn condition(self, name: &'static str, tolerance: Option<f64>, jobs: u32) -> (Condition, Self) {
        let length = f64::from(jobs) / self.job_rate();
        (
            Condition {
                name,
                tolerance,
                warm_up: Self::WARM_UP,
                length,
                job_rate: self.job_rate(),
                replications: Self::REPLICATIONS,
            },
            self,
        )
    }
}
