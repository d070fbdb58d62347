//! Probing: trying on clones what the run seldom or never did, so that the lumped model has an
//! answer for it.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};

use rand::RngExt;

use super::automaton::{Reached, Recorder, Trigger};
use super::halt::Halt;
use super::snapshot::Probed;
use crate::kernel::model::Model;
use crate::kernel::port::StorablePorts;
use crate::lumping::lump::trace::TraceWriter;
use crate::support::error::Result;

/// Each state meets each input at least this often, in the run or in probes.
const TRIALS: u64 = 16;
/// Only the commonest classes of input are tried.
const INPUTS_TRIED: usize = 32;
/// Bounds the time taken: the most atomic models that all probes together may clone.
const WORK: usize = 1 << 23;
/// Naming a new state costs about as much as this many clones.
const CLONES_PER_NEW_STATE: usize = 8;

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
            let Ok(Ok(Some(Probed { model, companion, now, output }))) = attempt else { break };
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
