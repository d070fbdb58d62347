//! What an item remembers of the file or the type that it came from. Only messages and synthesis use it.
//!
//! All Rust text here is `'static`: it was written in Rust source, and never read from a file.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::Item;
use crate::kernel::model::component::PortTypes;
use crate::support::error::Result;

#[derive(Clone, Default)]
pub(super) struct Origin {
    pub(super) place: Option<Place>,
    pub(super) rust: Option<RustModel>,
    /// The fields of its type, or for a leaf with an `init` of its parent's, that copy a variable.
    pub(super) inherits: Vec<Inheritance>,
    /// The old and the new name of each variable around it that an edit has renamed.
    pub(super) renamed: Vec<(String, String)>,
    /// The names that an edit has moved. With `true` they are those of components.
    pub(super) moved: Vec<(String, bool)>,
    /// Of an aspect that a person wrote: the only ports that may lack a coupling to them.
    pub(super) unfed: Option<Vec<String>>,
    /// Of an aspect: whether its type breaks ties, or changes its structure, by a function.
    pub(super) selects: bool,
    pub(super) restructures: bool,
    /// Of a generated root: the digest and the root model of the structure that it was made from.
    pub(super) synthesized: Option<&'static str>,
}

/// A model as Rust has it.
#[derive(Clone, Debug)]
pub(super) struct RustModel {
    pub(super) spelled: String,
    pub(super) ports: fn() -> PortTypes,
    pub(super) making: Making,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Making {
    /// From a pruning of this structure.
    Entity(fn() -> Result<Item>),
    /// By this expression.
    Init(&'static str),
}

/// A field with `#[devs(inherit)]`, as it is written.
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs, reason = "only generated code names it")]
pub struct Inheritance {
    pub field: &'static str,
    pub source: &'static str,
    pub rust_type: &'static str,
    pub default: Option<&'static str>,
}

/// A line of a file.
#[derive(Clone, Debug)]
pub(super) struct Place {
    pub(super) file: Arc<Path>,
    pub(super) line: usize,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file.display(), self.line)
    }
}

impl Item {
    /// Calls `visit` with the origin of this item and of all below it.
    pub(super) fn each_origin(&mut self, visit: &mut dyn FnMut(&mut Origin)) {
        visit(&mut self.origin);
        self.children.iter_mut().for_each(|child| child.each_origin(visit));
    }

    /// The same for those that would get `variable` from around this item, having none nearer.
    pub(super) fn each_heir(&mut self, variable: &str, visit: &mut dyn FnMut(&mut Origin)) {
        if self.variables.iter().all(|own| own.name != variable) {
            visit(&mut self.origin);
            self.children.iter_mut().for_each(|child| child.each_heir(variable, visit));
        }
    }

    /// Tells apart structures whose components or couplings differ.
    pub(super) fn digest(&self) -> u64 {
        use crate::support::digest::{mix, of_name};
        self.descendants().fold(0, |digest, (depth, item)| {
            let texts = [item.name(), &item.model].into_iter().chain(item.couplings());
            texts.map(of_name).fold(mix(digest, depth as u64), mix)
        })
    }
}
