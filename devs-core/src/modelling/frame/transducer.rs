use std::marker::PhantomData;

use super::{Job, Stamped};
use crate::kernel::model::{Behavior, Context, Inputs, Measures, Next};
use crate::support::stats::{Quantiles, Tally};
use crate::support::time::Time;

/// Measures the jobs that reach its input `done`.
///
/// | Measure | Meaning |
/// |---|---|
/// | `throughput` | Jobs in each unit of time |
/// | `sojourn_mean` | Their mean time in system |
/// | `sojourn_p95` | Its 95th percentile |
///
/// ```
/// use devs_core::frame::{Job, Transducer};
/// use devs_core::prelude::*;
///
/// let mut sim = Simulator::new(Transducer::<Job>::new())?;
/// // Two jobs that were created at time 0 finish at 2 and 4.
/// sim.inject(2, |input| input.done.send(Job::new(0, Time::ZERO)))?;
/// sim.inject(4, |input| input.done.send(Job::new(1, Time::ZERO)))?;
/// sim.run()?;
/// assert_eq!(sim.measures().get("sojourn_mean"), Some(3.0));
/// assert_eq!(sim.measures().get("throughput"), Some(0.5));
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(crate::Atomic, Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[devs(input(done: J))]
#[cfg_attr(feature = "serde", serde(bound = ""))]
pub struct Transducer<J: Stamped = Job> {
    sojourn: Tally,
    quantiles: Quantiles,
    #[cfg_attr(feature = "serde", serde(skip))]
    job: PhantomData<fn(J)>,
}

impl<J: Stamped> Transducer<J> {
    /// A transducer that has seen no job.
    pub fn new() -> Self {
        Self { sojourn: Tally::new(), quantiles: Quantiles::new(), job: PhantomData }
    }

    /// The jobs' times in system.
    pub fn sojourn(&self) -> &Tally {
        &self.sojourn
    }

    /// The quantiles of those times.
    pub fn sojourn_quantiles(&self) -> &Quantiles {
        &self.quantiles
    }
}

impl<J: Stamped> Default for Transducer<J> {
    fn default() -> Self {
        Self::new()
    }
}

impl<J: Stamped> Behavior for Transducer<J> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        let now = cx.now();
        input.done.each(
            #[inline(always)]
            |job| {
                let sojourn = (now - job.created()).as_f64();
                self.sojourn.record(sojourn);
                self.quantiles.record(sojourn);
            },
        );
        Next::unchanged()
    }

    fn measure(&self, measures: &mut Measures) {
        let span = measures.span().as_f64();
        measures.report(
            "throughput",
            if span > 0.0 { self.sojourn.count() as f64 / span } else { f64::NAN },
        );
        measures.report("sojourn_mean", self.sojourn.mean());
        measures.report("sojourn_p95", self.quantiles.quantile(0.95));
        measures.report_distribution("sojourn", &self.quantiles);
    }

    fn reset_measures(&mut self, _: Time) {
        *self = Self::new();
    }
}
