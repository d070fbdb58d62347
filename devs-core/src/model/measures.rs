use super::node::{Node, Shape};
use crate::time::Time;

/// The named results of a run, which atomic models report in
/// [`Behavior::measure`](super::Behavior::measure).
///
/// A measure goes by its own name, such as `throughput`. Where several components report the same
/// name, each goes by its path and name, such as `sinks[2].throughput`.
#[derive(Clone, Debug, PartialEq)]
pub struct Measures {
    now: Time,
    values: Vec<(String, f64)>,
}

impl Measures {
    /// The simulated time at which the measures are read.
    pub fn now(&self) -> Time {
        self.now
    }

    /// Reports one measure. NaN stands for a value that the run has not defined.
    pub fn report(&mut self, name: impl Into<String>, value: f64) {
        self.values.push((name.into(), value));
    }

    /// The measure with this name.
    pub fn get(&self, name: &str) -> Option<f64> {
        self.iter().find_map(|(own, value)| (own == name).then_some(value))
    }

    /// Every name and value, in the order of the components.
    pub fn iter(&self) -> impl Iterator<Item = (&str, f64)> {
        self.values.iter().map(|(name, value)| (name.as_str(), *value))
    }

    pub(crate) fn collect(root: Node<'_>, now: Time) -> Self {
        let mut measures = Self { now, values: Vec::new() };
        let mut paths = Vec::new();
        root.walk(|path, node| {
            if let Shape::Atomic { behavior, .. } = node.shape() {
                behavior.measure(&mut measures);
                paths.resize_with(measures.values.len(), || path.to_owned());
            }
        });
        let mut uses = std::collections::HashMap::<String, usize>::new();
        for (name, _) in &measures.values {
            *uses.entry(name.clone()).or_default() += 1;
        }
        for ((name, _), path) in measures.values.iter_mut().zip(paths) {
            if uses[name] > 1 && !path.is_empty() {
                *name = format!("{path}.{name}");
            }
        }
        measures
    }
}
