//! The rules of `tree` and `shared`: how jobs get from the ports to a [`Station`] and back.

mod capacity;
mod features;
mod forest;
mod load;
mod station;
mod watch;

use std::any::Any;
use std::marker::PhantomData;

use serde::{Deserialize, Serialize};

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
        let hooks = self.given.0(Hooks::default()).with_ports::<I, O>();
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
            let examples =
                examples.iter().map(|text| messages::decode(text)).collect::<Result<_>>()?;
            Ok(Exit { port: Some(port), examples, takes: inputs.iter().map(takes).collect() })
        };
        let exits = self.exits.iter().map(exit).collect::<Result<_>>()?;
        Ok(JobTables {
            forest: Forest::new(self)?,
            features: Features::new(self),
            hooks,
            limits: Limits::new(self),
            exits,
            inputs: PhantomData,
        })
    }
}

/// The state of a model whose inputs are `P`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(bound = "P: StorablePorts")]
pub struct Reading<P: Ports> {
    station: Station,
    /// Each job stays here, in the bag of the port that it came by, so the station moves only numbers.
    slots: Vec<ErasedJob<P>>,
    free: Vec<u32>,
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
            let (slot, Exit { port, examples, .. }) =
                (&self.slots[job.slot as usize], &tables.exits[usize::from(job.exit)]);
            match (port, examples.len()) {
                (Some(port), 0) => slot.unpack(out, *port),
                (Some(_), count) => {
                    let (drawn, now) = (
                        &examples[usize::from(job.example) % count],
                        self.station.next_departure(),
                    );
                    slot.with_job(|request| {
                        out.__pair(drawn, &mut Respond { hooks: &tables.hooks, request, now })
                    });
                }
                (None, _) => {}
            }
        });
    }

    #[inline]
    fn internal(&mut self, tables: &Self::Tables, step: &mut RuleContext) -> Result<Time> {
        self.station.release(step.now, &tables.forest, |job| {
            self.slots[job.slot as usize].clear();
            self.free.push(job.slot);
        });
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
        self.station.fits(&tables.forest, self.slots.len())
            && self.watch.fits(&tables.limits, tables.features.all.len())
            && self.free.iter().all(|slot| (*slot as usize) < self.slots.len())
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
            let Reading { slots, free, .. } = &mut *self.rules;
            let slot = free.pop().unwrap_or_else(|| {
                slots.push(ErasedJob::default());
                slots.len() as u32 - 1
            });
            erased_job::send(slots[slot as usize].ports_mut(), port, job);
            if let Err(error) = self.admit(port, slot, job) {
                self.result = Err(error);
            }
        }
    }
}

impl<B: Model> Admit<'_, B> {
    fn admit(&mut self, port: usize, slot: u32, job: &dyn Any) -> Result<()> {
        let (Reading { station, slots, free, watch, cache }, tables, step) =
            (&mut *self.rules, self.tables, &mut self.step);
        let Features { all, keys, reads_fields, classes } = &tables.features;
        let values = station.features(&tables.forest);
        if *reads_fields {
            values.iter_mut().for_each(|value| *value = f64::NAN);
            tables.hooks.pick(job, &mut Picker { keys, values });
        }
        let class = classes.as_ref().and_then(|classes| {
            let mapped = MappedInput::<B>(slots[slot as usize].ports_mut());
            cache.number(mapped.digest(), classes, || mapped.name())
        });
        for (index, (feature, value)) in all.iter().zip(values).enumerate() {
            let was_observed = feature.encode(value, (port, class), step.now);
            watch.value(index, *value, was_observed);
            if !was_observed && matches!(feature.known, Known::Codes(..)) {
                step.monitor.unseen(|| {
                    format!(
                        "a job with this value of {}, {:?},",
                        feature.name, slots[slot as usize]
                    )
                })?;
            }
        }
        let found = station.inside();
        let held = station.arrive(slot, step.now, &tables.forest, step.random);
        watch.arrival(held.kind, found);
        let exit = &tables.exits[usize::from(held.exit)];
        if !exit.takes[port] {
            return Err(no_way_out(B::Inputs::NAMES[port]));
        }
        if exit.port.is_none() {
            slots[slot as usize].clear();
            free.push(slot);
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
