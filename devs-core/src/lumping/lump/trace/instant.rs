//! Stores a reading of the clock as eight bytes. postcard's variable length would save little on
//! numbers so large, and is slow to read.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::support::time::Time;

pub(super) fn serialize<S: Serializer>(time: &Time, serializer: S) -> Result<S::Ok, S::Error> {
    time.ticks().to_le_bytes().serialize(serializer)
}

#[inline(always)]
pub(super) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Time, D::Error> {
    Deserialize::deserialize(deserializer).map(|bytes| Time::from_ticks(u64::from_le_bytes(bytes)))
}

/// Infinity stands for no time.
pub(super) mod optional {
    use super::{Deserializer, Serializer, Time};

    pub(in super::super) fn serialize<S: Serializer>(
        time: &Option<Time>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        super::serialize(&time.unwrap_or(Time::INFINITY), serializer)
    }

    #[inline(always)]
    pub(in super::super) fn deserialize<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Option<Time>, D::Error> {
        super::deserialize(deserializer).map(|time| time.is_finite().then_some(time))
    }
}
