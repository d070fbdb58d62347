//! What generated code needs. Nothing here is public API, and any release may change all but `v1` to `v4`.

use std::fmt::Debug;

#[cfg(feature = "serde")]
pub use serde::de::DeserializeOwned;
#[cfg(feature = "serde")]
pub use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub use crate::kernel::model::agenda::Agenda;
pub use crate::kernel::model::atomic::Simulate;
pub use crate::kernel::model::change::Change;
pub use crate::kernel::model::clock::Clock;
pub use crate::kernel::model::component::{AsComponent, Slot};
pub use crate::kernel::model::coupled::{Choice, Routing, apart, earlier};
pub use crate::kernel::model::lumping::Outline;
pub use crate::kernel::model::node::{Node, Shape, Wire};
pub use crate::kernel::model::step::{Leap, Start, Step};
pub use crate::kernel::model::wrapper::Alternative;
pub use crate::kernel::model::{Abstraction, Reflection, Stepping};
pub use crate::kernel::port::link::*;
pub use crate::kernel::port::set::{
    BagVisitor, ByText, ClassVisitor, FillVisitor, KeepVisitor, Mailboxes, PairVisitor,
};
pub use devs_macros::worded;

pub use crate::kernel::port::setter::{
    Limits, MaybeFromStr, Parser, Setter, ViaFromStr, ViaNoParser,
};
#[cfg(feature = "serde")]
pub use crate::kernel::port::stored::{LoadVisitor, StoreVisitor};
#[cfg(feature = "lump")]
pub use crate::lumping::lump::arrivals::{Arriving, next_gap};
#[cfg(feature = "lump")]
pub use crate::lumping::lump::machine::rows::{ExitRow, TransitionRow};
#[cfg(feature = "lump")]
pub use crate::lumping::lump::machine::{
    AnyTables, Delay, Flow, MAX_INSIDE_INDEX, Machine, Phase, Population, Portless, RecordedJob,
    Sampler, WayOut,
};
#[cfg(feature = "lump")]
pub use crate::lumping::lump::observe::{BaseRun, Explorable, Handover, Identify};
#[cfg(feature = "lump")]
pub use crate::lumping::lump::week::{FULL_PACE, HOURS};
#[cfg(feature = "records")]
pub use crate::lumping::records::sheet::Sheet;
#[cfg(feature = "lump")]
pub use crate::lumping::validation::{DEFAULT_TOLERANCE, agreement::Tolerance};
pub use crate::modelling::group::topology::{Rewire, Topology};
pub use crate::modelling::group::wiring::{EditingPorts, SelectMember, SpecialInputs};
#[cfg(any(feature = "continuous", feature = "processes"))]
pub use crate::modelling::interface::Interface;
#[cfg(feature = "_files")]
pub use crate::support::file::AtomicFile;
#[cfg(feature = "lump")]
pub use crate::support::file::cargo::{out_dir, watch, watch_files_read, write_if_changed};
#[cfg(feature = "lump")]
pub use crate::support::file::lump::{read_lump, write_lump};
pub use crate::support::path::{Segment, short_name_of};
#[cfg(feature = "_progress")]
pub use crate::support::progress::Progress;
pub use crate::support::text::{debug_text, printable};

/// The trace format, for `devs-lump-gen`, which depends on this very version.
#[cfg(feature = "lump")]
pub mod trace {
    pub use crate::lumping::lump::trace::*;
}

/// What the source of a lumped model names. Users keep such source, so this never changes.
#[cfg(feature = "lump")]
pub mod v1 {
    pub use crate::lumping::lump::v1::*;
}

/// The same for the methods `tree` and `shared`.
#[cfg(feature = "lump")]
pub mod v2 {
    pub use crate::lumping::lump::v2::*;
}

/// The same for models from logs.
#[cfg(feature = "lump")]
pub mod v3 {
    pub use crate::lumping::lump::v3::*;
}

/// The same for `ranked`, `recurrent`, and the gauges of a frame.
#[cfg(feature = "lump")]
pub mod v4 {
    pub use crate::lumping::lump::v4::*;
}

/// What runs `recurrent`, for `devs-lump-gen` to fit and try it on.
#[cfg(feature = "lump")]
pub mod signals {
    pub use crate::lumping::lump::machine::signals::*;
}

/// What runs `tree`, `shared` and `ranked`, for `devs-lump-gen` to fit and try them on.
#[cfg(feature = "lump")]
pub mod jobs {
    pub use crate::lumping::lump::fields::{key_of, label_value};
    pub use crate::lumping::lump::machine::jobs::*;
}

/// What a study is made of, for `devs-lump-gen` and its source.
#[cfg(all(feature = "experiment", feature = "lump"))]
pub mod study {
    pub use crate::lumping::lump::surrogate::chart::*;
    pub use crate::lumping::lump::surrogate::{
        AnchorModel, chart_from_text, chart_to_text, within,
    };
    pub use crate::studies::experiment::lumped::site::{Measured, Site, agreement, check_target};
}

/// What `#[world_view]` needs.
#[cfg(feature = "world-views")]
pub mod world_view {
    pub use crate::modelling::world_view::private::*;
}

/// What `#[derive(Entity)]` calls.
#[cfg(feature = "entity")]
pub mod entity {
    pub use crate::modelling::entity::origin::Inheritance;
    pub use crate::modelling::entity::synthesis::support::*;
    pub use crate::modelling::entity::typed::describe::*;
    pub use crate::modelling::entity::typed::limits::*;
    pub use crate::modelling::entity::typed::transform::{Reader, Writer};
}

/// The state of a generic struct. Whether all of it is `Debug` may depend on its type parameters,
/// which a derive cannot ask about, so it is shown field by field.
pub fn fields_text(name: &str, fields: &[(&str, Option<&dyn Debug>)]) -> String {
    debug_text(&std::fmt::from_fn(|f| {
        let mut text = f.debug_struct(name);
        for (name, value) in fields.iter().filter_map(|(name, value)| Some((name, (*value)?))) {
            text.field(name, value);
        }
        text.finish_non_exhaustive()
    }))
}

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

/// Dates as nanoseconds since 1970 on the local clock, for the calendars of `devs-lump-gen`.
#[cfg(feature = "records")]
pub mod local_time {
    pub use crate::lumping::records::local_time::*;
}
