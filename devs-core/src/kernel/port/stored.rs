//! Ports and bags through serde.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Bag, Message, Ports};

/// [`Ports`] whose messages all implement serde's `Serialize` and `Deserialize`.
///
/// Needs the Cargo feature `serde`.
#[diagnostic::on_unimplemented(
    message = "the messages of `{Self}` cannot be stored",
    note = "add `#[derive(serde::Serialize, serde::Deserialize)]` to each message type"
)]
pub trait StorablePorts: Ports {
    #[doc(hidden)]
    fn __store(&self, visitor: &mut impl StoreVisitor);

    #[doc(hidden)]
    fn __load(&mut self, visitor: &mut impl LoadVisitor);
}

/// Reads each bag of a set of storable ports.
pub trait StoreVisitor {
    /// Called for the port with this index.
    fn bag<T: Message + Serialize + DeserializeOwned>(&mut self, port: usize, bag: &Bag<T>);
}

/// Fills each bag of a set of storable ports.
pub trait LoadVisitor {
    /// Called for the port with this index.
    fn bag<T: Message + DeserializeOwned>(&mut self, port: usize, bag: &mut Bag<T>);
}

impl<T: Serialize> Serialize for Bag<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Bag<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Vec::deserialize(deserializer).map(Self::from_iter)
    }
}
