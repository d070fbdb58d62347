//! `save` for a model that is `Serialize` and not `Deserialize`.
//!
//! [`Simulator::save`] reads back what it writes, so it needs both. Release 0.1 asked only for the
//! first, and such programs must keep compiling. Method lookup passes over a method whose bounds
//! fail and goes on through `Deref`, where it finds the one here.

use std::ops::Deref;
use std::path::Path;

use serde::Serialize;

use crate::kernel::engine::Simulator;
use crate::kernel::model::{Model, Watcher};
use crate::kernel::port::StorablePorts;
use crate::support::error::Result;

/// A run that can be written but not read.
pub trait WriteOnly {
    /// The sections of its checkpoint.
    fn encode(&self, path: &Path) -> Result<[String; 4]>;
}

impl dyn WriteOnly {
    /// Writes a checkpoint without reading it back.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        super::write(path.as_ref(), &self.encode(path.as_ref())?)
    }
}

impl<M: Model<Inputs: StorablePorts> + Serialize, W: Watcher> WriteOnly for Simulator<M, W> {
    fn encode(&self, path: &Path) -> Result<[String; 4]> {
        self.sections(path)
    }
}

#[doc(hidden)]
impl<M: Model<Inputs: StorablePorts> + Serialize, W: Watcher + 'static> Deref for Simulator<M, W> {
    type Target = dyn WriteOnly;

    fn deref(&self) -> &Self::Target {
        self
    }
}
