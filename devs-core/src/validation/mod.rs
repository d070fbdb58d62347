//! Says whether one model can stand in for another within an experimental frame.
//!
//! ```
//! use devs_core::frame::{Generator, Transducer};
//! use devs_core::prelude::*;
//! use devs_core::validation::{Validation, Verdict};
//!
//! #[derive(Coupled, Clone)]
//! #[couple(source.job -> sink.done)]
//! struct Stream {
//!     source: Generator,
//!     sink: Transducer,
//! }
//!
//! let stream = |rate| Ok::<_, devs_core::Error>(Stream { source: Generator::poisson(rate)?, sink: Transducer::new() });
//! let validation = Validation::until(1000)?.tolerance("throughput", 0.05);
//! validation.compare(&stream(1.0)?, &stream(1.01)?)?.assert_valid();
//! assert_eq!(validation.compare(&stream(1.0)?, &stream(1.2)?)?.verdict(), Verdict::NotValid);
//! # Ok::<(), devs_core::Error>(())
//! ```

#[cfg(feature = "cli")]
mod command;
mod comparison;
mod display;
mod json;
mod runs;

use std::time::Instant;

#[cfg(feature = "cli")]
pub use command::Flags;
pub use comparison::{Agreement, Comparison, Verdict};
pub use runs::Runs;

use crate::engine::{Settings, Simulator, Stop};
use crate::error::{Error, ErrorKind, Result};
use crate::model::Model;
use crate::time::{IntoTime, Time};

/// The tolerance of every measure when none is given its own.
const DEFAULT_TOLERANCE: f64 = 0.05;

/// How to compare a base model and a lumped one: how long, how often, and within what tolerance.
///
/// The two are whole models, frame included, and differ in the component that was lumped. They are
/// compared on the [`Measures`](crate::Measures) that both report. Replication by replication they
/// share their random numbers, wherever their components have the same paths.
#[derive(Clone, Debug)]
#[must_use]
pub struct Validation {
    end: Time,
    warm_up: Time,
    replications: u64,
    settings: Settings,
    tolerances: Vec<(String, f64)>,
}

impl Validation {
    /// Runs each replication to `end`, or until a model asks to stop.
    ///
    /// # Errors
    /// If `end` is not a time.
    pub fn until(end: impl IntoTime) -> Result<Self> {
        Ok(Self { end: end.into_time()?, ..Self::until_stopped() })
    }

    /// Runs each replication until a model, such as an acceptor, asks to stop, or all are passive.
    pub fn until_stopped() -> Self {
        // Seed 0 is what an observation runs with by default, and a test needs other numbers.
        Self {
            end: Time::INFINITY,
            warm_up: Time::ZERO,
            replications: 10,
            settings: Settings::new().seed(1),
            tolerances: Vec::new(),
        }
    }

    /// Has the models forget what they measured up to this time, in each replication. The end
    /// stays where it is. See [`Simulator::reset_measures`].
    ///
    /// # Errors
    /// If `time` is not a time before the end.
    pub fn warm_up(mut self, time: impl IntoTime) -> Result<Self> {
        self.warm_up = time.into_time()?;
        if self.warm_up >= self.end {
            let Self { warm_up, end, .. } = self;
            let cause = format!("a warm-up until {warm_up} leaves nothing of a run until {end}");
            return Err(Error::new(ErrorKind::Setting, cause));
        }
        Ok(self)
    }

    /// Sets the number of replications, 10 by default.
    pub fn replications(mut self, replications: u64) -> Self {
        self.replications = replications;
        self
    }

    /// Sets the seed, 1 by default. Use one that the lumped model was not fitted on.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings = self.settings.seed(seed);
        self
    }

    /// Runs with these settings, their seed included, for each replication in turn.
    pub fn settings(mut self, settings: Settings) -> Self {
        self.settings = settings;
        self
    }

    /// Lets `measure` decide the verdict, with a relative error of at most `share`: 0.05 for 5%.
    ///
    /// Measures without a tolerance are shown but do not decide. If none has one, all have 5%.
    pub fn tolerance(mut self, measure: impl Into<String>, share: f64) -> Self {
        let measure = measure.into();
        self.tolerances.retain(|(earlier, _)| *earlier != measure);
        self.tolerances.push((measure, share));
        self
    }

    /// Runs both models and compares them.
    ///
    /// # Errors
    /// If a run fails, the models have no measure in common, or a tolerance is negative or names a
    /// measure that one of them lacks.
    pub fn compare(
        &self,
        base: &(impl Model + Clone),
        lumped: &(impl Model + Clone),
    ) -> Result<Comparison> {
        let (mut base_runs, mut lumped_runs) = (Runs::default(), Runs::default());
        // In turns, so that a change in the machine's speed falls on both alike.
        for replication in self.each_replication()? {
            self.replicate(base, replication, &mut base_runs)?;
            self.replicate(lumped, replication, &mut lumped_runs)?;
            if replication == 0 {
                comparison::check_measures(&base_runs, &lumped_runs, &self.tolerances)?;
            }
        }
        Comparison::new(base_runs, lumped_runs, &self.tolerances)
    }

    /// Runs one model as [`Validation::compare`] would.
    ///
    /// # Errors
    /// If a run fails.
    pub fn run(&self, model: &(impl Model + Clone)) -> Result<Runs> {
        let mut runs = Runs::default();
        self.each_replication()?
            .try_for_each(|replication| self.replicate(model, replication, &mut runs))?;
        Ok(runs)
    }

    fn each_replication(&self) -> Result<std::ops::Range<u64>> {
        match self.replications {
            0 => Err(Error::new(ErrorKind::Setting, "there must be at least one replication")),
            count => Ok(0..count),
        }
    }

    fn replicate(
        &self,
        model: &(impl Model + Clone),
        replication: u64,
        runs: &mut Runs,
    ) -> Result<()> {
        let began = Instant::now();
        let mut simulator = Simulator::with_settings(
            model.clone(),
            self.settings.clone().replication(replication),
        )?;
        if self.warm_up > Time::ZERO {
            let has_stopped = simulator.run_to(self.warm_up)? == Stop::Requested;
            if has_stopped || !(self.end.is_finite() || simulator.next_time().is_finite()) {
                return Err(self.over_in_warm_up(replication));
            }
            simulator.reset_measures()?;
        }
        simulator.run_to(self.end)?;
        let seconds = began.elapsed().as_secs_f64();
        let measures = simulator.measures();
        runs.add(measures.iter(), seconds);
        runs.add_distributions(measures.distributions());
        runs.add_lumping(simulator.lumping());
        Ok(())
    }

    fn over_in_warm_up(&self, replication: u64) -> Error {
        let cause = format!(
            "replication {replication} was over within the warm-up, which lasts until {}",
            self.warm_up
        );
        Error::new(ErrorKind::Setting, cause)
    }
}
