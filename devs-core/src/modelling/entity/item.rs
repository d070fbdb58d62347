//! The nodes of an entity structure.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::coupling::Written;
use super::origin::Origin;
use super::{Topology, Variable};
use crate::support::aside::Aside;

/// The name of the choice between an entity's aspects.
pub(super) const ASPECT: &str = "aspect";
/// The name of the one aspect of a coupled struct.
pub(super) const PARTS: &str = "parts";
/// The name of the entity that stands for all members of a multiple aspect.
pub(super) const MEMBER: &str = "member";

/// A node of an [`EntityStructure`](super::EntityStructure), with all that is below it.
///
/// It prints as a tree, and with `{:#}` also its couplings. The axioms are checked when it becomes
/// part of a structure.
#[derive(Clone, Debug, PartialEq)]
pub struct Item {
    pub(super) kind: ItemKind,
    pub(super) name: String,
    /// Empty unless this is an entity.
    pub(super) model: String,
    /// Whether this is a leaf that its parent makes, whatever its model offers elsewhere.
    pub(super) fixed: bool,
    pub(super) ports: PortNames,
    pub(super) variables: Vec<Variable>,
    pub(super) constraints: Vec<String>,
    pub(super) couplings: Vec<Written>,
    pub(super) children: Vec<Item>,
    pub(super) origin: Aside<Origin>,
}

/// The names of an entity's inputs and outputs, if they are known.
#[derive(Clone, Debug, Default)]
pub(super) struct PortNames(pub(super) Option<Arc<[Vec<String>; 2]>>);

/// A structure from a file of version 1 has no ports, and still equals that of its type.
impl PartialEq for PortNames {
    fn eq(&self, other: &Self) -> bool {
        self.0.as_ref().zip(other.0.as_ref()).is_none_or(|(own, other)| own == other)
    }
}

/// What an [`Item`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ItemKind {
    /// A model. Its children are aspects and specialisations.
    Entity,
    /// One way to decompose an entity. Its children are the components.
    Aspect,
    /// A decomposition into any number of its one child.
    MultipleAspect(Topology),
    /// A choice between its children.
    Specialization,
}

impl Item {
    /// An entity that its parent calls `name`, and whose type is called `model`.
    pub fn entity(name: impl Into<String>, model: impl Into<String>) -> Self {
        Self { model: model.into(), ..Self::new(ItemKind::Entity, name) }
    }

    /// A decomposition into these entities.
    pub fn aspect(name: impl Into<String>, parts: impl IntoIterator<Item = Self>) -> Self {
        Self { children: parts.into_iter().collect(), ..Self::new(ItemKind::Aspect, name) }
    }

    /// A decomposition named `members` into a group of this entity, which is renamed `member`. It has
    /// the variables of its topology.
    pub fn multiple_aspect(topology: Topology, member: Self) -> Self {
        Self {
            variables: topology.variables(),
            children: vec![member.named(MEMBER)],
            ..Self::new(ItemKind::MultipleAspect(topology), "members")
        }
    }

    /// A choice between these entities.
    pub fn specialization(name: impl Into<String>, kinds: impl IntoIterator<Item = Self>) -> Self {
        Self { children: kinds.into_iter().collect(), ..Self::new(ItemKind::Specialization, name) }
    }

    pub(super) fn new(kind: ItemKind, name: impl Into<String>) -> Self {
        Self {
            kind,
            name: name.into(),
            model: String::new(),
            fixed: false,
            ports: PortNames::default(),
            variables: Vec::new(),
            constraints: Vec::new(),
            couplings: Vec::new(),
            children: Vec::new(),
            origin: Aside::default(),
        }
    }

    /// Gives it another name.
    #[must_use]
    pub fn named(mut self, name: impl Into<String>) -> Self {
        self.name = name.into();
        self
    }

    /// Names the ports of an entity, so that couplings are checked against them. An entity that was
    /// read from a type has them.
    #[must_use]
    pub fn with_ports(mut self, inputs: &[&str], outputs: &[&str]) -> Self {
        let owned = |names: &[&str]| names.iter().map(|name| (*name).to_owned()).collect();
        self.ports = PortNames(Some(Arc::new([owned(inputs), owned(outputs)])));
        self
    }

    /// Adds a child.
    #[must_use]
    pub fn with(mut self, child: Self) -> Self {
        self.children.push(child);
        self
    }

    /// Attaches a variable.
    #[must_use]
    pub fn attach(mut self, variable: Variable) -> Self {
        self.variables.push(variable);
        self
    }

    /// Adds a constraint on the choices and variables below, such as `rows * columns <= 64`.
    #[must_use]
    pub fn require(mut self, constraint: impl Into<String>) -> Self {
        self.constraints.push(constraint.into());
        self
    }

    /// Adds a coupling to an aspect, such as `buffer.job -> processor.job`.
    #[must_use]
    pub fn couple(mut self, coupling: impl Into<String>) -> Self {
        self.couplings.push(Written::new(coupling.into(), None));
        self
    }

    /// What it is.
    pub fn kind(&self) -> ItemKind {
        self.kind
    }

    /// What its parent calls it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name of its type, if it is an entity.
    pub fn model(&self) -> Option<&str> {
        self.is_entity().then_some(&self.model)
    }

    /// Its attached variables.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// Its constraints.
    pub fn constraints(&self) -> impl ExactSizeIterator<Item = &str> {
        self.constraints.iter().map(String::as_str)
    }

    /// Its couplings, if it is an aspect.
    pub fn couplings(&self) -> impl ExactSizeIterator<Item = &str> {
        self.couplings.iter().map(|coupling| coupling.text.as_str())
    }

    /// The items directly below it.
    pub fn children(&self) -> &[Self] {
        &self.children
    }

    /// This item and all below it, parents first, each with its depth from here.
    pub(super) fn descendants(&self) -> impl Iterator<Item = (usize, &Self)> {
        let mut pending = vec![(0, self)];
        std::iter::from_fn(move || {
            let (depth, item) = pending.pop()?;
            pending.extend(item.children.iter().rev().map(|child| (depth + 1, child)));
            Some((depth, item))
        })
    }

    pub(super) fn is_entity(&self) -> bool {
        self.kind == ItemKind::Entity
    }

    pub(super) fn is_aspect(&self) -> bool {
        matches!(self.kind, ItemKind::Aspect | ItemKind::MultipleAspect(_))
    }

    /// Whether this is an entity that shares its substructure with all others of its model.
    pub(super) fn is_uniform(&self) -> bool {
        self.is_entity() && !self.fixed
    }

    /// Whether another structure or a saved pruning may stand in for this entity.
    pub(super) fn is_open_leaf(&self) -> bool {
        self.is_uniform() && self.children.is_empty() && self.variables.is_empty()
    }

    pub(super) fn aspects(&self) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(|child| child.is_aspect())
    }

    /// The names that a pruning chooses between here, with the name of that choice.
    pub(super) fn choice(&self) -> Option<(&str, Vec<&Self>)> {
        match self.kind {
            ItemKind::Specialization => Some((&self.name, self.children.iter().collect())),
            _ => self.aspects().nth(1).map(|_| (ASPECT, self.aspects().collect())),
        }
    }

    /// The path of a child, given this item's. Only the components of an aspect lengthen it.
    pub(super) fn path_of(&self, child: &Self, path: &str) -> String {
        if self.is_aspect() { join(path, &child.name) } else { path.to_owned() }
    }
}

/// The path `name` below `path`.
pub(super) fn join(path: &str, name: &str) -> String {
    if path.is_empty() { name.to_owned() } else { format!("{path}.{name}") }
}
