//! From a structure and a model base to the Rust source of models.
//!
//! `retrieve` puts the base's models into the structure, `plan` works out the types that the rest
//! needs and checks their couplings, and `write` spells those out.

mod base;
mod couplings;
mod literals;
pub(super) mod names;
mod plan;
mod ports;
mod retrieve;
pub(crate) mod support;
mod unread;
mod write;

use std::fmt::Display;
use std::path::Path;

pub use base::ModelBase;

use super::origin::Place;
use super::{EntityStructure, Folder, Item, Pruning};
use crate::kernel::model::Model;
use crate::kernel::model::component::PortTypes;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::file::cargo;
use crate::support::text::printable;

/// Turns a structure, or one design of it, into the Rust source of models.
///
/// The leaves come from a [`ModelBase`]. All above them becomes coupled structs, enums of alternatives
/// and groups. These derive [`Entity`](trait@super::Entity) and have the structure's paths, so its
/// prunings build them. In `build.rs`, end with [`Synthesis::build`], and take the result in with
/// [`include_synthesized!`](crate::include_synthesized).
///
/// ```
/// use devs_core::entity::{EntityStructure, Item, Synthesis};
/// use devs_core::frame::{Generator, Transducer};
///
/// let base = devs_core::model_base! {
///     Source: Generator = Generator::poisson(1.0)?,
///     Sink: Transducer = Transducer::new(),
/// };
/// let parts = [Item::entity("source", "Source"), Item::entity("sink", "Sink")];
/// let parts = Item::aspect("parts", parts).couple("source.job -> sink.done");
/// let structure = EntityStructure::new(Item::entity("Plant", "Plant").with(parts))?;
///
/// let source = Synthesis::new("Plant", &structure, &base).source()?;
/// assert!(source.contains("struct Plant {") && source.contains("source.job -> sink.done"));
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Synthesis {
    name: String,
    structure: EntityStructure,
    base: ModelBase,
    pruning: Option<Pruning>,
    like: Option<(String, PortTypes)>,
    derives: Vec<String>,
    is_public: bool,
}

impl Synthesis {
    /// Starts the synthesis of a model whose type has this name.
    pub fn new(name: impl Into<String>, structure: &EntityStructure, base: &ModelBase) -> Self {
        let (name, structure, base) = (name.into(), structure.clone(), base.clone());
        Self {
            name,
            structure,
            base,
            pruning: None,
            like: None,
            derives: Vec::new(),
            is_public: false,
        }
    }

    /// Makes only this design, so the base needs only its leaves. The type's `new()` then builds it.
    pub fn pruned(self, pruning: &Pruning) -> Self {
        Self { pruning: Some(pruning.clone()), ..self }
    }

    /// Looks in this folder for a leaf that is not in the base: first for a pruning of that name, and
    /// then for a structure of that model.
    pub fn folder(mut self, folder: &Folder) -> Self {
        self.base.folder = Some(folder.clone());
        self
    }

    /// Gives the type the very ports of `M`, so that it can stand in for one.
    pub fn like<M: Model>(self) -> Self {
        Self {
            like: Some((names::rust_type(std::any::type_name::<M>()), PortTypes::of::<M>())),
            ..self
        }
    }

    /// Has every generated type derive this trait too, such as `Clone`, `Debug` or `serde::Serialize`.
    pub fn derive(mut self, path: impl Into<String>) -> Self {
        self.derives.push(path.into());
        self
    }

    /// Makes the types `pub`, not `pub(crate)`.
    pub fn public(self) -> Self {
        Self { is_public: true, ..self }
    }

    /// The source. The same structure and base always give the same text.
    ///
    /// # Errors
    /// If a leaf or a function is not in the base, a coupling is wrong, the pruning is no design of the
    /// structure, or no types can express the structure. The message has the line of its file.
    pub fn source(&self) -> Result<String> {
        self.generate().map(|(source, _)| source)
    }

    /// Writes the source to `file`, atomically, and only if it differs from what is there.
    ///
    /// # Errors
    /// As for [`Synthesis::source`], and if the file cannot be written.
    pub fn write(&self, file: impl AsRef<Path>) -> Result<()> {
        cargo::write_if_changed(file.as_ref(), &self.source()?)
    }

    /// For `build.rs`: writes the source to where `include_synthesized!` finds it. Cargo then watches
    /// the files that were read, and shows the warnings that head the source.
    ///
    /// # Errors
    /// As for [`Synthesis::write`].
    pub fn build(&self) -> Result<()> {
        let (source, warnings) = self.generate()?;
        cargo::write_if_changed(&cargo::out_dir()?.join(format!("{}.rs", self.name)), &source)?;
        cargo::watch_files_read();
        warnings
            .iter()
            .for_each(|it| println!("cargo::warning={}: {}", self.name, names::one_line(it)));
        Ok(())
    }

    fn generate(&self) -> Result<(String, Vec<String>)> {
        let paths = self.derives.iter().flat_map(|path| path.trim_start_matches("::").split("::"));
        if let Some(bad) = paths.chain([&*self.name]).find(|word| names::identifier(word) != *word)
        {
            return Err(Error::new(ErrorKind::Setting, format_args!("{bad:?} is no name in Rust")));
        }
        let mut retrieval = retrieve::Retrieval::new(&self.base);
        let root = retrieval.root(self.structure.root())?;
        let design = self.pruning.as_ref().map(|pruning| root.design(pruning)).transpose()?;
        retrieval.warnings.extend(unread::warnings(&root));
        let mut plan = plan::Plan::new(self, &root, retrieval.warnings);
        let design = plan.root(&root, design)?;
        Ok((write::source(self, &plan, design.as_ref()), plan.warnings))
    }
}

/// An error about an item, at this line or else at the item's own.
fn refused(item: &Item, place: Option<&Place>, cause: impl Display) -> Error {
    let place =
        place.or(item.origin.place.as_ref()).map(|place| format!("{place}: ")).unwrap_or_default();
    let model = item.model().unwrap_or(item.name());
    Error::new(ErrorKind::Structure, printable(&format!("{place}in `{model}`, {cause}")))
}

/// Brings in the model that a [`Synthesis`] wrote from `build.rs` under this name.
///
/// What the model base names must be in scope, and so must the types of the messages.
#[macro_export]
macro_rules! include_synthesized {
    ($name:ident) => {
        ::core::include!(::core::concat!(
            ::core::env!("OUT_DIR"),
            "/",
            ::core::stringify!($name),
            ".rs"
        ));
    };
}
