//! What is known of the types of jobs: how to read them, and how to answer them.

use std::any::{Any, TypeId};
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::fields::{self, Picker, Root, Sink};
use crate::kernel::port::set::BagVisitor;
use crate::kernel::port::stored::StoreVisitor;
use crate::kernel::port::{Bag, Message, Ports, StorablePorts};
use crate::support::file::text;
use crate::support::time::Time;

/// The modeller's features and responses, and readers for the fields of each type of job.
#[derive(Clone, Default)]
pub struct Hooks {
    readers: Vec<Arc<dyn Reader>>,
    responders: Vec<Responder>,
    /// The source of the modeller's code without its white space, if that is known.
    pub(super) text: String,
}

/// Changes the RON of a job.
pub(crate) type Edit<'a> = &'a dyn Fn(&str) -> String;

/// Each function does nothing with a job of another type.
trait Reader: Send + Sync {
    /// The type whose own fields it reads, unless it gives a feature.
    fn fields_of(&self) -> Option<TypeId>;
    fn pick(&self, job: &dyn Any, picker: &mut Picker<'_>);
    fn list(&self, job: &dyn Any, sink: &mut dyn Sink);
    fn edit(&self, _job: &mut dyn Any, _edit: Edit<'_>) {}
}

/// Sends the response to a request, given a drawn one, into a bag.
type Respond = dyn Fn(&dyn Any, &dyn Any, Time, &mut dyn Any) + Send + Sync;

#[derive(Clone)]
struct Responder {
    request: TypeId,
    response: TypeId,
    respond: Arc<Respond>,
}

impl Hooks {
    /// Adds a feature, which counts as a field called `name()`.
    #[must_use]
    pub fn feature<J: Message, V: Serialize + 'static>(
        mut self,
        name: &str,
        value: impl Fn(&J) -> V + Send + Sync + 'static,
    ) -> Self {
        self.readers.push(Arc::new(Feature {
            name: format!("{name}()"),
            value,
            types: PhantomData,
        }));
        self
    }

    /// Says how a response is made from its request, a drawn response and the time.
    #[must_use]
    pub fn respond<Q: Message + Serialize + DeserializeOwned, R: Message>(
        mut self,
        make: impl Fn(&Q, &R, Time) -> R + Send + Sync + 'static,
    ) -> Self {
        let respond = move |request: &dyn Any, drawn: &dyn Any, now, bag: &mut dyn Any| {
            if let (Some(request), Some(drawn), Some(bag)) =
                (request.downcast_ref(), drawn.downcast_ref(), bag.downcast_mut::<Bag<R>>())
            {
                bag.send(make(request, drawn, now));
            }
        };
        let (request, response) = (TypeId::of::<Q>(), TypeId::of::<R>());
        self.responders
            .retain(|earlier| (earlier.request, earlier.response) != (request, response));
        self.responders.push(Responder { request, response, respond: Arc::new(respond) });
        self.with_fields::<Q>()
    }

    /// Gives the source of the features and responses, so that a checkpoint notices a change in it.
    #[must_use]
    pub fn written_as(self, text: &str) -> Self {
        Self { text: text.split_whitespace().collect(), ..self }
    }

    pub(crate) fn with_fields<J: Message + Serialize + DeserializeOwned>(mut self) -> Self {
        self.add(Arc::new(Own::<J>(PhantomData)));
        self
    }

    /// Inputs need not be serde types, but a job that leaves again is one, as its output's type.
    #[must_use]
    pub fn with_ports<I: Ports, O: StorablePorts>(mut self) -> Self {
        O::default().__store(&mut FromOutputs::<I>(&mut self, PhantomData));
        self
    }

    fn add(&mut self, reader: Arc<dyn Reader>) {
        if self.readers.iter().all(|known| known.fields_of() != reader.fields_of()) {
            self.readers.push(reader);
        }
    }

    #[inline]
    pub(crate) fn pick(&self, job: &dyn Any, picker: &mut Picker<'_>) {
        self.readers.iter().for_each(|reader| reader.pick(job, picker));
    }

    /// For a level or an event, whose type may have no reader.
    pub(crate) fn pick_any(&self, message: (&dyn Any, &dyn fmt::Debug), picker: &mut Picker<'_>) {
        self.pick(message.0, picker);
        super::debug_fields::read(message, picker);
    }

    pub(crate) fn list(&self, job: &dyn Any, sink: &mut dyn Sink) {
        self.readers.iter().for_each(|reader| reader.list(job, sink));
    }

    /// Leaves the job as it is if it cannot be written and read back.
    pub(crate) fn edit(&self, job: &mut dyn Any, edit: Edit<'_>) {
        self.readers.iter().for_each(|reader| reader.edit(job, edit));
    }

    pub(crate) fn answers(&self, request: TypeId, response: TypeId) -> bool {
        self.responders.iter().any(|known| (known.request, known.response) == (request, response))
    }

    #[inline]
    pub(crate) fn send_response(
        &self,
        request: &dyn Any,
        drawn: &dyn Any,
        now: Time,
        bag: &mut dyn Any,
    ) {
        self.responders.iter().for_each(|known| (known.respond)(request, drawn, now, bag));
    }
}

impl fmt::Debug for Hooks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

/// Implements the two ways to read, by a method `read`.
macro_rules! by_read {
    () => {
        fn pick(&self, job: &dyn Any, picker: &mut Picker<'_>) {
            job.downcast_ref().inspect(|job| self.read(job, picker));
        }

        fn list(&self, job: &dyn Any, sink: &mut dyn Sink) {
            job.downcast_ref().inspect(|job| self.read(job, sink));
        }
    };
}

struct Feature<J, V, F> {
    name: String,
    value: F,
    types: PhantomData<fn(J) -> V>,
}

impl<J, V: Serialize, F: Fn(&J) -> V> Feature<J, V, F> {
    fn read(&self, job: &J, sink: &mut (impl Sink + ?Sized)) {
        fields::read(&(self.value)(job), Root::Below(&self.name), sink);
    }
}

impl<J: Message, V: Serialize, F: Fn(&J) -> V + Send + Sync> Reader for Feature<J, V, F> {
    fn fields_of(&self) -> Option<TypeId> {
        None
    }

    by_read!();
}

struct Own<J>(PhantomData<fn(J)>);

impl<J: Serialize> Own<J> {
    #[inline(always)]
    fn read(&self, job: &J, sink: &mut (impl Sink + ?Sized)) {
        fields::read(job, Root::Top, sink);
    }
}

impl<J: Message + Serialize + DeserializeOwned> Reader for Own<J> {
    fn fields_of(&self) -> Option<TypeId> {
        Some(TypeId::of::<J>())
    }

    by_read!();

    fn edit(&self, job: &mut dyn Any, edit: Edit<'_>) {
        if let Some(job) = job.downcast_mut::<J>()
            && let Some(new) = edited(job, edit)
        {
            *job = new;
        }
    }
}

/// Reads a job that leaves only in batches. `B` is `Vec<J>`, but only `B` is known to be a serde type.
struct InBatch<J, B>(PhantomData<fn(J, B)>);

impl<J: Message, B: Message + Serialize> InBatch<J, B> {
    fn read(&self, job: &J, sink: &mut (impl Sink + ?Sized)) {
        let batch: &dyn Any = &vec![job.clone()];
        batch.downcast_ref::<B>().inspect(|batch| fields::read(batch, Root::OnlyItem, sink));
    }
}

impl<J: Message, B: Message + Serialize + DeserializeOwned> Reader for InBatch<J, B> {
    fn fields_of(&self) -> Option<TypeId> {
        Some(TypeId::of::<J>())
    }

    by_read!();

    fn edit(&self, job: &mut dyn Any, edit: Edit<'_>) {
        let Some(job) = job.downcast_mut::<J>() else { return };
        let batch: &dyn Any = &vec![job.clone()];
        if let Some(mut new) = batch.downcast_ref::<B>().and_then(|batch| edited(batch, edit))
            && let Some(new) =
                (&mut new as &mut dyn Any).downcast_mut::<Vec<J>>().and_then(Vec::pop)
        {
            *job = new;
        }
    }
}

fn edited<T: Serialize + DeserializeOwned>(value: &T, edit: Edit<'_>) -> Option<T> {
    let mut stored = String::new();
    text::encode(value, &mut stored).ok()?;
    text::decode(&edit(&stored)).ok()
}

struct FromOutputs<'a, I>(&'a mut Hooks, PhantomData<I>);

impl<I: Ports> StoreVisitor for FromOutputs<'_, I> {
    fn bag<T: Message + Serialize + DeserializeOwned>(&mut self, _: usize, _: &Bag<T>) {
        self.0.add(Arc::new(Own::<T>(PhantomData)));
        I::default().__visit(&mut ItemsOf::<T>(self.0, PhantomData));
    }
}

struct ItemsOf<'a, B>(&'a mut Hooks, PhantomData<B>);

impl<B: Message + Serialize + DeserializeOwned> BagVisitor for ItemsOf<'_, B> {
    fn bag<J: Message>(&mut self, _: usize, _: &Bag<J>) {
        if TypeId::of::<Vec<J>>() == TypeId::of::<B>() {
            self.0.add(Arc::new(InBatch::<J, B>(PhantomData)));
        }
    }
}

/// The type of each port's messages, and that of a `Vec` of them.
pub(crate) fn message_types<P: Ports>() -> Vec<[TypeId; 2]> {
    struct Types(Vec<[TypeId; 2]>);
    impl BagVisitor for Types {
        fn bag<T: Message>(&mut self, _: usize, _: &Bag<T>) {
            self.0.push([TypeId::of::<T>(), TypeId::of::<Vec<T>>()]);
        }
    }
    let mut types = Types(Vec::new());
    P::default().__visit(&mut types);
    types.0
}
