//! The family with its lumped stations as one more specialisation.

use devs_core::Result;
use devs_core::entity::{EntityStructure, Family};
use devs_core::prelude::*;

use crate::family::{Lan, Stations};

devs_core::include_lumped!(CsmaCdStations);

/// The path of the choice between the two.
pub const DETAIL: &str = "stations.detail";

#[expect(clippy::large_enum_variant, reason = "a network has one")]
#[derive(Entity, Alternatives, Clone)]
pub enum Detail {
    Full(Stations),
    /// Stands for [`LUMPED_DESIGN`](crate::lumping::LUMPED_DESIGN).
    Lumped(CsmaCdStations),
}

pub type AnyLan = Lan<Detail>;

/// The thesis's 11 designs, and the lumped one.
pub fn all() -> Result<Family> {
    Ok(EntityStructure::of::<AnyLan>()?.family())
}

/// The 11 alone.
pub fn in_full() -> Result<Family> {
    Ok(all()?.set(DETAIL, "full"))
}
