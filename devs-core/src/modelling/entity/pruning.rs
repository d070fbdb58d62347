//! The choices and values that pick one design.

use std::collections::HashMap;
use std::fmt;

use super::EntityStructure;
use crate::support::parameters::Value;

/// Values for choices and variables, each by its path, such as `stations.member.protocol`.
///
/// A choice's value is the name of an alternative. Two prunings are equal if they have the same
/// values, in any order. It prints as a line for each path.
#[derive(Clone, Default)]
#[must_use]
pub struct Pruning {
    pub(super) entity: Option<String>,
    /// The path of each saved pruning that was taken in, and the model that it was pruned from.
    pub(super) used: Vec<(String, String)>,
    /// The structure that it was pruned from, which may have been edited. Files do not keep it.
    pub(super) origin: Option<EntityStructure>,
    values: Vec<(String, Value)>,
    positions: HashMap<String, usize>,
}

impl Pruning {
    /// A pruning that says nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives `path` this value, in place of any that it had.
    pub fn set(mut self, path: impl Into<String>, value: impl Into<Value>) -> Self {
        self.insert(path.into(), value.into());
        self
    }

    /// The value at `path`.
    pub fn get(&self, path: &str) -> Option<&Value> {
        self.positions.get(path).map(|position| &self.values[*position].1)
    }

    /// Every path with its value, in the order in which they were first set.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &Value)> {
        self.values.iter().map(|(path, value)| (path.as_str(), value))
    }

    /// The model at the root of the structure that it was pruned from, if that is known.
    pub fn entity(&self) -> Option<&str> {
        self.entity.as_deref()
    }

    pub(crate) fn of(structure: &EntityStructure) -> Self {
        let (entity, origin) = (Some(structure.root.model.clone()), Some(structure.clone()));
        Self { entity, origin, ..Self::default() }
    }

    pub(super) fn insert(&mut self, path: String, value: Value) {
        match self.positions.get(&path) {
            Some(position) => self.values[*position].1 = value,
            None => {
                self.positions.insert(path.clone(), self.values.len());
                self.values.push((path, value));
            }
        }
    }
}

impl<P: Into<String>, V: Into<Value>> FromIterator<(P, V)> for Pruning {
    fn from_iter<I: IntoIterator<Item = (P, V)>>(values: I) -> Self {
        values.into_iter().fold(Self::new(), |pruning, (path, value)| pruning.set(path, value))
    }
}

impl PartialEq for Pruning {
    fn eq(&self, other: &Self) -> bool {
        self.values.len() == other.values.len()
            && self.iter().all(|(path, value)| other.get(path) == Some(value))
    }
}

impl fmt::Debug for Pruning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}

impl fmt::Display for Pruning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<_> = self.iter().map(|(path, value)| format!("{path} = {value}")).collect();
        f.write_str(&lines.join("\n"))
    }
}
