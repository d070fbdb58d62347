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

/// Reports `throughput`, `sojourn_mean`, `sojourn_p95` and `sojourn_p99` of all jobs, and of each class
/// as in `sojourn_p95.urgent`.
#[derive(Atomic, Clone)]
#[devs(input(done: J))]
pub(crate) struct Meter<J: Measured> {
    /// What the time is called, if it is that to a milestone.
    milestone: Option<&'static str>,
    classes: Vec<Sojourns>,
    job: PhantomData<fn(J)>,
}

impl<J: Measured> Default for Meter<J> {
    fn default() -> Self {
        Self {
            milestone: None,
            classes: vec![Sojourns::default(); J::CLASSES.len()],
            job: PhantomData,
        }
    }
}

impl<J: Measured> Meter<J> {
    /// Reports `NAME_mean` and so on, and no throughput.
    pub(crate) fn of_milestone(name: &'static str) -> Self {
        Self { milestone: Some(name), ..Self::default() }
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
        let mut all = Sojourns::default();
        for class in &self.classes {
            all.sum += class.sum;
            all.quantiles.merge(&class.quantiles);
        }
        all.report(self.milestone, "", measures);
        for (name, class) in J::CLASSES.iter().zip(&self.classes) {
            class.report(self.milestone, &format!(".{name}"), measures);
        }
    }

    fn reset_measures(&mut self, _: Time) {
        self.classes.fill(Sojourns::default());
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

    fn report(&self, milestone: Option<&str>, suffix: &str, measures: &mut Measures) {
        let (count, time) = (self.quantiles.count() as f64, milestone.unwrap_or("sojourn"));
        if milestone.is_none() {
            measures.report(format!("throughput{suffix}"), count / measures.span().as_f64());
        }
        measures.report(format!("{time}_mean{suffix}"), self.sum / count);
        measures.report(format!("{time}_p95{suffix}"), self.quantiles.quantile(0.95));
        measures.report(format!("{time}_p99{suffix}"), self.quantiles.quantile(0.99));
    }
}

/// Reports the `total` and the `peak` of a signal.
#[derive(Atomic, Clone, Default)]
#[devs(input(value: f64))]
pub(crate) struct Gauge {
    total: f64,
    peak: f64,
}

impl Behavior for Gauge {
    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        for value in &input.value {
            (self.total, self.peak) = (self.total + value, self.peak.max(*value));
        }
        Next::never()
    }

    fn measure(&self, measures: &mut Measures) {
        measures.report("total", self.total);
        measures.report("peak", self.peak);
    }

    fn reset_measures(&mut self, _: Time) {
        *self = Self::default();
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
