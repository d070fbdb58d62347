//! Read access to one component of a [`Structure`].

use std::fmt;

use super::{Link, ModelType, Owner, Part, Structure};
use crate::support::path::{self, Segment};

/// One model in a [`Structure`]. Boxes, present options and enums are looked through.
#[derive(Clone, Copy)]
pub struct Component<'a> {
    pub(super) structure: &'a Structure,
    pub(super) index: usize,
}

/// What a [`Component`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// An atomic model.
    Atomic,
    /// A model with named components, which includes [`Controlled`](crate::group::Controlled).
    Coupled,
    /// A group: `broadcast`, `hypercube`, `cellular` or `network`.
    Group(&'static str),
    /// An option that is `None`.
    Absent,
}

/// An input or an output. It prints as `name: Type`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Port {
    /// Its name.
    pub name: String,
    /// The type of its messages, without module paths.
    pub message: String,
}

/// A coupling inside a coupled model or a group. It prints as `a.out -> map -> b.job`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Coupling<'a> {
    /// Whose port it starts at.
    pub from: End<'a>,
    /// The port that it starts at.
    pub from_port: &'a str,
    /// Whose port it ends at.
    pub to: End<'a>,
    /// The port that it ends at.
    pub to_port: &'a str,
    /// `map`, `filter` or `filter_map`, or `address` for a group's addressed input.
    pub translation: Option<&'a str>,
}

/// Whose port a [`Coupling`] starts or ends at.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum End<'a> {
    /// The model that holds the coupling.
    Parent,
    /// One of its components.
    Component(Component<'a>),
    /// Both ends of a coupling from every member of a broadcast group to every other.
    EveryMember,
}

impl<'a> Component<'a> {
    /// Its field's name, or its index as `[2]`. The outermost model's name is empty.
    pub fn name(self) -> String {
        path::join(self.segment())
    }

    /// Its path, such as `stations[2].sender`. The outermost model's path is empty.
    pub fn path(self) -> String {
        path::join(self.upwards().collect::<Vec<_>>().into_iter().rev())
    }

    /// What kind of model it is.
    pub fn kind(self) -> Kind {
        self.part().kind
    }

    /// The name of its type, without module paths.
    pub fn type_name(self) -> &'a str {
        &self.model_type().name
    }

    /// Its inputs, as declared.
    pub fn inputs(self) -> &'a [Port] {
        &self.model_type().inputs
    }

    /// Its outputs, as declared.
    pub fn outputs(self) -> &'a [Port] {
        &self.model_type().outputs
    }

    /// The model that it is a component of.
    pub fn parent(self) -> Option<Self> {
        self.part().place.map(|(parent, _)| self.structure.at(parent))
    }

    /// Its own components or members, in order.
    pub fn components(self) -> impl ExactSizeIterator<Item = Self> {
        self.part().children.clone().map(move |index| self.structure.at(index))
    }

    /// The couplings inside it.
    pub fn couplings(self) -> impl ExactSizeIterator<Item = Coupling<'a>> {
        self.part().links.iter().map(move |link| self.coupling(*link))
    }

    pub(super) fn coupling(self, Link { from, to, label }: Link) -> Coupling<'a> {
        let end = |owner| match owner {
            Owner::Parent => End::Parent,
            Owner::Child(position) => End::Component(self.child(position)),
            Owner::EveryMember => End::EveryMember,
        };
        let (from_port, to_port, translation) = (label.from, label.to, label.translation);
        Coupling { from: end(from), from_port, to: end(to), to_port, translation }
    }

    /// Its position among its parent's components.
    #[cfg(feature = "report")]
    pub(crate) fn position(self) -> usize {
        self.parent().map_or(0, |parent| self.index - parent.part().children.start)
    }

    pub(super) fn child(self, position: usize) -> Self {
        self.structure.at(self.part().children.start + position)
    }

    pub(super) fn segment(self) -> Option<Segment> {
        self.part().place.map(|(_, segment)| segment)
    }

    /// The steps of its path, innermost first.
    pub(super) fn upwards(self) -> impl Iterator<Item = Segment> {
        std::iter::successors(Some(self), |component| component.parent()).filter_map(Self::segment)
    }

    pub(super) fn part(self) -> &'a Part {
        &self.structure.parts[self.index]
    }

    pub(super) fn model_type(self) -> &'a ModelType {
        &self.structure.types[self.part().model_type]
    }
}

impl fmt::Debug for Component<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Component").field(&self.path()).field(&self.type_name()).finish()
    }
}

impl fmt::Display for Port {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.name, self.message)
    }
}

impl fmt::Display for Coupling<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |end| match end {
            End::Parent => "self".to_owned(),
            End::Component(component) => component.name(),
            End::EveryMember => "[*]".to_owned(),
        };
        write!(f, "{}.{} -> ", name(self.from), self.from_port)?;
        if let Some(translation) = self.translation {
            write!(f, "{translation} -> ")?;
        }
        write!(f, "{}.{}", name(self.to), self.to_port)
    }
}
