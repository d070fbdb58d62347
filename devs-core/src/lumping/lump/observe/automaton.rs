//! Records the transitions of one model, or of all members of a group, between lumped states.

use std::collections::HashMap;

use rand::RngExt;

use super::growth::Growth;
use super::halt::Halt;
use super::halt::class_number;
use super::snapshot::{Instance, Snapshot};
use super::{Options, state};
use crate::kernel::model::Model;
use crate::kernel::model::node::Node;
use crate::kernel::model::step::Step;
use crate::kernel::model::watcher::Event;
use crate::kernel::port::{Ports, StorablePorts};
use crate::lumping::lump::message_class::{Mapped, MappedInput, MappedOutput};
use crate::lumping::lump::trace::{
    Cause, Record, Schedule, TraceWriter, Transition, View, messages,
};
use crate::support::random::RandomStream;
use crate::support::time::Time;

const SNAPSHOTS_PER_STATE: usize = 4;
const EXAMPLES_PER_INPUT: usize = 64;
/// The most atomic models that all snapshots together may hold.
const SNAPSHOT_ATOMICS: usize = 1 << 20;
/// The budget of states also bounds their names, at this many bytes for each.
const NAME_BYTES_PER_STATE: usize = 1 << 10;

pub(super) struct Recorder<M: Model> {
    view: View,
    path: String,
    pub(super) classic: bool,
    pub(super) max_states: usize,
    pub(super) probe_depth: u32,
    state_numbers: HashMap<u64, u32>,
    pub(super) states: Vec<StateNotes<M>>,
    input_numbers: HashMap<u64, u32>,
    pub(super) inputs: Vec<Reservoir<(M::Inputs, Time)>>,
    output_numbers: HashMap<u64, u32>,
    instances: Vec<Instance>,
    growth: Growth,
    name_bytes: usize,
    snapshot_atomics: usize,
    pub(super) random: RandomStream,
}

pub(super) struct StateNotes<M> {
    pub(super) snapshots: Reservoir<Snapshot<M>>,
    pub(super) internals: u64,
    /// How often it met each class of input.
    pub(super) externals: Vec<u32>,
}

/// An even sample of all that was offered.
pub(super) struct Reservoir<T> {
    pub(super) items: Vec<T>,
    pub(super) offered: u64,
}

/// A model just after a transition.
pub(super) struct Reached<'a, M: Model> {
    pub(super) model: &'a M,
    pub(super) companion: &'a M::__Companion,
    pub(super) now: Time,
    pub(super) probed: bool,
}

/// What led to it: an input, with its class, or else the end of the hold.
pub(super) type Trigger = Option<u32>;

impl<M: Model<Outputs: StorablePorts> + Clone> Recorder<M> {
    pub(super) fn begin(
        view: View,
        options: &Options,
        models: &[Node<'_>],
        now: Time,
        classic: bool,
        trace: &mut TraceWriter,
    ) -> Result<Self, Halt> {
        let mut recorder = Self {
            view,
            path: if view == View::Members {
                format!("{}[*]", options.path)
            } else {
                options.path.clone()
            },
            classic,
            max_states: options.max_states,
            probe_depth: options.probe_depth,
            state_numbers: HashMap::new(),
            states: Vec::new(),
            input_numbers: HashMap::new(),
            inputs: Vec::new(),
            output_numbers: HashMap::new(),
            instances: Vec::new(),
            growth: Growth::default(),
            name_bytes: 0,
            snapshot_atomics: 0,
            random: RandomStream::from_key(0),
        };
        for (model, companion) in models.iter().filter_map(|node| node.downcast::<M>()) {
            let Some(companion) = companion else { continue };
            let mut instance = Instance::default();
            let (to, schedule) = recorder.enter(
                &mut instance,
                &Reached { model, companion, now, probed: false },
                trace,
            )?;
            trace.write(Record::Transition(
                view,
                Transition { time: Some(now), cause: Cause::Start, to, schedule },
            ))?;
            recorder.instances.push(instance);
        }
        Ok(recorder)
    }

    pub(super) fn sent(
        &mut self,
        index: usize,
        output: &M::Outputs,
        trace: &mut TraceWriter,
    ) -> Result<(), Halt> {
        self.with_instance(index, |recorder, instance| {
            recorder.note_output(instance, output, trace)
        })
    }

    /// Before a confluent transition, runs its internal half on a clone to find the state between.
    pub(super) fn before(
        &mut self,
        index: usize,
        event: &Event<'_, M>,
        trace: &mut TraceWriter,
    ) -> Result<(), Halt> {
        if !event.fired || event.input.is_empty() {
            return Ok(());
        }
        let (mut model, mut companion, now) =
            (event.model.clone(), event.companion.clone(), event.now);
        if model
            .__transition(&mut companion, true, &Default::default(), &mut Step::new(now, false, ()))
            .is_err()
        {
            // Only the model's own confluent function can take this step; it counts as an input.
            return Ok(());
        }
        let between = Reached { model: &model, companion: &companion, now, probed: false };
        self.with_instance(index, |recorder, instance| {
            recorder.record(instance, None, &between, trace)
        })
    }

    pub(super) fn after(
        &mut self,
        index: usize,
        event: &Event<'_, M>,
        trace: &mut TraceWriter,
    ) -> Result<(), Halt> {
        let reached = Reached {
            model: event.model,
            companion: event.companion,
            now: event.now,
            probed: false,
        };
        self.with_instance(index, |recorder, instance| {
            let elapsed = event.now - instance.last;
            let input = (!event.input.is_empty())
                .then(|| recorder.note_input(event.input, elapsed, trace))
                .transpose()?;
            recorder.record(instance, input, &reached, trace)
        })
    }

    pub(super) fn growth(&self) -> String {
        self.growth.culprit(self.states.len())
    }

    fn with_instance(
        &mut self,
        index: usize,
        work: impl FnOnce(&mut Self, &mut Instance) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let mut instance = std::mem::take(&mut self.instances[index]);
        let result = work(self, &mut instance);
        self.instances[index] = instance;
        result
    }

    pub(super) fn record(
        &mut self,
        instance: &mut Instance,
        trigger: Trigger,
        reached: &Reached<'_, M>,
        trace: &mut TraceWriter,
    ) -> Result<(), Halt> {
        let (from, elapsed) = (instance.state, reached.now - instance.last);
        let (to, schedule) = self.enter(instance, reached, trace)?;
        let notes = &mut self.states[from as usize];
        let cause = match trigger {
            None => {
                notes.internals += 1;
                Cause::Internal { from, output: instance.output, messages: &instance.messages }
            }
            Some(input) => {
                notes.externals.resize(notes.externals.len().max(input as usize + 1), 0);
                notes.externals[input as usize] = notes.externals[input as usize].saturating_add(1);
                Cause::External { from, input, elapsed }
            }
        };
        let time = (!reached.probed).then_some(reached.now);
        Ok(trace.write(Record::Transition(self.view, Transition { time, cause, to, schedule }))?)
    }

    /// Moves the instance to the state reached, and tells what that did to the schedule.
    fn enter(
        &mut self,
        instance: &mut Instance,
        reached: &Reached<'_, M>,
        trace: &mut TraceWriter,
    ) -> Result<(u32, Schedule), Halt> {
        let Reached { model, companion, now, .. } = *reached;
        let next = M::__next(companion);
        let schedule = match next {
            Time::INFINITY => Schedule::Passive,
            _ if next > now && next == instance.deadline => Schedule::Continue(next - now),
            _ => Schedule::Hold(next - now),
        };
        if next > now {
            instance.deadline = next;
        }
        instance.last = now;
        instance.state = self.state_number(Node::new(model, Some(companion)), trace)?;
        let snapshots = &mut self.states[instance.state as usize].snapshots;
        let room = if self.probe_depth == 0 || self.snapshot_atomics > SNAPSHOT_ATOMICS {
            0
        } else {
            SNAPSHOTS_PER_STATE
        };
        let held = snapshots.items.len();
        snapshots.offer(room, &mut self.random, || Snapshot::take(model, companion, instance));
        self.snapshot_atomics +=
            snapshots.items[held..].iter().map(Snapshot::atomics).sum::<usize>();
        Ok((instance.state, schedule))
    }

    fn state_number(&mut self, node: Node<'_>, trace: &mut TraceWriter) -> Result<u32, Halt> {
        let digest = state::digest(node);
        if let Some(number) = self.state_numbers.get(&digest) {
            return Ok(*number);
        }
        let (name, count) = (state::name(node), self.states.len());
        self.name_bytes += name.len();
        if count >= self.max_states
            || self.name_bytes > self.max_states.max(1 << 10).saturating_mul(NAME_BYTES_PER_STATE)
        {
            let (budget, cause) = (self.max_states, self.growth());
            return Err(Halt::GaveUp(format!(
                "the budget of {budget} states does not suffice, because {cause}"
            )));
        }
        self.growth.note(&self.path, node);
        trace.write(Record::State(self.view, &name))?;
        self.states.push(StateNotes {
            snapshots: Reservoir::new(),
            internals: 0,
            externals: Vec::new(),
        });
        self.state_numbers.insert(digest, count as u32);
        Ok(count as u32)
    }

    fn note_input(
        &mut self,
        input: &M::Inputs,
        elapsed: Time,
        trace: &mut TraceWriter,
    ) -> Result<u32, Halt> {
        let (mapped, view) = (MappedInput::<M>(input), self.view);
        let number = class_number(
            &mut self.input_numbers,
            mapped.digest(),
            || mapped.name(),
            |name| trace.write(Record::Input(view, name)),
        )?;
        self.inputs.resize_with(self.input_numbers.len(), Reservoir::new);
        self.inputs[number as usize]
            .offer(EXAMPLES_PER_INPUT, &mut self.random, || (input.clone(), elapsed));
        Ok(number)
    }

    pub(super) fn note_output(
        &mut self,
        instance: &mut Instance,
        output: &M::Outputs,
        trace: &mut TraceWriter,
    ) -> Result<(), Halt> {
        let (mapped, view) = (MappedOutput::<M>(output), self.view);
        instance.output = class_number(
            &mut self.output_numbers,
            mapped.digest(),
            || mapped.name(),
            |name| trace.write(Record::Output(view, name)),
        )?;
        messages::encode(output, &mut instance.messages)
            .map_err(|error| Halt::GaveUp(error.to_string()))
    }
}

impl<T> Reservoir<T> {
    fn new() -> Self {
        Self { items: Vec::new(), offered: 0 }
    }

    #[inline]
    fn offer(&mut self, room: usize, random: &mut RandomStream, item: impl FnOnce() -> T) {
        self.offered += 1;
        if self.items.len() < room {
            self.items.push(item());
        } else if let Some(old) = self.items.get_mut(random.random_range(0..self.offered) as usize)
        {
            *old = item();
        }
    }
}
