//! The rules of `tree`, `shared` and `ranked`: how jobs get from the ports to a [`Station`] and back.

mod blend;
mod capacity;
mod features;
mod forest;
mod frame;
mod last_use;
mod load;
mod logged;
mod ranks;
mod recency;
mod station;

use std::any::Any;
use std::fmt;
use std::marker::PhantomData;

use serde::{Deserialize, Serialize};

pub(crate) use blend::Blend;
pub use features::{Derivation, MAX_RELATIONS, field_at, phase, source_name};
use forest::Forest;
pub use forest::{MAX_EXITS, MAX_KINDS};
pub use last_use::LastUse;
pub use load::{Address, Layout, Load};
pub use ranks::{MAX_CARRIED, MAX_STAGES, Pace, Ranks};
pub use recency::Recency;
pub(super) use station::Station;

use super::class_cache::{ClassCache, ClassNumbers};
use super::monitor::Alarms;
use super::{RuleContext, Rules, Source, unsound};
use crate::kernel::model::Model;
use crate::kernel::model::lumping::AlarmKind;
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
use frame::Limits;
pub(super) use frame::Watch;

/// The rules of `tree`, `shared` and `ranked` for the base model `B`.
pub type ByTrees<B> = Inside<<B as Model>::Inputs>;

/// A job inside a [`Station`].
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Held {
    /// The number that it was given.
    pub(super) slot: u32,
    /// Its kind.
    pub(super) kind: u8,
    /// Its exit.
    pub(super) exit: u8,
    /// Chooses the drawn response.
    example: u16,
}

/// A job as it enters: a message of the running model, or the record of one in a trial.
pub(super) trait Entering: fmt::Debug {
    fn port(&self) -> usize;
    /// The number of its class, if that was observed.
    fn class(&self, cache: &mut ClassCache, numbers: &ClassNumbers) -> Option<u32>;
    fn read(&self, picker: &mut Picker<'_>);
}

/// A message of the model `B`, both by itself and alone in its port's bag.
struct Arrived<'a, B: Model> {
    port: usize,
    job: &'a dyn Any,
    kept: &'a ErasedJob<B::Inputs>,
    hooks: &'a Hooks,
}

impl<B: Model> Entering for Arrived<'_, B> {
    #[inline(always)]
    fn port(&self) -> usize {
        self.port
    }

    #[inline(always)]
    fn class(&self, cache: &mut ClassCache, numbers: &ClassNumbers) -> Option<u32> {
        let mapped = MappedInput::<B>(self.kept.ports());
        cache.number(mapped.digest(), numbers, || mapped.name())
    }

    #[inline(always)]
    fn read(&self, picker: &mut Picker<'_>) {
        self.hooks.pick(self.job, picker);
    }
}

impl<B: Model> fmt::Debug for Arrived<'_, B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.kept.fmt(f)
    }
}

/// All of [`v2::Jobs`] that does not depend on the types of the ports, ready to run.
#[derive(Debug, Default)]
pub(super) struct Trees {
    pub(super) forest: Forest,
    features: Features,
    pub(super) limits: Limits,
}

impl Trees {
    pub(super) fn new(tables: &v2::Jobs<'_>) -> Result<Self> {
        Ok(Self {
            forest: Forest::new(tables)?,
            features: Features::new(tables),
            limits: Limits::new(tables),
        })
    }

    /// Fills `values` with what the trees see of a job. `note` gets each one's index and value, and
    /// whether such a value was observed.
    #[inline(always)]
    pub(super) fn read(
        &self,
        job: &impl Entering,
        cache: &mut ClassCache,
        step: &mut RuleContext,
        values: &mut [f64],
        note: impl FnMut(usize, f64, bool),
    ) -> Result<()> {
        self.features.pick(job, values);
        self.encode(job, cache, step, values, note)
    }

    pub(super) fn watch(&self) -> Watch {
        Watch::new(&self.limits, self.features.all.len())
    }

    pub(super) fn check_frame(&self, watch: &Watch, station: &Station, alarms: &mut Alarms) {
        watch.check(&self.limits, &self.features, alarms);
        let cause = station.beyond_horizon(&self.forest);
        cause.into_iter().for_each(|cause| alarms.raise(AlarmKind::Horizon, cause));
    }

    pub(super) fn takes_levels(&self, port: usize) -> bool {
        self.forest.pace.as_ref().is_some_and(|pace| pace.takes_levels(port))
    }

    /// The stage that follows a milestone with this exit, if it is one.
    pub(super) fn after_milestone(&self, exit: u8) -> Option<u8> {
        self.forest.pace.as_ref()?.after(0, exit)
    }

    /// Takes the message that `read` reads as the new levels of an input. `note` is as for [`Trees::read`].
    pub(super) fn set_levels(
        &self,
        station: &mut Station,
        (port, read): (usize, impl Fn(&mut Picker<'_>)),
        step: &mut RuleContext,
        mut note: impl FnMut(usize, f64, bool),
    ) -> Result<()> {
        let (Features { all, keys, .. }, values) = (&self.features, station.features(&self.forest));
        for (index, feature) in all.iter().enumerate().filter(|(_, it)| it.is_level_at(port)) {
            values[index] = f64::NAN;
            read(&mut Picker { keys: &keys[index..=index], values: &mut values[index..=index] });
            let was_observed = feature.encode(&mut values[index], (port, None), step.now);
            note(index, 0.0, was_observed);
            if !was_observed {
                step.monitor.unseen(|| format!("this value of {}", feature.name))?;
            }
        }
        station.follow_levels(step.now, &self.forest);
        Ok(())
    }

    #[inline(always)]
    fn encode(
        &self,
        job: &impl Entering,
        cache: &mut ClassCache,
        step: &mut RuleContext,
        values: &mut [f64],
        mut note: impl FnMut(usize, f64, bool),
    ) -> Result<()> {
        let Features { all, classes, .. } = &self.features;
        let mut class = classes.as_ref().and_then(|classes| job.class(cache, classes));
        if let Some(logged) = &self.features.logged {
            logged.complete(&mut class, (all, values), job, step)?;
        }
        for (index, (feature, value)) in all[..self.features.of_job].iter().zip(values).enumerate()
        {
            let was_observed = feature.encode(value, (job.port(), class), step.now);
            note(index, *value, was_observed);
            if !was_observed && matches!(feature.known, Known::Codes(..)) {
                step.monitor
                    .unseen(|| format!("a job with this value of {}, {job:?},", feature.name))?;
            }
        }
        Ok(())
    }
}

/// [`v2::Jobs`], ready to run between the ports `I` and `O`.
#[derive(Debug, Default)]
pub struct JobTables<I, O> {
    trees: Trees,
    hooks: Hooks,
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

    fn prepare(&self) -> Result<JobTables<I, O>> {
        let hooks = self.given.0(Hooks::default()).with_ports::<I, O>();
        JobTables::new(self, Trees::new(self)?, hooks, messages::decode)
    }
}

impl<I: Ports, O: Ports> JobTables<I, O> {
    fn new(
        tables: &v2::Jobs<'_>,
        trees: Trees,
        hooks: Hooks,
        decode: fn(&str) -> Result<O>,
    ) -> Result<Self> {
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
        Ok(Self { trees, hooks, exits, inputs: PhantomData })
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
pub struct Inside<P: Ports> {
    station: Station,
    slots: Slots<P>,
    watch: Watch,
    #[serde(skip)]
    cache: ClassCache,
}

impl<B: Model> Rules<B> for Inside<B::Inputs> {
    type Tables = JobTables<B::Inputs, B::Outputs>;

    fn method(tables: &Self::Tables) -> Method {
        match &tables.trees.forest {
            Forest { speeds: Some(_), .. } => Method::Shared,
            Forest { pace: Some(_), .. } => Method::Ranked,
            _ => Method::Tree,
        }
    }

    fn start(&mut self, tables: &Self::Tables, step: &mut RuleContext) -> Result<Time> {
        *self = Self {
            station: Station::starting_at(step.now, &tables.trees.forest),
            watch: tables.trees.watch(),
            ..Self::default()
        };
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
        self.station.release(step.now, &tables.trees.forest, |job| self.slots.release(job.slot));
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
        // A job finds the levels that come with it, as in the trials, whatever the order of the ports.
        if tables.trees.forest.pace.is_some() {
            input.__visit(&mut SetLevels(&mut admit));
        }
        input.__visit(&mut admit);
        admit.result?;
        Ok(self.station.next_departure())
    }

    fn states(tables: &Self::Tables) -> usize {
        tables.trees.forest.leaves()
    }

    fn check_frame(&self, tables: &Self::Tables, alarms: &mut Alarms) {
        tables.trees.check_frame(&self.watch, &self.station, alarms);
    }

    fn kept(&self) -> Vec<u32> {
        vec![self.station.inside() as u32]
    }

    fn revive(&mut self, tables: &Self::Tables) -> bool {
        self.station.fits(&tables.trees.forest, self.slots.jobs.len())
            && self.watch.fits(&tables.trees.limits, tables.trees.features.all.len())
            && self.slots.free.iter().all(|slot| (*slot as usize) < self.slots.jobs.len())
    }
}

struct Admit<'a, B: Model> {
    rules: &'a mut Inside<B::Inputs>,
    tables: &'a JobTables<B::Inputs, B::Outputs>,
    step: RuleContext<'a>,
    result: Result<()>,
}

impl<B: Model> BagVisitor for Admit<'_, B> {
    #[inline(always)]
    fn bag<T: Message>(&mut self, port: usize, bag: &Bag<T>) {
        for job in bag {
            if !self.tables.trees.takes_levels(port) {
                let slot = self.rules.slots.keep(port, job);
                if let Err(error) = self.admit(port, slot, job) {
                    self.result = Err(error);
                }
            }
        }
    }
}

struct SetLevels<'a, 'b, B: Model>(&'a mut Admit<'b, B>);

impl<B: Model> BagVisitor for SetLevels<'_, '_, B> {
    #[inline(always)]
    fn bag<T: Message>(&mut self, port: usize, bag: &Bag<T>) {
        for level in bag {
            if self.0.tables.trees.takes_levels(port)
                && let Err(error) = self.0.set_levels(port, (level, level))
            {
                self.0.result = Err(error);
            }
        }
    }
}

impl<B: Model> Admit<'_, B> {
    #[inline(never)]
    fn set_levels(&mut self, port: usize, message: (&dyn Any, &dyn fmt::Debug)) -> Result<()> {
        let (Inside { station, watch, .. }, JobTables { trees, hooks, .. }) =
            (&mut *self.rules, self.tables);
        let read = |picker: &mut Picker<'_>| hooks.pick_any(message, picker);
        trees.set_levels(station, (port, read), &mut self.step, |index, value, was_observed| {
            watch.value(index, value, was_observed)
        })
    }

    fn admit(&mut self, port: usize, slot: u32, job: &dyn Any) -> Result<()> {
        let (Inside { station, slots, watch, cache }, tables, step) =
            (&mut *self.rules, self.tables, &mut self.step);
        let job =
            Arrived::<B> { port, job, kept: &slots.jobs[slot as usize], hooks: &tables.hooks };
        let note = |index, value, was_observed| watch.value(index, value, was_observed);
        tables.trees.read(&job, cache, step, station.features(&tables.trees.forest), note)?;
        let found = station.inside();
        let held = station.arrive(slot, step.now, &tables.trees.forest, step.random);
        watch.arrival(held.kind, found);
        let exit = &tables.exits[usize::from(held.exit)];
        if !exit.takes[port] {
            return Err(no_way_out(B::Inputs::NAMES[port]));
        }
        if exit.port.is_none() {
            slots.release(slot);
        }
        let most_inside = tables.trees.limits.band.most_inside;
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
