use serde::ser::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Lumped;
use crate::kernel::model::Model;

/// A component that an experiment may replace by a lumped model.
///
/// It has the ports and the path of `B`, and runs as `B` does until it is replaced.
///
/// ```
/// use devs_core::blocks::Delay;
/// use devs_core::frame::{Generator, Job};
/// use devs_core::lump::Lumpable;
/// use devs_core::prelude::*;
///
/// #[derive(Coupled)]
/// #[couple(source.job -> belt.job)]
/// struct Plant {
///     source: Generator,
///     belt: Lumpable<Delay<Job, Time>>,
/// }
///
/// let plant = Plant { source: Generator::every(1)?, belt: Delay::new(Time::new(5)?).into() };
/// let mut sim = Simulator::new(plant)?;
/// sim.run_to(100)?;
/// assert_eq!(sim.model().belt.base().map(Delay::inside), Some(5));
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(crate::Alternatives, Clone, Debug)]
#[non_exhaustive]
pub enum Lumpable<B: Model> {
    /// The component itself.
    Base(B),
    /// A model that stands in for it.
    Lumped(Box<Lumped<B>>),
}

impl<B: Model> Lumpable<B> {
    /// The component, unless it has been replaced.
    pub fn base(&self) -> Option<&B> {
        if let Self::Base(base) = self { Some(base) } else { None }
    }
}

impl<B: Model> From<B> for Lumpable<B> {
    fn from(base: B) -> Self {
        Self::Base(base)
    }
}

impl<B: Model + Default> Default for Lumpable<B> {
    fn default() -> Self {
        B::default().into()
    }
}

/// It is stored as the base alone would be.
impl<B: Model + Serialize> Serialize for Lumpable<B> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let replaced =
            || S::Error::custom("a `Lumpable` cannot be stored once it has been replaced");
        self.base().ok_or_else(replaced)?.serialize(serializer)
    }
}

impl<'de, B: Model + Deserialize<'de>> Deserialize<'de> for Lumpable<B> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        B::deserialize(deserializer).map(Self::Base)
    }
}
