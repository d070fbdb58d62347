//! The components and couplings of any model, to read, draw and compare. Needs the Cargo feature
//! `inspect`.
//!
//! ```
//! use devs_core::frame::{Generator, Transducer};
//! use devs_core::prelude::*;
//! use devs_core::structure::Structure;
//!
//! #[derive(Coupled)]
//! #[couple(source.job -> sink.done)]
//! struct Frame {
//!     source: Generator,
//!     sink: Transducer,
//! }
//!
//! let frame = Frame { source: Generator::every(1)?, sink: Transducer::new() };
//! let structure = Structure::of(&frame)?;
//! let coupling = structure.root().couplings().next().unwrap();
//! assert_eq!(coupling.to_string(), "source.job -> sink.done");
//! assert!(structure.diagram().dot().starts_with("digraph"));
//! # Ok::<(), devs_core::Error>(())
//! ```

mod build;
mod component;
mod diagram;
mod difference;
mod graph;
mod isomorphism;
mod matching;
pub(crate) mod notation;

use std::any::TypeId;
use std::ops::Range;

pub use component::{Component, Coupling, End, Kind, Port};
pub use diagram::Diagram;
pub use difference::Difference;
pub use isomorphism::MAX_SEARCH_STEPS;

use crate::kernel::model::Model;
use crate::kernel::model::node::Node;
use crate::support::error::Result;
use crate::support::path::Segment;

/// A model's hierarchy at one moment, without its state.
#[derive(Clone, Debug)]
pub struct Structure {
    /// Breadth first, so that siblings are adjacent and nothing has to recurse.
    parts: Vec<Part>,
    types: Vec<ModelType>,
}

#[derive(Clone, Debug, PartialEq)]
struct Part {
    /// The parent's index and the step down from it.
    place: Option<(usize, Segment)>,
    kind: Kind,
    model_type: usize,
    children: Range<usize>,
    links: Vec<Link>,
}

#[derive(Clone, Debug, PartialEq)]
struct ModelType {
    id: TypeId,
    name: String,
    /// With its module paths.
    full_name: &'static str,
    inputs: Vec<Port>,
    outputs: Vec<Port>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Link {
    from: Owner,
    to: Owner,
    label: Label,
}

/// Whose port a link starts or ends at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Owner {
    Parent,
    /// The child at this position among its siblings.
    Child(usize),
    EveryMember,
}

/// All of a coupling but its components.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Label {
    from: &'static str,
    to: &'static str,
    translation: Option<&'static str>,
}

impl Structure {
    /// The structure of `model`. During a run, pass [`Simulator::model`](crate::Simulator::model).
    ///
    /// # Errors
    /// If a group is ill-formed, or components are nested deeper than
    /// [`MAX_DEPTH`](crate::MAX_DEPTH).
    pub fn of<M: Model>(model: &M) -> Result<Self> {
        build::build(Node::new(model, None))
    }

    /// The outermost model.
    pub fn root(&self) -> Component<'_> {
        self.at(0)
    }

    /// The outermost model and every component below it, level by level.
    pub fn components(&self) -> impl ExactSizeIterator<Item = Component<'_>> {
        (0..self.parts.len()).map(|index| self.at(index))
    }

    /// The component at `path`, such as `stations[2].sender`, if there is one.
    pub fn component(&self, path: &str) -> Option<Component<'_>> {
        let (mut found, mut rest) = (self.root(), path);
        while !rest.is_empty() {
            (found, rest) = found
                .components()
                .find_map(|child| Some((child, child.segment()?.strip_from(rest)?)))?;
        }
        Some(found)
    }

    /// A drawing, to be written as DOT or Mermaid.
    pub fn diagram(&self) -> Diagram<'_> {
        Diagram::new(self)
    }

    /// The first difference from `other`, or `None` if the two are isomorphic.
    ///
    /// Two atomic models are isomorphic if they are of the same type. Two models with
    /// components are if they have the same ports, and their components pair off so that partners
    /// are isomorphic and the couplings correspond. The names, order and numbering of components,
    /// the type of a coupled model and the kind of a group play no part. Nor do state, `select`,
    /// and the functions inside translations.
    ///
    /// # Errors
    /// If the search has spent [`MAX_SEARCH_STEPS`] on pairings that failed.
    pub fn difference(&self, other: &Structure) -> Result<Option<Difference>> {
        if self.parts == other.parts && self.types == other.types {
            return Ok(None);
        }
        let classes = isomorphism::classify([self, other], MAX_SEARCH_STEPS)?;
        Ok(difference::first([self, other], &classes))
    }

    /// A digest of all names, types, ports and couplings. Checkpoints hold it, so its values must
    /// never change.
    #[cfg(feature = "checkpoint")]
    pub(crate) fn digest(&self) -> u64 {
        use crate::support::digest::{mix, of_name};

        let of_texts = |texts: &[&str]| texts.iter().fold(0, |all, text| mix(all, of_name(text)));
        let of_owner = |owner| match owner {
            Owner::Parent => 0,
            Owner::EveryMember => 1,
            Owner::Child(position) => 2 + position as u64,
        };
        let of_link = |Link { from, to, label }: &Link| {
            let texts = of_texts(&[label.from, label.to, label.translation.unwrap_or_default()]);
            mix(mix(texts, of_owner(*from)), of_owner(*to))
        };
        let of_ports = |ports: &[Port]| {
            ports.iter().fold(0, |all, port| mix(all, of_texts(&[&port.name, &port.message])))
        };
        self.components().fold(0, |all, component| {
            // A sum, since the order in which couplings are declared plays no part in a run.
            let links = component.part().links.iter().map(of_link).fold(0, u64::wrapping_add);
            let names = of_texts(&[&component.name(), component.type_name()]);
            let ports = mix(of_ports(component.inputs()), of_ports(component.outputs()));
            [names, ports, component.components().len() as u64, links].into_iter().fold(all, mix)
        })
    }

    fn at(&self, index: usize) -> Component<'_> {
        Component { structure: self, index }
    }
}
