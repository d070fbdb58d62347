//! Models stated as "when this is true, do that", and compiled to ordinary atomic models. Needs the
//! Cargo feature `world-views`.
//!
//! Derive `Atomic` for a struct that has an [`Agenda`] in a field named `agenda`, and put
//! [`macro@world_view`] on an `impl` of it. The macro writes the model's `Behavior`. It works out
//! which conditions each action can make true, and only those are tested after it.
//!
//! ```
//! use devs_core::prelude::*;
//! use devs_core::world_view::{Agenda, world_view};
//!
//! #[derive(Clone)]
//! enum Alarm {
//!     Done,
//! }
//!
//! #[derive(Atomic, Default)]
//! #[devs(input(order: u32))]
//! struct Oven {
//!     agenda: Agenda<Self, Alarm>,
//!     loaves: u32,
//!     is_hot: bool,
//! }
//!
//! #[world_view(conditions)]
//! impl Oven {
//!     #[input(order)]
//!     fn take(&mut self, loaves: u32) {
//!         self.loaves += loaves;
//!     }
//!
//!     #[when(self.loaves >= 4 && !self.is_hot)]
//!     fn bake(&mut self) {
//!         self.loaves -= 4;
//!         self.is_hot = true;
//!         self.agenda.set(Alarm::Done, 30);
//!     }
//!
//!     #[alarm(Alarm::Done)]
//!     fn empty(&mut self) {
//!         self.is_hot = false;
//!     }
//! }
//!
//! let mut sim = Simulator::new(Oven::default())?;
//! sim.inject(5, |input| input.order.send(9))?;
//! sim.run()?;
//! assert_eq!((sim.now(), sim.model().loaves), (Time::new(65)?, 1));
//! # Ok::<(), devs_core::Error>(())
//! ```
//!
//! The manual's page `world-views.md` has the three views, their rules and the analysis.

mod active;
mod agenda;
mod alarms;
mod description;
mod execute;
mod graph;
mod objects;
mod outbox;
mod probe;
mod scan;
mod settings;
mod successors;

pub use active::Active;
pub use agenda::{Agenda, NoAlarm};
pub use description::Rule;
/// Turns actions, each with the condition or event that triggers it, into an atomic model.
///
/// ```
/// use devs_core::prelude::*;
/// use devs_core::world_view::{Agenda, NoAlarm, world_view};
///
/// #[derive(Atomic, Default)]
/// #[devs(input(eggs: u32))]
/// struct Packer {
///     agenda: Agenda<Self, NoAlarm>,
///     loose: u32,
///     boxes: u32,
/// }
///
/// #[world_view(conditions)]
/// impl Packer {
///     #[input(eggs)]
///     fn receive(&mut self, eggs: u32) {
///         self.loose += eggs;
///     }
///
///     #[when(self.loose >= 6)]
///     fn pack(&mut self) {
///         self.loose -= 6;
///         self.boxes += 1;
///     }
/// }
///
/// let mut sim = Simulator::new(Packer::default())?;
/// sim.inject(1, |input| input.eggs.send(20))?;
/// sim.run()?;
/// assert_eq!((sim.model().boxes, sim.model().loose), (3, 2));
/// # Ok::<(), devs_core::Error>(())
/// ```
///
/// # Reference
pub use devs_macros::world_view;
pub use graph::{Edge, EdgeKind, IncidenceGraph};
pub use objects::{Id, Objects};
pub use settings::{Analysis, ScanCounts, ScanSettings};

use crate::kernel::model::{Behavior, Context};
use crate::support::error::Result;

/// What generated code needs.
pub(crate) mod private {
    pub use super::active::{admit, upcoming, wake};
    pub use super::description::{Claim, Cluster, Description, Proof, Sequel};
    pub use super::execute::{acted, count_action, settle_apart, start};
    pub use super::objects::{Key, Members};
    pub use super::probe::*;
    pub use super::scan::{ALL_KEYS, Keys, Scan};
}

/// An atomic model whose behaviour [`macro@world_view`] wrote. Only that macro implements it.
pub trait WorldView: Behavior {
    /// The model's actions, and which can lead to which.
    fn graph() -> IncidenceGraph {
        IncidenceGraph::new(&Self::__describe())
    }

    /// How many conditions the model has tested so far.
    fn scan_counts(&self) -> ScanCounts;

    /// Whether some action leaves only one member of a collection to be tested.
    #[doc(hidden)]
    const __NARROWS: bool = false;

    /// Whether more is known after some pair of actions than after its second.
    #[doc(hidden)]
    const __HAS_SEQUELS: bool = false;

    #[doc(hidden)]
    fn __describe() -> description::Description;

    #[doc(hidden)]
    fn __scan(&mut self) -> &mut scan::Scan;

    /// Whether the condition in this slot holds, for a member with one of these keys if it has any.
    #[doc(hidden)]
    fn __holds(&self, slot: u32, keys: scan::Keys) -> bool;

    /// Runs the first pending action whose condition holds, until there is none.
    #[doc(hidden)]
    fn __settle(&mut self, cx: &mut Context) -> Result<()>;
}
