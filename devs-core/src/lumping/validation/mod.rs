//! Says whether one model can stand in for another within an experimental frame. Needs the Cargo
//! feature `lump`, `report` or `cli`.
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

pub(crate) mod agreement;
mod comparison;
mod display;
mod json;
mod runs;

use std::time::Instant;

pub use agreement::{Agreement, Verdict};
pub use comparison::Comparison;
pub use runs::Runs;

use agreement::Tolerance;

use crate::kernel::engine::{Settings, Simulator, Stop};
use crate::kernel::model::lumping::Lumping;
use crate::kernel::model::{Measures, Model};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::progress::Progress;
use crate::support::time::{IntoTime, Time};

/// The relative error that is allowed unless another is given, here and in `devs-lump-gen`.
#[doc(hidden)]
pub const DEFAULT_TOLERANCE: f64 = 0.05;

/// How to compare a base model and a lumped one: how long, how often, and within what tolerance.
///
/// The two are whole models, frame included, and differ in the component that was lumped. They are
/// compared on the [`Measures`] that both report. Replication by replication they
/// share their random numbers, wherever their components have the same paths.
///
/// Any two models can be compared. With 20 servers hardly a job waits, so a plain delay can stand
/// in for this queue:
///
/// ```
/// use devs_core::blocks::{Delay, Queue};
/// use devs_core::frame::{Generator, Transducer};
/// use devs_core::prelude::*;
/// use devs_core::rand_distr::Exp;
/// use devs_core::validation::Validation;
///
/// #[derive(Coupled, Clone)]
/// #[couple(door.job -> desk.job, desk.done -> exit.done)]
/// struct Detailed {
///     door: Generator,
///     desk: Queue,
///     exit: Transducer,
/// }
///
/// #[derive(Coupled, Clone)]
/// #[couple(door.job -> desk.job, desk.done -> exit.done)]
/// struct Simple {
///     door: Generator,
///     desk: Delay,
///     exit: Transducer,
/// }
///
/// let (door, service, exit) = (Generator::poisson(5.0)?, Exp::new(1.0)?, Transducer::new());
/// let desk = Queue::new(service).servers(20);
/// let detailed = Detailed { door: door.clone(), desk, exit: exit.clone() };
/// let simple = Simple { door, desk: Delay::new(service), exit };
///
/// let validation = Validation::until(500)?.warm_up(50)?.tolerance("sojourn_mean", 0.02);
/// assert!(validation.compare(&detailed, &simple)?.is_valid());
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Validation {
    end: Time,
    warm_up: Time,
    replications: u64,
    settings: Settings,
    tolerances: Vec<Tolerance>,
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
        self.tolerances.push(Tolerance { measure, relative: Some(share), absolute: None });
        self
    }

    /// Lets `measure` differ by at most `amount`, in its own unit.
    ///
    /// Use it for a measure that is zero or nearly so, such as a share of lost jobs, of which a
    /// relative error says nothing. With a relative tolerance too, meeting either is enough. It does
    /// not take the default of 5% from the other measures.
    pub fn absolute_tolerance(mut self, measure: impl Into<String>, amount: f64) -> Self {
        let measure = measure.into();
        self.tolerances.push(Tolerance { measure, relative: None, absolute: Some(amount) });
        self
    }

    /// Runs both models and compares them.
    ///
    /// # Errors
    /// If a run fails, the models have no measure in common, or a tolerance is out of range or names
    /// a measure that one of them lacks.
    pub fn compare(
        &self,
        base: &(impl Model + Clone),
        lumped: &(impl Model + Clone),
    ) -> Result<Comparison> {
        self.tolerances.iter().try_for_each(check_tolerance)?;
        let (mut base_runs, mut lumped_runs) = (Runs::default(), Runs::default());
        let mut tolerances = self.tolerances.clone();
        // In turns, so that a change in the machine's speed falls on both alike.
        for replication in self.each_replication()? {
            let mut of_base = self.replicate(base, replication)?;
            let mut of_lumped = self.replicate(lumped, replication)?;
            of_base.measures.align(&mut of_lumped.measures);
            for Tolerance { measure, .. } in &mut tolerances {
                *measure = of_base.measures.label(measure).unwrap_or(measure).to_owned();
            }
            of_base.add_to(&mut base_runs);
            of_lumped.add_to(&mut lumped_runs);
            if replication == 0 {
                comparison::check_measures(&base_runs, &lumped_runs, &tolerances)?;
            }
        }
        Comparison::__new(base_runs, lumped_runs, &tolerances)
    }

    /// Runs one model as [`Validation::compare`] would.
    ///
    /// # Errors
    /// If a run fails.
    pub fn run(&self, model: &(impl Model + Clone)) -> Result<Runs> {
        let mut runs = Runs::default();
        for replication in self.each_replication()? {
            self.replicate(model, replication)?.add_to(&mut runs);
        }
        Ok(runs)
    }

    /// Compares runs that [`Validation::run`] has made, so that those of a costly base serve for several models.
    ///
    /// # Errors
    /// If a tolerance is out of range or is of a measure that either lacks, or their numbers of runs differ.
    pub fn compare_runs(&self, base: &Runs, lumped: &Runs) -> Result<Comparison> {
        self.tolerances.iter().try_for_each(check_tolerance)?;
        let [own, other] = [base, lumped].map(Runs::replications);
        if own != other {
            let cause = format!(
                "the base has {own} runs and the lumped model {other}; they are compared in pairs"
            );
            return Err(Error::new(ErrorKind::Setting, cause));
        }
        Comparison::__new(base.clone(), lumped.clone(), &self.tolerances)
    }

    /// Their numbers, with the progress shown for as long as they are gone through.
    fn each_replication(&self) -> Result<impl Iterator<Item = u64>> {
        if self.replications == 0 {
            return Err(Error::new(ErrorKind::Setting, "there must be at least one replication"));
        }
        let progress = Progress::new("validating");
        progress.expect(self.replications);
        Ok((0..self.replications).inspect(move |done| {
            if *done > 0 {
                progress.count();
            }
        }))
    }

    fn replicate(&self, model: &(impl Model + Clone), replication: u64) -> Result<Run> {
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
        Ok(Run { measures: simulator.measures(), lumping: simulator.lumping(), seconds })
    }

    fn over_in_warm_up(&self, replication: u64) -> Error {
        let cause = format!(
            "replication {replication} was over within the warm-up, which lasts until {}",
            self.warm_up
        );
        Error::new(ErrorKind::Setting, cause)
    }
}

pub(crate) fn check_tolerance(Tolerance { measure, relative, absolute }: &Tolerance) -> Result<()> {
    let cause = match (relative, absolute) {
        (Some(share), _) if !(0.0..1.0).contains(share) => format!(
            "the tolerance of `{measure}` is {share}; it must be a share below 1, such as 0.05 for 5%"
        ),
        (_, Some(amount)) if !(0.0..f64::INFINITY).contains(amount) => format!(
            "the absolute tolerance of `{measure}` is {amount}; it must be finite, and at least 0"
        ),
        _ => return Ok(()),
    };
    Err(Error::new(ErrorKind::Setting, cause))
}

/// What one replication of one model gave.
struct Run {
    measures: Measures,
    lumping: Vec<(String, Lumping)>,
    seconds: f64,
}

impl Run {
    fn add_to(self, runs: &mut Runs) {
        runs.add(self.measures.iter(), self.seconds);
        runs.add_distributions(self.measures.distributions());
        runs.add_lumping(self.lumping);
    }
}
