//! serde for the messages that a model has yet to send: one list for each port.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{self, DeserializeOwned, SeqAccess};
use serde::ser::SerializeSeq;
use serde::{Deserializer, Serialize, Serializer};

use crate::kernel::port::stored::{LoadVisitor, StoreVisitor};
use crate::kernel::port::{Bag, Message, StorablePorts};

pub(super) fn serialize<S: Serializer>(
    ports: &impl StorablePorts,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    struct Store<S: SerializeSeq>(S, Result<(), S::Error>);
    impl<S: SerializeSeq> StoreVisitor for Store<S> {
        fn bag<T: Message + Serialize>(&mut self, _: usize, bag: &Bag<T>) {
            if self.1.is_ok() {
                self.1 = self.0.serialize_element(bag);
            }
        }
    }
    fn count<P: StorablePorts>(_: &P) -> usize {
        P::NAMES.len()
    }
    let mut store = Store(serializer.serialize_seq(Some(count(ports)))?, Ok(()));
    ports.__store(&mut store);
    store.1.and_then(|()| store.0.end())
}

pub(super) fn deserialize<'de, P: StorablePorts, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<P, D::Error> {
    deserializer.deserialize_seq(Lists(PhantomData))
}

struct Lists<P>(PhantomData<P>);

impl<'de, P: StorablePorts> de::Visitor<'de> for Lists<P> {
    type Value = P;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list of messages for each output port")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, lists: A) -> Result<P, A::Error> {
        let (mut ports, mut load) = (P::default(), Load(lists, Ok(())));
        ports.__load(&mut load);
        load.1.map(|()| ports)
    }
}

struct Load<'de, A: SeqAccess<'de>>(A, Result<(), A::Error>);

impl<'de, A: SeqAccess<'de>> LoadVisitor for Load<'de, A> {
    fn bag<T: Message + DeserializeOwned>(&mut self, port: usize, bag: &mut Bag<T>) {
        if self.1.is_ok() {
            let missing = || de::Error::invalid_length(port, &"a list for each output port");
            let list = self.0.next_element().and_then(|list| list.ok_or_else(missing));
            self.1 = list.map(|list| *bag = list);
        }
    }
}
