use std::marker::PhantomData;

use super::{Job, Stamped};
use crate::kernel::model::{Behavior, Context, Inputs, Measures, Next};
use crate::kernel::port::Bag;
use crate::modelling::blocks::Rule;
use crate::modelling::blocks::classes::Classes;
use crate::support::error::Result;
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
#[cfg_attr(
    feature = "serde",
    serde(bound(serialize = "C: serde::Serialize", deserialize = "C: serde::Deserialize<'de>"))
)]
pub struct Transducer<J: Stamped = Job, C: Rule<J, usize> = ()> {
    sojourn: Tally,
    quantiles: Quantiles,
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    classes: Option<Box<ByClass<C>>>,
    #[cfg_attr(feature = "serde", serde(skip))]
    job: PhantomData<fn(J)>,
}

type ByClass<C> = (C, Classes<(Tally, Quantiles)>);

impl<J: Stamped> Transducer<J> {
    /// A transducer that has seen no job.
    pub fn new() -> Self {
        Self { sojourn: Tally::new(), quantiles: Quantiles::new(), classes: None, job: PhantomData }
    }

    /// Also reports each measure for each class, as in `sojourn_mean.urgent`. The rule gives a job's
    /// class as an index into `names`.
    pub fn by_class<C: Rule<J, usize>>(
        self,
        names: impl IntoIterator<Item = impl Into<String>>,
        class: C,
    ) -> Transducer<J, C> {
        let Self { sojourn, quantiles, job, .. } = self;
        Transducer {
            sojourn,
            quantiles,
            classes: Some(Box::new((class, Classes::new(names)))),
            job,
        }
    }
}

impl<J: Stamped, C: Rule<J, usize>> Transducer<J, C> {
    #[inline(never)]
    fn record_by_class(&mut self, jobs: &Bag<J>, cx: &mut Context) -> Result<()> {
        let Some((rule, classes)) = self.classes.as_deref_mut() else { return Ok(()) };
        for job in jobs {
            let (class, sojourn) =
                (classes.of(job, rule, cx)?, (cx.now() - job.created()).as_f64());
            let (_, (tally, quantiles)) = &mut classes.0[class];
            tally.record(sojourn);
            quantiles.record(sojourn);
        }
        Ok(())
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

impl<J: Stamped, C: Rule<J, usize>> Behavior for Transducer<J, C> {
    fn start(&mut self, _: &mut Context) -> Next {
        self.classes
            .iter()
            .try_for_each(|by_class| by_class.1.check())
            .map_or_else(Next::from, |()| Next::never())
    }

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
        if self.classes.is_some()
            && let Err(error) = self.record_by_class(&input.done, cx)
        {
            return error.into();
        }
        Next::unchanged()
    }

    fn measure(&self, measures: &mut Measures) {
        report("", &self.sojourn, &self.quantiles, measures);
        for (name, (sojourn, quantiles)) in self.classes.iter().flat_map(|by_class| &by_class.1.0) {
            report(&format!(".{name}"), sojourn, quantiles, measures);
        }
    }

    fn reset_measures(&mut self, _: Time) {
        (self.sojourn, self.quantiles) = Default::default();
        self.classes
            .iter_mut()
            .flat_map(|by_class| &mut by_class.1.0)
            .for_each(|(_, own)| *own = Default::default());
    }
}

fn report(suffix: &str, sojourn: &Tally, quantiles: &Quantiles, measures: &mut Measures) {
    let span = measures.span().as_f64();
    measures.report(
        format!("throughput{suffix}"),
        if span > 0.0 { sojourn.count() as f64 / span } else { f64::NAN },
    );
    measures.report(format!("sojourn_mean{suffix}"), sojourn.mean());
    measures.report(format!("sojourn_p95{suffix}"), quantiles.quantile(0.95));
    measures.report_distribution(format!("sojourn{suffix}"), quantiles);
}
