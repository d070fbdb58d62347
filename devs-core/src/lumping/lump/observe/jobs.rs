//! Records the messages that enter and leave a component, with their fields. The generator matches
//! each departure to its arrival.

use std::any::{Any, TypeId};
use std::collections::{HashMap, HashSet};
use std::fmt::Debug;
use std::marker::PhantomData;

use serde::Serialize;

use super::Identify;
use super::halt::{Halt, class_number};
use crate::kernel::model::Model;
use crate::kernel::port::set::{BagVisitor, ByText};
use crate::kernel::port::stored::StoreVisitor;
use crate::kernel::port::{Bag, Message, Ports, StorablePorts};
use crate::lumping::lump::debug_fields;
use crate::lumping::lump::fields::{Leaf, Sink};
use crate::lumping::lump::hooks::{Hooks, message_types};
use crate::lumping::lump::message_class::{Mapped, MappedInput};
use crate::lumping::lump::trace::{Crossing, MAX_FIELDS, PortList, Record, Sort, Way};
use crate::support::digest;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::file::text;
use crate::support::time::Time;

/// Past this many texts in one field, it is taken for an identity, and its texts are not kept.
const MAX_LABELS: usize = 4_096;
const LONGEST_LABEL: usize = 200;

/// Takes the records.
pub(super) type Recording<'a> = &'a mut dyn FnMut(Record<'_>) -> Result<()>;

/// How an output's messages relate to the jobs that enter.
#[derive(Clone, Copy, PartialEq)]
enum Route {
    Job,
    Batch,
    Response,
    Foreign,
}

#[derive(Clone)]
pub(super) struct JobRecorder {
    pub(super) identities: Vec<Identify>,
    pub(super) hooks: Hooks,
    ports: PortList,
    routes: Vec<Route>,
    /// For each input, whether some output can take its messages.
    has_way_out: Vec<bool>,
    /// For each output, whether an example of its messages has been given.
    has_example: Vec<bool>,
    class_numbers: HashMap<u64, u32>,
    classes: Vec<u32>,
    fields: Fields,
    /// Why the types show that not all messages are jobs. They are recorded all the same.
    pub(super) not_jobs: Option<String>,
}

impl JobRecorder {
    pub(super) fn new<M: Model<Outputs: StorablePorts>>(
        identities: Vec<Identify>,
        hooks: Hooks,
    ) -> Result<Self> {
        let (inputs, outputs) = (message_types::<M::Inputs>(), message_types::<M::Outputs>());
        let (hooks, ports) = (hooks.with_ports::<M::Inputs, M::Outputs>(), PortList::of::<M>());
        let is_at_a_port = |identify: &Identify| {
            inputs.iter().chain(&outputs).any(|types| types[0] == identify.of)
        };
        if let Some((port, _)) = ports.0[0].first().filter(|_| !identities.iter().all(is_at_a_port))
        {
            let cause =
                format!("the messages at `{port}` are not of the type that `identify_jobs` takes");
            return Err(Error::new(ErrorKind::Setting, cause));
        }
        let is_identified = |of: TypeId| identities.iter().any(|identify| identify.of == of);
        let route_between = |[job, batch]: [TypeId; 2], sent: TypeId| match sent {
            _ if hooks.answers(job, sent) => Route::Response,
            _ if sent == job => Route::Job,
            _ if sent == batch => Route::Batch,
            // A stored trace is made before anyone says how to respond.
            _ if is_identified(job)
                && is_identified(sent)
                && inputs.iter().all(|types| types[0] != sent) =>
            {
                Route::Response
            }
            _ => Route::Foreign,
        };
        let route_to = |[sent, _]: &[TypeId; 2]| {
            inputs
                .iter()
                .map(|job| route_between(*job, *sent))
                .find(|route| *route != Route::Foreign)
                .unwrap_or(Route::Foreign)
        };
        let has_way_out = |job: &[TypeId; 2]| {
            outputs.iter().any(|[sent, _]| route_between(*job, *sent) != Route::Foreign)
        };
        Ok(Self {
            routes: outputs.iter().map(route_to).collect(),
            has_way_out: inputs.iter().map(has_way_out).collect(),
            has_example: vec![false; outputs.len()],
            identities,
            hooks,
            ports,
            class_numbers: HashMap::new(),
            classes: Vec::new(),
            fields: Fields::default(),
            not_jobs: inputs.is_empty().then(|| NO_PORTS.to_owned()),
        })
    }

    pub(super) fn is_identified(&self) -> bool {
        !self.identities.is_empty()
    }

    pub(super) fn arrivals<M: Model>(
        &mut self,
        input: &M::Inputs,
        now: Time,
        record: Recording<'_>,
    ) -> Result<(), Halt> {
        let mut result = Ok(());
        self.classes.clear();
        MappedInput::<M>(input).each(|class| {
            match class_number(
                &mut self.class_numbers,
                class.digest(),
                || class.name(),
                |name| record(Record::JobClass(name)),
            ) {
                Ok(number) => self.classes.push(number),
                Err(halt) => result = Err(halt),
            }
        });
        self.classes.reverse();
        result?;
        let mut visitor = Crossings::<M::Inputs>::new(self, now, record);
        input.__visit(&mut visitor);
        Ok(visitor.result?)
    }

    pub(super) fn departures<M: Model<Outputs: StorablePorts>>(
        &mut self,
        output: &M::Outputs,
        now: Time,
        record: Recording<'_>,
    ) -> Result<()> {
        let mut visitor = Crossings::<M::Inputs>::new(self, now, record);
        output.__store(&mut visitor);
        visitor.result
    }

    fn write(
        &mut self,
        (job, text): (&dyn Any, &dyn Debug),
        (time, port, way): (Time, usize, Way<'_>),
        record: Recording<'_>,
    ) -> Result<()> {
        let given = self.identities.iter().rev().find_map(|identify| (identify.digest)(job));
        let identity = given.unwrap_or_else(|| digest::of_value(&ByText(text))).to_le_bytes();
        self.fields.packed.clear();
        self.hooks.list(job, &mut self.fields);
        if matches!(way, Way::In(_)) && !self.has_way_out[port] {
            debug_fields::read((job, text), &mut self.fields);
        }
        for (text, sort) in self.fields.new.drain(..) {
            record(sort.map_or(Record::Label(&text), |sort| Record::Field(&text, sort)))?;
        }
        record(Record::Message(Crossing {
            time,
            port: port as u32,
            way,
            identity,
            packed_fields: &self.fields.packed,
        }))
    }

    /// Notes why the messages at this input, or at this output, are no jobs.
    fn note_no_jobs(&mut self, input: Option<usize>, output: Option<usize>) {
        if self.not_jobs.is_some() {
            return;
        }
        let [inputs, outputs] = &self.ports.0;
        let foreign =
            output.or_else(|| self.routes.iter().position(|route| *route == Route::Foreign));
        let request = input.or_else(|| self.has_way_out.iter().position(|has| !has)).unwrap_or(0);
        self.not_jobs = Some(match (inputs.get(request), foreign.map(|port| &outputs[port])) {
            (Some((_, request)), Some((port, response))) => format!(
                "the messages at `{port}` are not of an input's type, so they are not jobs. If each `{response}` answers one `{request}`, say how, with your own fields for `id`:\n    \
                 .identify_jobs(|request: &{request}| request.id)\n    \
                 .identify_jobs(|response: &{response}| response.id)\n    \
                 .respond(code!(|request: &{request}, drawn: &{response}, _now| {response} {{ id: request.id, ..drawn.clone() }}))"
            ),
            (Some((port, _)), None) if !outputs.is_empty() => format!(
                "the messages at `{port}` are not of an output's type, so they are not jobs"
            ),
            _ => NO_PORTS.to_owned(),
        });
    }
}

pub(super) const NO_PORTS: &str = "jobs need an input to enter by and an output to leave by";

/// Visits the inputs as a `BagVisitor`, and the outputs as a `StoreVisitor`.
struct Crossings<'a, 'r, I> {
    recorder: &'a mut JobRecorder,
    now: Time,
    record: Recording<'r>,
    result: Result<()>,
    inputs: PhantomData<I>,
}

impl<'a, 'r, I> Crossings<'a, 'r, I> {
    fn new(recorder: &'a mut JobRecorder, now: Time, record: Recording<'r>) -> Self {
        Self { recorder, now, record, result: Ok(()), inputs: PhantomData }
    }

    /// The name of the output, a space, and RON.
    fn stored(&self, port: usize, message: &impl Serialize) -> Result<String, String> {
        let mut stored = format!("{} ", self.recorder.ports.0[1][port].0);
        text::encode(message, &mut stored).map_err(|error| error.to_string())?;
        Ok(stored.replace('\n', "\\n"))
    }

    fn write(&mut self, job: (&dyn Any, &dyn Debug), port: usize, way: Way<'_>) {
        if let Err(error) = self.recorder.write(job, (self.now, port, way), self.record) {
            self.result = Err(error);
        }
    }
}

impl<I> BagVisitor for Crossings<'_, '_, I> {
    fn bag<T: Message>(&mut self, port: usize, bag: &Bag<T>) {
        for job in bag {
            if !self.recorder.has_way_out[port] {
                self.recorder.note_no_jobs(Some(port), None);
            }
            if let Some(class) = self.recorder.classes.pop() {
                self.write((job, job), port, Way::In(class));
            }
        }
    }
}

impl<I: Ports> StoreVisitor for Crossings<'_, '_, I> {
    fn bag<T: Message + Serialize>(&mut self, port: usize, bag: &Bag<T>) {
        for message in bag {
            if !std::mem::replace(&mut self.recorder.has_example[port], true)
                && let Ok(stored) = self.stored(port, message)
                && let Err(error) = (self.record)(Record::Example(&stored))
            {
                self.result = Err(error);
            }
            match self.recorder.routes[port] {
                Route::Job => self.write((message, message), port, Way::Out),
                Route::Batch => {
                    let write = |job: (&dyn Any, &dyn Debug)| self.write(job, port, Way::InBatch);
                    I::default().__visit(&mut Items(Some(message), write));
                }
                Route::Response => match self.stored(port, message) {
                    Ok(stored) => self.write((message, message), port, Way::Response(&stored)),
                    Err(error) => {
                        self.recorder.not_jobs =
                            Some(format!("a response cannot be stored: {error}"))
                    }
                },
                Route::Foreign => {
                    self.write((message, message), port, Way::Out);
                    self.recorder.note_no_jobs(None, Some(port));
                }
            }
        }
    }
}

/// Finds the input whose type a batch is a `Vec` of, and visits the batch's items.
struct Items<'a, F>(Option<&'a dyn Any>, F);

impl<F: FnMut((&dyn Any, &dyn Debug))> BagVisitor for Items<'_, F> {
    fn bag<J: Message>(&mut self, _: usize, _: &Bag<J>) {
        if let Some(batch) = self.0.and_then(<dyn Any>::downcast_ref::<Vec<J>>) {
            self.0 = None;
            batch.iter().for_each(|job| self.1((job, job)));
        }
    }
}

/// Numbers the fields, and packs the values of one message.
#[derive(Clone, Default)]
struct Fields {
    keys: Vec<u64>,
    /// For each field, the values of the labels whose text has been given.
    labels: Vec<HashSet<u64>>,
    path: String,
    /// Where each part of the path begins.
    parts: Vec<usize>,
    packed: Vec<u8>,
    /// Fields, and without a sort labels, that the trace has yet to be told of.
    new: Vec<(String, Option<Sort>)>,
}

impl Sink for Fields {
    fn leaf(&mut self, key: u64, leaf: Leaf<'_>) {
        let number = self.keys.iter().position(|known| *known == key).unwrap_or(self.keys.len());
        if number == MAX_FIELDS {
            return;
        }
        if number == self.keys.len() {
            let sort = match leaf {
                Leaf::Whole(_) => Sort::Whole,
                Leaf::Real(_) => Sort::Real,
                Leaf::Label(_) => Sort::Label,
            };
            self.keys.push(key);
            self.labels.push(HashSet::new());
            self.new.push((self.path.get(1..).unwrap_or_default().to_owned(), Some(sort)));
        }
        let (value, labels) = (leaf.value(), &mut self.labels[number]);
        if let Leaf::Label(text) = leaf
            && labels.len() < MAX_LABELS
            && text.len() <= LONGEST_LABEL
            && labels.insert(value.to_bits())
        {
            self.new.push((text.to_owned(), None));
        }
        self.packed.push(number as u8);
        self.packed.extend(value.to_le_bytes());
    }

    fn enter(&mut self, name: &str) {
        self.parts.push(self.path.len());
        self.path.push('.');
        self.path.push_str(name);
    }

    fn leave(&mut self) {
        self.path.truncate(self.parts.pop().unwrap_or(0));
    }
}
