//! Probing: trying on clones what the run seldom or never did, so that the lumped model has an
//! answer for it.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};

use rand::{Rng, RngExt};

use super::automaton::{Instance, Reached, Recorder, Trigger};
use super::session::Halt;
use crate::error::Result;
use crate::lump::trace::TraceWriter;
use crate::model::Model;
use crate::model::atomic::Clock;
use crate::model::node::{Node, Shape};
use crate::model::step::{Origin, Place, Start, Step};
use crate::port::StorablePorts;
use crate::time::Time;

/// Each state meets each input at least this often, in the run or in probes.
const TRIALS: u64 = 16;
/// Only the commonest classes of input are tried.
const INPUTS_TRIED: usize = 32;
/// Bounds the time taken: the most atomic models that all probes together may clone.
const WORK: usize = 1 << 23;
/// Naming a new state costs about as much as this many clones.
const CLONES_PER_NEW_STATE: usize = 8;

/// A model as it entered a state.
pub(super) struct Snapshot<M> {
    model: M,
    clocks: Vec<Clock>,
    instance: Instance,
}

/// A clone, after a probe.
struct Outcome<M: Model> {
    model: M,
    companion: M::__Companion,
    now: Time,
    output: M::Outputs,
}

impl<M: Model + Clone> Snapshot<M> {
    pub(super) fn take(model: &M, companion: &M::__Companion, instance: &Instance) -> Self {
        let mut clocks = Vec::new();
        Node::new(model, Some(companion)).walk(|_, node| {
            if let Shape::Atomic { clock: Some(clock), .. } = node.shape() {
                clocks.push(clock.clone());
            }
        });
        Self { model: model.clone(), clocks, instance: instance.clone() }
    }

    pub(super) fn atomics(&self) -> usize {
        self.clocks.len()
    }

    /// Gives `input` to a clone with fresh random streams, or else lets its hold end.
    fn try_out(
        &self,
        input: Option<&(M::Inputs, Time)>,
        classic: bool,
        random: &mut impl Rng,
    ) -> Result<Option<Outcome<M>>> {
        let (mut model, entered) = (self.model.clone(), self.instance.last);
        let clocks: Vec<Clock> =
            self.clocks.iter().map(|clock| clock.with_stream(random.next_u64())).collect();
        let place = Place::root(random.next_u64(), 0);
        let mut companion = model.__start(Start {
            now: entered,
            place,
            origin: Origin::Saved(&mut clocks.into_iter()),
        })?;
        let (next, mut output) = (M::__next(&companion), M::Outputs::default());
        let now = match input {
            None => next,
            Some((_, usual_wait)) if !next.is_finite() => entered + *usual_wait,
            Some(_) => Time::from_ticks(
                random.random_range(entered.ticks()..next.ticks().max(entered.ticks() + 1)),
            ),
        };
        if !now.is_finite() {
            return Ok(None);
        }
        let mut step = Step::new(now, classic, ());
        match input {
            Some((input, _)) => model.__transition(&mut companion, false, input, &mut step)?,
            None => {
                model.__output(&mut companion, &mut output, &mut step)?;
                model.__transition(&mut companion, true, &Default::default(), &mut step)?;
            }
        }
        Ok(Some(Outcome { model, companion, now, output }))
    }
}

impl<M: Model<Outputs: StorablePorts> + Clone> Recorder<M> {
    /// Probes the observed states, then the states that this leads to, nearest first. The end of a
    /// hold costs no depth, so that no state is left without a way on.
    pub(super) fn probe(&mut self, trace: &mut TraceWriter) -> Result<(), Halt> {
        let mut inputs: Vec<u32> = (0..self.inputs.len() as u32).collect();
        inputs.sort_by_key(|input| std::cmp::Reverse(self.inputs[*input as usize].offered));
        inputs.truncate(INPUTS_TRIED);
        let mut pending: VecDeque<(usize, u32)> =
            (0..self.states.len()).map(|state| (state, 0)).collect();
        let mut work = 0;
        while let Some((state, depth)) = pending.pop_front().filter(|_| work < WORK) {
            let inputs = inputs
                .iter()
                .copied()
                .filter(|_| depth < self.probe_depth)
                .map(Some)
                .collect::<Vec<_>>();
            for trigger in inputs.into_iter().chain([None]) {
                let known = self.states.len();
                work += self.probe_one(state, trigger, trace)?;
                for found in known..self.states.len() {
                    if trigger.is_some() {
                        pending.push_back((found, depth + 1))
                    } else {
                        pending.push_front((found, depth))
                    }
                }
            }
        }
        Ok(())
    }

    /// Returns the number of atomic models cloned.
    fn probe_one(
        &mut self,
        state: usize,
        trigger: Trigger,
        trace: &mut TraceWriter,
    ) -> Result<usize, Halt> {
        let notes = &self.states[state];
        let met = trigger.map_or(notes.internals, |input| {
            notes.externals.get(input as usize).copied().unwrap_or(0).into()
        });
        let mut work = 0;
        for trial in met..TRIALS {
            let snapshots = &self.states[state].snapshots.items;
            let Some(snapshot) = snapshots.get(trial as usize % snapshots.len().max(1)) else {
                break;
            };
            let examples = trigger.map(|input| &self.inputs[input as usize].items);
            let example =
                examples.map(|examples| &examples[self.random.random_range(0..examples.len())]);
            let (atomics, known) = (snapshot.atomics(), self.states.len());
            work += atomics;
            // A model may well fail or panic on an input that cannot come in this state.
            let attempt = catch_unwind(AssertUnwindSafe(|| {
                snapshot.try_out(example, self.classic, &mut self.random)
            }));
            let Ok(Ok(Some(Outcome { model, companion, now, output }))) = attempt else { break };
            let mut instance = snapshot.instance.clone();
            let reached = Reached { model: &model, companion: &companion, now, probed: true };
            let noted = if trigger.is_none() {
                self.note_output(&mut instance, &output, trace)
            } else {
                Ok(())
            };
            let recorded =
                noted.and_then(|()| self.record(&mut instance, trigger, &reached, trace));
            work += (self.states.len() - known) * CLONES_PER_NEW_STATE * atomics;
            match recorded {
                // Past a budget the probe is dropped, but what the run itself did still stands.
                Err(Halt::GaveUp(_)) => break,
                result => result?,
            }
        }
        Ok(work)
    }
}
