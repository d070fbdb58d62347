//! What generated code needs. Nothing here is public API, and any release may change it.

use std::fmt::Debug;

pub use serde::Serialize;
pub use serde::de::DeserializeOwned;

#[cfg(feature = "files")]
pub use crate::file::AtomicFile;
pub use crate::group::topology::{Rewire, Topology};
pub use crate::group::wiring::{EditingPorts, SelectMember, SpecialInputs};
pub use crate::model::atomic::{Clock, Simulate};
pub use crate::model::coupled::{Choice, Phase, Slot, earlier};
pub use crate::model::node::{Node, Shape, Wire};
pub use crate::model::step::{Start, Step};
pub use crate::model::wrapper::Alternative;
pub use crate::path::Segment;
pub use crate::port::link::*;
pub use crate::port::set::{
    BagVisitor, ByText, ClassVisitor, KeepVisitor, LoadVisitor, PairVisitor, StoreVisitor,
};

/// `(&MaybeDebug(model)).debug()` gives the model if its type is `Debug`, and `None` if not:
/// method lookup tries [`ViaDebug`] before it adds the reference that [`ViaNothing`] needs.
#[derive(Debug)]
pub struct MaybeDebug<'a, T>(pub &'a T);

/// See [`MaybeDebug`].
pub trait ViaDebug<'a> {
    /// The value.
    fn debug(&self) -> Option<&'a dyn Debug>;
}

impl<'a, T: Debug> ViaDebug<'a> for MaybeDebug<'a, T> {
    fn debug(&self) -> Option<&'a dyn Debug> {
        Some(self.0)
    }
}

/// See [`MaybeDebug`].
pub trait ViaNothing<'a> {
    /// Nothing.
    fn debug(&self) -> Option<&'a dyn Debug> {
        None
    }
}

impl<'a, T> ViaNothing<'a> for &MaybeDebug<'a, T> {}
