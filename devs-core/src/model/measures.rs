use std::cell::Cell;
use std::collections::HashMap;

use super::node::{Node, Reports, Shape};
use crate::error::{Error, ErrorKind, Result};
use crate::stats::Quantiles;
use crate::time::Time;

/// The named results of a run, which atomic models report in
/// [`Behavior::measure`](super::Behavior::measure).
///
/// A measure goes by its own name, such as `throughput`. Where several components report the same
/// name, each goes by its path and name, such as `sinks[2].throughput`.
#[derive(Clone, Debug, PartialEq)]
pub struct Measures {
    since: Time,
    now: Time,
    values: Vec<(String, f64)>,
    distributions: Vec<(String, Quantiles)>,
}

impl Measures {
    /// The simulated time at which the measures are read.
    pub fn now(&self) -> Time {
        self.now
    }

    /// The time since the measures were last reset, or since the run began: what a count is
    /// divided by to give a rate.
    pub fn span(&self) -> Time {
        self.now - self.since
    }

    /// Reports one measure. NaN stands for a value that the run has not defined.
    pub fn report(&mut self, name: impl Into<String>, value: f64) {
        self.values.push((name.into(), value));
    }

    /// Reports a whole distribution, for a report to draw.
    pub fn report_distribution(&mut self, name: impl Into<String>, observations: &Quantiles) {
        self.distributions.push((name.into(), observations.clone()));
    }

    /// The measure with this name.
    pub fn get(&self, name: &str) -> Option<f64> {
        self.iter().find_map(|(own, value)| (own == name).then_some(value))
    }

    /// Every name and value, in the order of the components.
    pub fn iter(&self) -> impl Iterator<Item = (&str, f64)> {
        self.values.iter().map(|(name, value)| (name.as_str(), *value))
    }

    /// Every distribution with its name, in the order of the components.
    pub fn distributions(&self) -> impl Iterator<Item = (&str, &Quantiles)> {
        self.distributions.iter().map(|(name, observations)| (name.as_str(), observations))
    }

    /// Drops the measures and distributions that have none of these names.
    #[cfg(feature = "experiment")]
    pub(crate) fn keep(&mut self, names: &[String]) {
        self.values.retain(|(name, _)| names.contains(name));
        self.distributions.retain(|(name, _)| names.contains(name));
    }

    fn empty(since: Time, now: Time) -> Self {
        Self { since, now, values: Vec::new(), distributions: Vec::new() }
    }

    pub(crate) fn collect(root: Node<'_>, since: Time, now: Time) -> Self {
        let mut measures = Self::empty(since, now);
        let (mut value_paths, mut distribution_paths) = (Vec::new(), Vec::new());
        root.walk(|path, node| {
            if let Shape::Atomic { behavior, .. } = node.shape() {
                behavior.measure(&mut measures);
                value_paths.resize_with(measures.values.len(), || path.to_owned());
                distribution_paths.resize_with(measures.distributions.len(), || path.to_owned());
            }
        });
        qualify_shared_names(&mut measures.values, value_paths);
        qualify_shared_names(&mut measures.distributions, distribution_paths);
        measures
    }
}

fn qualify_shared_names<T>(entries: &mut [(String, T)], paths: Vec<String>) {
    let mut uses = HashMap::<String, usize>::new();
    for (name, _) in &*entries {
        *uses.entry(name.clone()).or_default() += 1;
    }
    for ((name, _), path) in entries.iter_mut().zip(paths) {
        if uses[name] > 1 && !path.is_empty() {
            *name = format!("{path}.{name}");
        }
    }
}

thread_local! {
    /// Tells the default `reset_measures` from a model's own, at no cost to its signature.
    static RESET_IS_MISSING: Cell<bool> = const { Cell::new(false) };
}

pub(super) fn note_missing_reset() {
    RESET_IS_MISSING.set(true);
}

/// Fails if the `reset_measures` just called was the default one, and `model` has measures.
pub(super) fn check_reset(model: &dyn Reports, now: Time) -> Result<()> {
    if !RESET_IS_MISSING.take() {
        return Ok(());
    }
    let mut measures = Measures::empty(Time::ZERO, now);
    model.measure(&mut measures);
    let names = measures.iter().map(|(name, _)| name);
    let first = names.chain(measures.distributions().map(|(name, _)| name)).next();
    first.map_or(Ok(()), |name| {
        let cause = format!(
            "it reports `{name}` but cannot forget it after a warm-up; add \
             `fn reset_measures(&mut self, now: Time)` to its `impl Behavior`"
        );
        Err(Error::new(ErrorKind::Model, cause))
    })
}
