//! The measures by class that every model reports.

use std::marker::PhantomData;

use devs_core::prelude::*;
use devs_core::stats::Quantiles;

/// A job that is measured by class.
pub(crate) trait Measured: Message {
    const CLASSES: &[&str];

    /// An index into the classes.
    fn class(&self) -> usize;

    fn created(&self) -> Time;

    /// Negative for a job from the future, as a lumped model may send. A `Time` would hide that.
    fn age(&self, now: Time) -> f64 {
        now.as_f64() - self.created().as_f64()
    }
}

/// Reports `throughput`, `sojourn_mean` and `sojourn_p95` of all jobs, and of each class as in
/// `sojourn_p95.urgent`.
#[derive(Atomic, Clone)]
#[devs(input(done: J))]
pub(crate) struct Meter<J: Measured> {
    classes: Vec<Sojourns>,
    job: PhantomData<fn(J)>,
}

impl<J: Measured> Default for Meter<J> {
    fn default() -> Self {
        Self { classes: vec![Sojourns::default(); J::CLASSES.len()], job: PhantomData }
    }
}

impl<J: Measured> Behavior for Meter<J> {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        for job in &input.done {
            self.classes[job.class()].record(job.age(cx.now()));
        }
        Next::never()
    }

    fn measure(&self, measures: &mut Measures) {
        report_by_class(J::CLASSES, &self.classes, measures);
    }

    fn reset_measures(&mut self, _: Time) {
        *self = Self::default();
    }
}

#[derive(Clone, Default)]
struct Sojourns {
    sum: f64,
    quantiles: Quantiles,
}

impl Sojourns {
    fn record(&mut self, sojourn: f64) {
        self.sum += sojourn;
        self.quantiles.record(sojourn);
    }

    fn report(&self, suffix: &str, measures: &mut Measures) {
        let count = self.quantiles.count() as f64;
        measures.report(format!("throughput{suffix}"), count / measures.span().as_f64());
        measures.report(format!("sojourn_mean{suffix}"), self.sum / count);
        measures.report(format!("sojourn_p95{suffix}"), self.quantiles.quantile(0.95));
    }
}

fn report_by_class(names: &[&str], classes: &[Sojourns], measures: &mut Measures) {
    let mut all = Sojourns::default();
    for class in classes {
        all.sum += class.sum;
        all.quantiles.merge(&class.quantiles);
    }
    all.report("", measures);
    for (name, class) in names.iter().zip(classes) {
        class.report(&format!(".{name}"), measures);
    }
}

/// Reports the mean of the numbers that it gets. That of ones and zeros is a share.
#[derive(Atomic, Clone)]
#[devs(input(value: f64))]
pub(crate) struct Mean {
    name: &'static str,
    sum: f64,
    count: u64,
}

impl Mean {
    pub(crate) fn named(name: &'static str) -> Self {
        Self { name, sum: 0.0, count: 0 }
    }
}

impl Behavior for Mean {
    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        self.sum += input.value.iter().sum::<f64>();
        self.count += input.value.len() as u64;
        Next::never()
    }

    fn measure(&self, measures: &mut Measures) {
        measures.report(self.name, self.sum / self.count as f64);
    }

    fn reset_measures(&mut self, _: Time) {
        *self = Self::named(self.name);
    }
}
