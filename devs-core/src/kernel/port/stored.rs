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

/// For `#[serde(with)]` on a set of ports: its bags as a tuple.
#[cfg(any(feature = "continuous", feature = "parallel"))]
pub(crate) mod as_tuple {
    use std::marker::PhantomData;

    use serde::de::{DeserializeOwned, Error, SeqAccess, Visitor};
    use serde::ser::SerializeTuple;
    use serde::{Deserializer, Serialize, Serializer};

    use super::{Bag, LoadVisitor, Message, StorablePorts, StoreVisitor};

    pub(crate) fn serialize<P: StorablePorts, S: Serializer>(
        ports: &P,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        struct Store<S: SerializeTuple>(S, Result<(), S::Error>);
        impl<S: SerializeTuple> StoreVisitor for Store<S> {
            fn bag<T: Message + Serialize>(&mut self, _: usize, bag: &Bag<T>) {
                if self.1.is_ok() {
                    self.1 = self.0.serialize_element(bag);
                }
            }
        }
        let mut store = Store(serializer.serialize_tuple(P::NAMES.len())?, Ok(()));
        ports.__store(&mut store);
        store.1.and_then(|()| store.0.end())
    }

    pub(crate) fn deserialize<'de, P: StorablePorts, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<P, D::Error> {
        deserializer.deserialize_tuple(P::NAMES.len(), Bags(PhantomData))
    }

    struct Bags<P>(PhantomData<P>);

    impl<'de, P: StorablePorts> Visitor<'de> for Bags<P> {
        type Value = P;

        fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            write!(f, "a bag for each of {}", P::NAMES.join(", "))
        }

        fn visit_seq<A: SeqAccess<'de>>(self, bags: A) -> Result<P, A::Error> {
            struct Load<'de, A: SeqAccess<'de>>(A, Result<(), A::Error>);
            impl<'de, A: SeqAccess<'de>> LoadVisitor for Load<'de, A> {
                fn bag<T: Message + DeserializeOwned>(&mut self, _: usize, bag: &mut Bag<T>) {
                    if self.1.is_ok() {
                        let next = self
                            .0
                            .next_element()
                            .and_then(|next| next.ok_or_else(|| Error::custom("a bag is missing")));
                        self.1 = next.map(|next| *bag = next);
                    }
                }
            }
            let (mut ports, mut load) = (P::default(), Load(bags, Ok(())));
            ports.__load(&mut load);
            load.1.map(|()| ports)
        }
    }
}
