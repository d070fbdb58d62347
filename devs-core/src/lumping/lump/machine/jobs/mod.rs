//! The rules of `tree` and `shared`: how jobs get from the ports to a [`Station`] and back.

mod blend;
mod capacity;
mod features;
mod forest;
mod load;
mod logged;
mod station;
mod watch;

use std::any::Any;
use std::marker::PhantomData;

use serde::{Deserialize, Serialize};

pub(crate) use blend::Blend;
pub use features::source_name;
pub use forest::{Forest, MAX_EXITS, MAX_KINDS};
pub use load::{Address, Layout, Load};
pub use station::Station;

use super::class_cache::ClassCache;
use super::{RuleContext, Rules, Source, unsound};
use crate::kernel::model::Model;
use crate::kernel::model::lumping::Outline;
use crate::kernel::port::set::{BagVisitor, PairVisitor};
use crate::kernel::port::{Bag, Message, Ports, StorablePorts};
use crate::lumping::lump::erased_job::{self, ErasedJob};
use crate::lumping::lump::fields::Picker;
use crate::lumping::lump::hooks::{Hooks, message_types};
use crate::lumping::lump::message_class::{Mapped, MappedInput};
use crate::lumping::lump::trace::messages;
use crate::lumping::lump::{Method, v1, v2};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::time::Time;
use features::{Features, Known};
use watch::{Limits, Watch};

/// The rules of `tree` and `shared` for the base model `B`.
pub type ByTrees<B> = Reading<<B as Model>::Inputs>;

/// A job inside a [`Station`].
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Held {
    /// The number that it was given.
    pub slot: u32,
    /// Its kind.
    pub kind: u8,
    /// Its exit.
    pub exit: u8,
    /// Chooses the drawn response.
    example: u16,
}

/// [`v2::Jobs`], ready to run between the ports `I` and `O`.
#[derive(Debug, Default)]
pub struct JobTables<I, O> {
    forest: Forest,
    features: Features,
    hooks: Hooks,
    limits: Limits,
    exits: Vec<Exit<O>>,
    inputs: PhantomData<fn(I)>,
}

#[derive(Debug)]
struct Exit<O> {
    /// `None` if the job vanishes.
    port: Option<usize>,
    /// What a response is drawn from. Empty if the job itself leaves.
    examples: Vec<O>,
    /// For each input, whether its jobs have a type that can leave here.
    takes: Vec<bool>,
}

impl<I: Ports, O: StorablePorts> Source<JobTables<I, O>> for v2::Jobs<'_> {
    fn frame(&self) -> v1::Frame<'_> {
        self.frame
    }

    fn outline(&self) -> Option<Outline> {
        None
    }

    fn prepare(&self) -> Result<JobTables<I, O>> {
        JobTables::new(self, self.given.0(Hooks::default()).with_ports::<I, O>(), messages::decode)
    }
}

impl<I: Ports, O: Ports> JobTables<I, O> {
    fn new(tables: &v2::Jobs<'_>, hooks: Hooks, decode: fn(&str) -> Result<O>) -> Result<Self> {
        let (inputs, outputs) = (message_types::<I>(), message_types::<O>());
        let exit = |exit: &v2::Exit<'_>| {
            let (port, examples) = match *exit {
                v2::Exit::Vanish => {
                    return Ok(Exit {
                        port: None,
                        examples: Vec::new(),
                        takes: vec![true; inputs.len()],
                    });
                }
                v2::Exit::Port(port) => (port as usize, &[][..]),
                v2::Exit::Response(port, examples) => (port as usize, examples),
            };
            let [sent, _] = *outputs.get(port).ok_or_else(|| unsound("an exit is by no port"))?;
            let takes = |types: &[_; 2]| {
                if examples.is_empty() {
                    types.contains(&sent)
                } else {
                    hooks.answers(types[0], sent)
                }
            };
            let examples = examples.iter().map(|text| decode(text)).collect::<Result<_>>()?;
            Ok(Exit { port: Some(port), examples, takes: inputs.iter().map(takes).collect() })
        };
        let exits = tables.exits.iter().map(exit).collect::<Result<_>>()?;
        Ok(Self {
            forest: Forest::new(tables)?,
            features: Features::new(tables),
            hooks,
            limits: Limits::new(tables),
            exits,
            inputs: PhantomData,
        })
    }

    /// Fills `values` with those fields of a job that matter.
    #[inline(always)]
    fn pick(&self, job: &dyn Any, values: &mut [f64]) {
        if self.features.reads_fields {
            values.iter_mut().for_each(|value| *value = f64::NAN);
            self.hooks.pick(job, &mut Picker { keys: &self.features.keys, values });
        }
    }

    /// Turns those into what the trees see of the job, which is in `kept`. `note` gets each one's index
    /// and value, and whether such a value was observed.
    #[inline(always)]
    fn encode<B: Model<Inputs = I>>(
        &self,
        port: usize,
        kept: &mut ErasedJob<I>,
        cache: &mut ClassCache,
        step: &mut RuleContext,
        values: &mut [f64],
        mut note: impl FnMut(usize, f64, bool),
    ) -> Result<()> {
        let Features { all, classes, .. } = &self.features;
        let mut class = classes.as_ref().and_then(|classes| {
            let mapped = MappedInput::<B>(kept.ports_mut());
            cache.number(mapped.digest(), classes, || mapped.name())
        });
        if let Some(logged) = &self.features.logged {
            logged.complete(&mut class, (all, values), kept, step)?;
        }
        for (index, (feature, value)) in all.iter().zip(values).enumerate() {
            let was_observed = feature.encode(value, (port, class), step.now);
            note(index, *value, was_observed);
            if !was_observed && matches!(feature.known, Known::Codes(..)) {
                step.monitor
                    .unseen(|| format!("a job with this value of {}, {kept:?},", feature.name))?;
            }
        }
        Ok(())
    }

    /// Sends a job, or the response to it, by its exit.
    #[inline(always)]
    fn send(&self, job: &Held, slots: &Slots<I>, now: Time, out: &mut O) {
        let (slot, Exit { port, examples, .. }) =
            (&slots.jobs[job.slot as usize], &self.exits[usize::from(job.exit)]);
        match (port, examples.len()) {
            (Some(port), 0) => slot.unpack(out, *port),
            (Some(_), count) => {
                let drawn = &examples[usize::from(job.example) % count];
                slot.with_job(|request| {
                    out.__pair(drawn, &mut Respond { hooks: &self.hooks, request, now })
                });
            }
            (None, _) => {}
        }
    }
}

/// Each job stays here, in the bag of the port that it came by, so a station moves only numbers.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(bound = "P: StorablePorts")]
struct Slots<P: Ports> {
    jobs: Vec<ErasedJob<P>>,
    free: Vec<u32>,
}

impl<P: Ports> Slots<P> {
    #[inline(always)]
    fn keep<T: Message>(&mut self, port: usize, job: &T) -> u32 {
        let slot = self.free.pop().unwrap_or_else(|| {
            self.jobs.push(ErasedJob::default());
            self.jobs.len() as u32 - 1
        });
        erased_job::send(self.get_mut(slot).ports_mut(), port, job);
        slot
    }

    #[inline(always)]
    fn get_mut(&mut self, slot: u32) -> &mut ErasedJob<P> {
        &mut self.jobs[slot as usize]
    }

    #[inline(always)]
    fn release(&mut self, slot: u32) {
        self.get_mut(slot).clear();
        self.free.push(slot);
    }
}

/// The state of a model whose inputs are `P`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(bound = "P: StorablePorts")]
pub struct Reading<P: Ports> {
    station: Station,
    slots: Slots<P>,
    watch: Watch,
    #[serde(skip)]
    cache: ClassCache,
}

impl<B: Model> Rules<B> for Reading<B::Inputs> {
    type Tables = JobTables<B::Inputs, B::Outputs>;

    fn method(tables: &Self::Tables) -> Method {
        if tables.forest.speeds.is_some() { Method::Shared } else { Method::Tree }
    }

    fn start(&mut self, tables: &Self::Tables, _: &mut RuleContext) -> Result<Time> {
        let watch = Watch::new(&tables.limits, tables.features.all.len());
        *self = Self { station: Station::new(&tables.forest), watch, ..Self::default() };
        Ok(Time::INFINITY)
    }

    #[inline]
    fn output(&self, tables: &Self::Tables, out: &mut B::Outputs) {
        self.station.each_leaving(|job| {
            tables.send(job, &self.slots, self.station.next_departure(), out);
        });
    }

    #[inline]
    fn internal(&mut self, tables: &Self::Tables, step: &mut RuleContext) -> Result<Time> {
        self.station.release(step.now, &tables.forest, |job| self.slots.release(job.slot));
        Ok(self.station.next_departure())
    }

    #[inline]
    fn external(
        &mut self,
        tables: &Self::Tables,
        input: &B::Inputs,
        _: Time,
        step: &mut RuleContext,
    ) -> Result<Time> {
        let mut admit = Admit::<B> { rules: self, tables, step: step.apart(), result: Ok(()) };
        input.__visit(&mut admit);
        admit.result?;
        Ok(self.station.next_departure())
    }

    fn states(tables: &Self::Tables) -> usize {
        tables.forest.leaves()
    }

    fn outside_frame(&self, tables: &Self::Tables, span: f64) -> Vec<String> {
        self.watch.warnings(&tables.limits, &tables.features.all, span)
    }

    fn kept(&self) -> Vec<u32> {
        vec![self.station.inside() as u32]
    }

    fn revive(&mut self, tables: &Self::Tables) -> bool {
        self.station.fits(&tables.forest, self.slots.jobs.len())
            && self.watch.fits(&tables.limits, tables.features.all.len())
            && self.slots.free.iter().all(|slot| (*slot as usize) < self.slots.jobs.len())
    }
}

struct Admit<'a, B: Model> {
    rules: &'a mut Reading<B::Inputs>,
    tables: &'a JobTables<B::Inputs, B::Outputs>,
    step: RuleContext<'a>,
    result: Result<()>,
}

impl<B: Model> BagVisitor for Admit<'_, B> {
    #[inline(always)]
    fn bag<T: Message>(&mut self, port: usize, bag: &Bag<T>) {
        for job in bag {
            let slot = self.rules.slots.keep(port, job);
            if let Err(error) = self.admit(port, slot, job) {
                self.result = Err(error);
            }
        }
    }
}

impl<B: Model> Admit<'_, B> {
    fn admit(&mut self, port: usize, slot: u32, job: &dyn Any) -> Result<()> {
        let (Reading { station, slots, watch, cache }, tables, step) =
            (&mut *self.rules, self.tables, &mut self.step);
        let values = station.features(&tables.forest);
        tables.pick(job, values);
        tables.encode::<B>(
            port,
            slots.get_mut(slot),
            cache,
            step,
            values,
            |index, value, was_observed| {
                watch.value(index, value, was_observed);
            },
        )?;
        let found = station.inside();
        let held = station.arrive(slot, step.now, &tables.forest, step.random);
        watch.arrival(held.kind, found);
        let exit = &tables.exits[usize::from(held.exit)];
        if !exit.takes[port] {
            return Err(no_way_out(B::Inputs::NAMES[port]));
        }
        if exit.port.is_none() {
            slots.release(slot);
        }
        let most_inside = tables.limits.band.most_inside;
        if station.inside() as u64 > most_inside {
            step.monitor.crowded(most_inside)
        } else {
            Ok(())
        }
    }
}

#[cold]
fn no_way_out(port: &str) -> Error {
    let cause =
        format!("a message came at `{port}`, and no such message was observed to leave again");
    Error::new(ErrorKind::Unseen, cause)
}

/// Sends the response to a request by the port at which the other set has the drawn one.
struct Respond<'a> {
    hooks: &'a Hooks,
    request: &'a dyn Any,
    now: Time,
}

impl PairVisitor for Respond<'_> {
    #[inline(always)]
    fn pair<T: Message>(&mut self, _: usize, own: &mut Bag<T>, other: &Bag<T>) {
        other
            .first()
            .inspect(|drawn| self.hooks.send_response(self.request, *drawn, self.now, own));
    }
}
