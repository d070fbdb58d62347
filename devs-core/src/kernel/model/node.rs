//! A view of any model without its type, for all that is not the fast path: finding components,
//! drawing, checkpoints, measures and state maps.

use std::any::{Any, TypeId};
use std::fmt::Debug;

use super::activity::ActivityVisitor;
use super::clock::Clock;
use super::lumping::Lumping;
use super::{Behavior, Measures, Model};
use crate::kernel::port::set::{self, KeepVisitor, Ports};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::path::{self, Segment};
use crate::support::time::Time;

/// A model and, during a run, its companion.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    model: &'a dyn Erased,
    companion: Option<&'a dyn Any>,
    /// When the model came into the run. In a walk, that includes coming as part of a member.
    joined: Time,
}

/// What kind of model a [`Node`] is.
pub enum Shape<'a> {
    /// An atomic model.
    Atomic {
        /// What can be asked of its behaviour.
        behavior: &'a dyn Reports,
        /// Its clock, during a run.
        clock: Option<&'a Clock>,
    },
    /// A coupled model.
    Coupled {
        /// Its declared couplings.
        wires: &'static [Wire],
        /// A component whose every port is also coupled to the model's port of that name.
        exposes: Option<&'static str>,
    },
    /// A group.
    Group(&'a dyn GroupView),
    /// A box, a present option or an enum, around this model.
    Wrapper(Node<'a>),
    /// An absent option.
    Absent,
}

/// A declared coupling: component and port at each end, and any translation.
#[derive(Clone, Copy, Debug)]
pub struct Wire {
    /// Where it starts. The component is `self` for the parent.
    pub from: (&'static str, &'static str),
    /// Where it ends.
    pub to: (&'static str, &'static str),
    /// The kind of translation.
    pub translation: Option<&'static str>,
    /// Its function, as written.
    pub function: &'static str,
}

/// One end of a coupling inside a group: a member, or `None` for the group itself, and a port.
pub(crate) type GroupEnd = (Option<usize>, &'static str);

/// What can be asked of a group without its type.
pub trait GroupView {
    /// The kind of group, such as `broadcast`.
    fn kind(&self) -> &'static str;
    /// Whether the members' order plays no part, so that a state map may count them.
    fn is_symmetric(&self) -> bool;
    /// Checks that the group is well formed, which [`Self::wires`] relies on.
    fn check(&self) -> Result<()>;
    /// Whether members can come into being during a run.
    fn may_grow(&self) -> bool;
    /// The couplings that join every member to every other.
    fn complete_wires(&self) -> &'static [Wire];
    /// Every other coupling, with its translation.
    fn wires(&self, visit: &mut dyn FnMut(GroupEnd, GroupEnd, Option<&'static str>));
}

/// The parts of [`Behavior`] that a walk can call.
pub trait Reports {
    /// See [`Behavior::measure`].
    fn measure(&self, measures: &mut Measures);
    /// How the model has fared, if it is a lumped one.
    fn lumping(&self, now: Time) -> Option<Lumping>;
    /// Who holds or waits for what in it. It gives `None` if the visitor did.
    fn activities(&self, visit: ActivityVisitor<'_>) -> Option<()>;
}

impl<M: Behavior> Reports for M {
    fn measure(&self, measures: &mut Measures) {
        Behavior::measure(self, measures);
    }

    fn lumping(&self, now: Time) -> Option<Lumping> {
        self.__lumping(now)
    }

    fn activities(&self, visit: ActivityVisitor<'_>) -> Option<()> {
        self.__activities(visit)
    }
}

/// The name and message type of each input, and of each output.
pub(crate) type Signature = [Vec<(String, String)>; 2];

trait Erased: Any {
    fn type_name(&self) -> &'static str;
    fn signature(&self) -> Signature;
    fn port_names(&self) -> [&'static [&'static str]; 2];
    fn keep(&self, visit: KeepVisitor<'_>);
    #[cfg(feature = "experiment")]
    fn state(&self) -> Option<String>;
    fn shape<'a>(&'a self, companion: Option<&'a dyn Any>) -> Shape<'a>;
    fn children<'a>(
        &'a self,
        companion: Option<&'a dyn Any>,
        visit: &mut dyn FnMut(Segment, Node<'a>),
    );
}

impl<M: Model> Erased for M {
    fn type_name(&self) -> &'static str {
        std::any::type_name::<M>()
    }

    fn signature(&self) -> Signature {
        signature::<M>()
    }

    fn port_names(&self) -> [&'static [&'static str]; 2] {
        [M::Inputs::NAMES, M::Outputs::NAMES]
    }

    fn keep(&self, visit: KeepVisitor<'_>) {
        self.__keep(visit);
    }

    #[cfg(feature = "experiment")]
    fn state(&self) -> Option<String> {
        self.__state()
    }

    fn shape<'a>(&'a self, companion: Option<&'a dyn Any>) -> Shape<'a> {
        self.__shape(companion.and_then(<dyn Any>::downcast_ref))
    }

    fn children<'a>(
        &'a self,
        companion: Option<&'a dyn Any>,
        visit: &mut dyn FnMut(Segment, Node<'a>),
    ) {
        self.__children(companion.and_then(<dyn Any>::downcast_ref), visit);
    }
}

pub(crate) fn signature<M: Model>() -> Signature {
    [set::signature::<M::Inputs>(), set::signature::<M::Outputs>()]
}

impl<'a> Node<'a> {
    pub(crate) fn new<M: Model>(model: &'a M, companion: Option<&'a M::__Companion>) -> Self {
        Self {
            model,
            companion: companion.map(|companion| companion as &dyn Any),
            joined: Time::ZERO,
        }
    }

    pub(crate) fn joined_at(self, time: Time) -> Self {
        Self { joined: self.joined.max(time), ..self }
    }

    /// The model inside any boxes, options and enums.
    fn unwrapped(mut self) -> Self {
        while let Shape::Wrapper(inner) = self.model.shape(self.companion) {
            self = inner;
        }
        self
    }

    /// The kind of the model inside any wrappers.
    pub(crate) fn shape(self) -> Shape<'a> {
        match self.model.shape(self.companion) {
            Shape::Wrapper(inner) => inner.shape(),
            shape => shape,
        }
    }

    pub(crate) fn type_name(self) -> String {
        path::short_type_name(self.unwrapped().model.type_name())
    }

    #[cfg(feature = "inspect")]
    pub(crate) fn full_type_name(self) -> &'static str {
        self.unwrapped().model.type_name()
    }

    pub(crate) fn model_type(self) -> TypeId {
        (self.unwrapped().model as &dyn Any).type_id()
    }

    pub(crate) fn signature(self) -> Signature {
        self.model.signature()
    }

    /// The names of the inputs, and of the outputs.
    pub(crate) fn port_names(self) -> [&'static [&'static str]; 2] {
        self.model.port_names()
    }

    #[cfg(feature = "lump")]
    pub(crate) fn keep(self, visit: KeepVisitor<'_>) {
        self.unwrapped().model.keep(visit);
    }

    #[cfg(feature = "experiment")]
    pub(crate) fn state(self) -> Option<String> {
        self.unwrapped().model.state()
    }

    pub(crate) fn children(self, visit: &mut dyn FnMut(Segment, Node<'a>)) {
        let node = self.unwrapped();
        node.model.children(node.companion, visit);
    }

    /// The model as an `M`, looking inside wrappers, with its companion during a run.
    pub(crate) fn downcast<M: Model>(self) -> Option<(&'a M, Option<&'a M::__Companion>)> {
        match ((self.model as &dyn Any).downcast_ref(), self.model.shape(self.companion)) {
            (Some(model), _) => Some((model, self.companion.and_then(<dyn Any>::downcast_ref))),
            (None, Shape::Wrapper(inner)) => inner.downcast(),
            (None, _) => None,
        }
    }

    /// Visits this model and all below it, parents first, each with its path from here.
    pub(crate) fn walk(self, mut visit: impl FnMut(&str, Node<'a>)) {
        let mut path = String::new();
        let mut pending = vec![(0, None::<Segment>, self)];
        while let Some((parent_len, segment, node)) = pending.pop() {
            path.truncate(parent_len);
            segment.inspect(|segment| segment.push_onto(&mut path));
            visit(&path, node);
            let first_child = pending.len();
            node.children(&mut |segment, child| {
                pending.push((path.len(), Some(segment), child.joined_at(node.joined)))
            });
            pending[first_child..].reverse();
        }
    }

    /// What this model and all below it report, for the time from `since` to `now`.
    pub(crate) fn measures(self, since: Time, now: Time) -> Measures {
        let mut measures = Measures::empty(since, now);
        self.walk(|path, node| {
            if let Shape::Atomic { behavior, .. } = node.shape() {
                measures.add(path, node.joined, |measures| behavior.measure(measures));
            }
        });
        measures.named()
    }

    /// The component at `path`, with the steps that lead to it.
    pub(crate) fn find(self, path: &str) -> Result<(Vec<Segment>, Node<'a>)> {
        let (mut node, mut rest, mut segments) = (self, path, Vec::new());
        while !rest.is_empty() {
            let mut found = None;
            node.children(&mut |segment, child| {
                found = found.or_else(|| Some((segment, child, segment.strip_from(rest)?)));
            });
            let (segment, child, below) =
                found.ok_or_else(|| node.no_component(path, &segments))?;
            segments.push(segment);
            (node, rest) = (child, below);
        }
        Ok((segments, node))
    }

    /// The component at `path` as an `M`.
    pub(crate) fn find_as<M: Model>(
        self,
        path: &str,
    ) -> Result<(&'a M, Option<&'a M::__Companion>)> {
        let (_, node) = self.find(path)?;
        node.downcast().ok_or_else(|| {
            let (actual, wanted) =
                (node.type_name(), path::short_type_name(std::any::type_name::<M>()));
            Error::new(
                ErrorKind::Structure,
                format_args!("`{path}` is a `{actual}`, not a `{wanted}`"),
            )
        })
    }

    pub(crate) fn no_component(self, path: &str, reached: &[Segment]) -> Error {
        let (mut fields, mut members) = (Vec::new(), 0);
        self.children(&mut |segment, _| match segment {
            Segment::Field(name) => fields.push(name),
            Segment::Member(_) => members += 1,
        });
        let has = match (fields.is_empty(), members) {
            (false, _) => format!("the components {}", fields.join(", ")),
            (true, 0) => "no components".to_owned(),
            (true, _) => format!("{members} members, written as `[0]`"),
        };
        let parent = match reached {
            [] => self.type_name(),
            _ => path::join(reached.iter().copied()),
        };
        Error::new(
            ErrorKind::Structure,
            format_args!("there is no component `{path}`: `{parent}` has {has}"),
        )
    }
}

impl Debug for Node<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.model.type_name())
    }
}

impl Debug for Shape<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Shape").finish_non_exhaustive()
    }
}
