//! The harness: observes a model once, fits, and validates at each condition.

use std::fmt;
use std::time::Instant;

use devs_core::validation::{Comparison, Runs, Validation};
use devs_core::{Error, ErrorKind, Result, Settings, Simulator};
use devs_lump_gen::Lump;

use crate::kind::Kind;
use crate::{Assessment, Condition, Options, Row};

const EXPLORED_JOBS: f64 = 1e6;

/// Runs something at the condition with this index.
type AtCondition<T> = Box<dyn Fn(usize, &Validation) -> Result<T>>;

/// One of the models, with its types erased so that the harness is compiled once.
pub struct Specimen {
    name: &'static str,
    conditions: Vec<Condition>,
    negligible: &'static [(&'static str, f64)],
    run_base: AtCondition<Runs>,
    fit: fn(&Options) -> Result<Fit>,
}

struct Fit {
    method: &'static str,
    report: String,
    warnings: Vec<String>,
    predicted_speedup: Option<f64>,
    compare: AtCondition<Comparison>,
}

impl Specimen {
    pub(crate) fn of<K: Kind>() -> Self {
        let (conditions, settings): (_, Vec<K>) = K::conditions().into_iter().unzip();
        Self {
            name: K::NAME,
            conditions,
            negligible: K::NEGLIGIBLE,
            run_base: Box::new(move |index, validation| settings[index].run_base(validation)),
            fit: fit::<K>,
        }
    }

    /// Its name on the command line.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Its conditions, of which the first is the observed one.
    pub fn conditions(&self) -> &[Condition] {
        &self.conditions
    }

    /// Runs the base alone at the condition of this name, as a validation would.
    ///
    /// # Errors
    /// If there is no such condition, or a run fails.
    pub fn run_base(&self, condition: &str, options: &Options) -> Result<Runs> {
        let Some(index) = self.conditions.iter().position(|known| known.name == condition) else {
            let cause = format!("`{}` has no condition `{condition}`", self.name);
            return Err(Error::new(ErrorKind::Setting, cause));
        };
        (self.run_base)(index, &self.conditions[index].validation(options)?)
    }

    /// Lumps the model and validates it at each condition. A refusal, or a run that fails, gives a
    /// row with the message as its warning.
    pub fn assess(&self, options: &Options) -> Assessment {
        let began = Instant::now();
        let fit = (self.fit)(options);
        let fit_seconds = began.elapsed().as_secs_f64();
        let row = |(index, condition): (usize, &Condition)| match &fit {
            Ok(fit) => Row::new(*condition, &fit.warnings, self.validate(fit, index, options))
                .timed(options),
            Err(refusal) => Row::new(*condition, &[], Err(refusal.clone())),
        };
        let rows = self.conditions.iter().enumerate().map(row).collect();
        let predicted_speedup = fit.as_ref().ok().and_then(|fit| fit.predicted_speedup);
        let (method, report) = fit.ok().map(|fit| (fit.method, fit.report)).unzip();
        Assessment { model: self.name, method, report, fit_seconds, predicted_speedup, rows }
    }

    /// Every measure that both models report decides, which is all that are taken outside the part.
    fn validate(&self, fit: &Fit, index: usize, options: &Options) -> Result<Comparison> {
        let condition = &self.conditions[index];
        let mut validation = condition.validation(options)?;
        // A comparison of no length gives their names.
        let empty = (fit.compare)(index, &Validation::until(0)?.replications(1))?;
        for agreement in empty.agreements() {
            validation = validation
                .tolerance(&agreement.measure, condition.tolerance_of(&agreement.measure));
        }
        for &(measure, amount) in self.negligible {
            validation = validation.absolute_tolerance(measure, amount);
        }
        (fit.compare)(index, &validation)
    }
}

impl fmt::Debug for Specimen {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Specimen").field("name", &self.name).finish_non_exhaustive()
    }
}

fn fit<K: Kind>(options: &Options) -> Result<Fit> {
    let conditions = K::conditions();
    let (_, observed) = conditions[0];
    let settings = Settings::new().seed(options.observation_seed());
    let simulator = Simulator::with_settings(observed.base()?, settings)?;
    let until = options.scale * K::OBSERVED_JOBS / observed.job_rate();

    // The defaults are what is judged. A shorter run explores less, to be quick.
    let lump = Lump::new("Lumped");
    let lump = if options.scale < 1.0 {
        lump.explore((options.scale * EXPLORED_JOBS) as usize)
    } else {
        lump
    };
    let fitted = K::lump(lump).observe::<K::Part>(simulator, K::PATH, until).fit()?;

    let (report, lumped) = (fitted.report(), fitted.model::<K::Part>()?);
    Ok(Fit {
        method: report.method().name(),
        report: report.to_string(),
        warnings: report.warnings().collect(),
        predicted_speedup: report.predicted_speedup(),
        compare: Box::new(move |index, validation| {
            let (_, setting) = conditions[index];
            validation.compare(&setting.base()?, &setting.whole(lumped.clone())?)
        }),
    })
}
