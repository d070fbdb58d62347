//! For `deserialize_with`: refuses stored values that no constructor gives, and that would cause a
//! panic or a huge allocation.

use serde::de::Error;
use serde::{Deserialize, Deserializer};

pub(crate) fn not_zero<'de, D: Deserializer<'de>, T>(stored: D) -> Result<T, D::Error>
where
    T: Deserialize<'de> + Default + PartialEq,
{
    checked(stored, |value| *value != T::default(), "it cannot be zero")
}

pub(crate) fn not_empty<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    stored: D,
) -> Result<Vec<T>, D::Error> {
    checked(stored, |list: &Vec<T>| !list.is_empty(), "it cannot be empty")
}

pub(crate) fn at_most<'de, const MOST: u32, D: Deserializer<'de>>(
    stored: D,
) -> Result<u32, D::Error> {
    checked(stored, |value| *value <= MOST, "it is out of range")
}

fn checked<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    stored: D,
    is_sound: fn(&T) -> bool,
    cause: &str,
) -> Result<T, D::Error> {
    Some(T::deserialize(stored)?).filter(is_sound).ok_or_else(|| Error::custom(cause))
}
