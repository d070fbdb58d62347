//! Holds a job without naming its type.
//!
//! A job is a message of the first input's type. That type may be private, and then no associated
//! type can name it. So a job is kept where its type is known: in that input's bag.

use std::any::{Any, TypeId};
use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use super::trace::messages;
use crate::kernel::port::set::{BagVisitor, FillVisitor};
use crate::kernel::port::{Bag, Message, Ports, StorablePorts};

/// One job of a model whose inputs are `P`.
#[derive(Clone)]
pub struct ErasedJob<P>(P);

impl<P: Ports> ErasedJob<P> {
    pub(super) fn job_type() -> Option<TypeId> {
        struct First(Option<TypeId>);
        impl BagVisitor for First {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn bag<T: Message>(&mut self, _: usize, _: &Bag<T>) {
                self.0.get_or_insert(TypeId::of::<T>());
            }
        }
        let mut first = First(None);
        P::default().__visit(&mut first);
        first.0
    }

    /// The message as a job, if it has a job's type.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn pack<J: Message>(job: &J) -> Option<Self> {
        let mut ports = P::default();
        ports.__fill(&mut Put { port: 0, job });
        (!ports.is_empty()).then_some(Self(ports))
    }

    /// Sends the job by one of these ports.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn unpack(&self, ports: &mut impl Ports, port: usize) {
        struct Take<'a, O>(&'a mut O, usize);
        impl<O: Ports> BagVisitor for Take<'_, O> {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn bag<J: Message>(&mut self, port: usize, bag: &Bag<J>) {
                if let Some(job) = bag.first().filter(|_| port == 0) {
                    self.0.__fill(&mut Put { port: self.1, job });
                }
            }
        }
        self.0.__visit(&mut Take(ports, port));
    }
}

/// Sends a job by the port with this index, if that is of the job's type.
#[inline]
pub(super) fn send(ports: &mut impl Ports, port: usize, job: &impl Message) {
    ports.__fill(&mut Put { port, job });
}

struct Put<'a, J> {
    port: usize,
    job: &'a J,
}

impl<J: Message> FillVisitor for Put<'_, J> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn bag<T: Message>(&mut self, port: usize, bag: &mut Bag<T>) {
        if let Some(job) = (self.job as &dyn Any).downcast_ref::<T>().filter(|_| port == self.port)
        {
            bag.send(job.clone());
        }
    }
}

impl<P: Ports> fmt::Debug for ErasedJob<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut result = Ok(());
        crate::kernel::port::set::each_message(&self.0, |_, job| result = job.fmt(f));
        result
    }
}

impl<P: StorablePorts> Serialize for ErasedJob<P> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut text = String::new();
        messages::encode(&self.0, &mut text).map_err(ser::Error::custom)?;
        text.serialize(serializer)
    }
}

impl<'de, P: StorablePorts> Deserialize<'de> for ErasedJob<P> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        messages::decode(&String::deserialize(deserializer)?).map(Self).map_err(de::Error::custom)
    }
}
