//! The processor time that an experiment's runs have taken, and what lumping has saved of it.

use std::sync::{Mutex, MutexGuard, PoisonError};

use cpu_time::{ProcessTime, ThreadTime};
use serde::Serialize;

use super::plan::Task;

#[derive(Debug, Default)]
pub(super) struct Costs(Mutex<Spent>);

#[derive(Debug, Default)]
struct Spent {
    /// The number of runs and their seconds: of the base, and of the lumped model.
    runs: [(f64, f64); 2],
    spot_checks: f64,
    /// On observing, fitting and validating, if this process did that.
    fitting: Option<f64>,
}

/// What a whole command has cost.
#[derive(Serialize)]
pub(super) struct Summary {
    cpu_seconds: f64,
    /// The number of runs from which on lumping costs less than the base would, if there is one.
    break_even_runs: Option<f64>,
    /// The seconds of a run of the base and of the lumped model, if both were run.
    #[serde(skip)]
    each: Option<[f64; 2]>,
}

impl Costs {
    pub(super) fn count<T>(&self, task: Task, run: impl FnOnce() -> T) -> T {
        let began = ThreadTime::try_now();
        let outcome = run();
        let seconds = began.and_then(|began| began.try_elapsed()).unwrap_or_default().as_secs_f64();
        let mut spent = self.spent();
        let (runs, total) = &mut spent.runs[usize::from(task.is_lumped)];
        (*runs, *total) = (*runs + 1.0, *total + seconds);
        spent.spot_checks += task.spot_check_number().map_or(0.0, |_| seconds);
        outcome
    }

    /// Counts all since [`process_seconds`] gave `began`.
    #[cfg(feature = "lump")]
    pub(super) fn count_fitting(&self, began: f64) {
        self.spent().fitting = Some(process_seconds() - began);
    }

    /// A lumped model that was made earlier counts as the `base_runs` that it took.
    pub(super) fn summary(&self, base_runs: u64) -> Summary {
        let spent = self.spent();
        let each = Some(spent.runs.map(|(runs, seconds)| seconds / runs))
            .filter(|each| each.iter().all(|it| it.is_finite()));
        let break_even_runs = each.filter(|[base, lumped]| base > lumped).map(|[base, lumped]| {
            ((spent.fitting.unwrap_or(base_runs as f64 * base) + spent.spot_checks)
                / (base - lumped))
                .ceil()
        });
        Summary { cpu_seconds: process_seconds(), break_even_runs, each }
    }

    fn spent(&self) -> MutexGuard<'_, Spent> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl std::fmt::Display for Summary {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:.1} s of CPU in all", self.cpu_seconds)?;
        let Some([base, lumped]) = self.each.map(|each| each.map(|seconds| 1e3 * seconds)) else {
            return Ok(());
        };
        write!(f, "; a run takes {base:.1} ms on the base and {lumped:.1} ms lumped, so lumping ")?;
        match self.break_even_runs {
            Some(runs) => write!(f, "breaks even at {runs} runs"),
            None => f.write_str("never pays here; give `--base-only`"),
        }
    }
}

pub(super) fn process_seconds() -> f64 {
    ProcessTime::try_now().map_or(f64::NAN, |time| time.as_duration().as_secs_f64())
}
