//! The transition phase, in shards.

use std::marker::PhantomData;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use super::{CoordinatorOf, Part, Shards, Stage, parts};
use crate::kernel::model::Model;
use crate::kernel::model::component::transition_within;
use crate::kernel::model::step::Step;
use crate::kernel::port::{Bag, Message, Ports, set};
use crate::modelling::group::coordinator::Inboxes;
use crate::modelling::group::coordinator::transition::Entries;
use crate::modelling::group::roster::Selection;
use crate::modelling::group::threads::{Fault, Threadsafe, share};
use crate::modelling::group::topology::Topology;
use crate::modelling::group::{Group, Wiring, wiring};
use crate::support::error::{Error, Result};
use crate::support::path::Segment;
use crate::support::time::Time;

/// The sender of a member that the coordinator itself has listed.
const COORDINATOR: u32 = u32::MAX;

impl Entries for Vec<(u32, Time)> {
    #[inline(always)]
    fn enter(&mut self, member: u32, time: Time) {
        self.push((member, time));
    }
}

impl<M: Threadsafe, T: Topology<M> + Sync, W: Wiring<M>> Group<M, T, W> {
    /// Whether every member is likely to get this input.
    #[inline]
    pub(super) fn is_for_all(&self, input: &M::Inputs) -> bool {
        struct AnyShared<M, W>(bool, PhantomData<(M, W)>);
        impl<M: Model, W: Wiring<M>> set::BagVisitor for AnyShared<M, W> {
            fn bag<X: Message>(&mut self, port: usize, bag: &Bag<X>) {
                let name = &M::Inputs::NAMES[port];
                self.0 |= !(bag.is_empty()
                    || W::__ADDRESSED.contains(name)
                    || W::__EDITING_INPUTS.contains(name));
            }
        }
        let mut search = AnyShared::<M, W>(false, PhantomData);
        input.__visit(&mut search);
        search.0 && matches!(self.roster.inlets, Selection::All)
    }

    /// Gives the time that the threads were busy.
    #[inline(never)]
    pub(super) fn share_transitions(
        &mut self,
        co: &mut CoordinatorOf<M>,
        shards: &mut Shards<M::Inputs, M::Outputs>,
        threads: usize,
        input: &M::Inputs,
        step: &mut Step<()>,
    ) -> Result<Duration> {
        let mut inboxes = Inboxes { slots: &mut co.slots, touched: &mut co.touched, sender: None };
        wiring::sort_input::<M, W>(input, &mut co.shared, &mut inboxes)?;
        let Shards { starts, each, .. } = shards;
        for &member in &co.touched {
            each[starts.partition_point(|start| *start <= member as usize) - 1]
                .touched
                .push((member, COORDINATOR));
        }
        let touched: usize = each.iter().map(|shard| shard.touched.len()).sum();
        co.schedule.begin_bulk(if self.is_for_all(input) {
            co.slots.len()
        } else {
            co.ready.len() + touched / 4
        });
        let (shared, inlets, now) = (&co.shared, &self.roster.inlets, step.now);
        let jobs = parts(starts, each, &mut self.members, &mut co.slots, &co.ready);
        let schedule = Mutex::new(&mut co.schedule);
        let busy = share(threads, jobs, |mut part| {
            part.advance(shared, inlets, now);
            // The order of the entries makes no difference to what the schedule gives.
            let mut schedule = schedule.lock().unwrap_or_else(PoisonError::into_inner);
            part.shard.times.drain(..).for_each(|(member, time)| schedule.set(member, time));
        });
        self.first_fault(co, shards).map_or(Ok(()), Err)?;
        co.shared.__clear();
        co.touched.clear();
        co.ready.clear();
        for shard in &mut shards.each {
            shard.touched.clear();
            co.ready.append(&mut shard.ready);
            step.stop |= std::mem::take(&mut shard.stop);
            step.work += std::mem::take(&mut shard.work);
        }
        self.end_step(co, input, step).map(|()| busy)
    }

    /// The fault that one thread would have met first. It takes touched members in the order in
    /// which their first message came.
    fn first_fault(
        &self,
        co: &CoordinatorOf<M>,
        shards: &mut Shards<M::Inputs, M::Outputs>,
    ) -> Option<Error> {
        let faults = shards
            .each
            .iter_mut()
            .flat_map(|shard| std::mem::take(&mut shard.faults))
            .collect::<Vec<_>>();
        if faults.is_empty() {
            return None;
        }
        let (mut senders, mut listed) =
            (vec![COORDINATOR; co.slots.len()], vec![0; co.slots.len()]);
        let crossed =
            shards.crossings.iter().flatten().map(|crossing| (crossing.receiver, crossing.sender));
        for (member, sender) in
            shards.each.iter().flat_map(|shard| shard.touched.iter().copied()).chain(crossed)
        {
            senders[member as usize] = senders[member as usize].min(sender);
        }
        co.touched
            .iter()
            .enumerate()
            .for_each(|(position, member)| listed[*member as usize] = position);
        let turn = |stage: Stage, member: usize| match senders[member] {
            _ if stage != Stage::Touched => (stage, 0, member),
            COORDINATOR => (stage, COORDINATOR, listed[member]),
            sender => {
                let mut neighbors = Vec::new();
                self.topology.neighbors(sender as usize, |_, neighbor| neighbors.push(neighbor));
                (
                    stage,
                    sender,
                    neighbors.iter().take_while(|neighbor| **neighbor != member).count(),
                )
            }
        };
        faults
            .into_iter()
            .min_by_key(|(stage, member, _)| turn(*stage, *member as usize))
            .map(|(.., fault)| fault.raise())
    }
}

impl<M: Model> Part<'_, M> {
    fn advance(&mut self, shared: &M::Inputs, inlets: &Selection, now: Time) {
        let (mut step, first) = (Step::new(now, false, ()), self.first);
        if !shared.is_empty() {
            let own = first..first + self.slots.len();
            let mut offer = |member: usize| {
                let slot = &mut self.slots[member - first];
                // A listed member makes its transition later, and must see all its input at once.
                if slot.listed {
                    set::append(&mut slot.input, shared);
                } else if !slot.vacant {
                    self.transition(Stage::GroupInput, member as u32, Some(shared), &mut step);
                }
            };
            match inlets {
                Selection::All => own.for_each(offer),
                Selection::Only(inlets) => inlets.range(own).for_each(|member| offer(*member)),
            }
        }
        for &member in self.ready {
            self.transition(Stage::Fired, member, None, &mut step);
        }
        for position in 0..self.shard.touched.len() {
            self.transition(Stage::Touched, self.shard.touched[position].0, None, &mut step);
        }
        self.shard.ready.sort_unstable();
        (self.shard.stop, self.shard.work) = (step.stop, self.shard.work + step.work);
    }

    #[inline(always)]
    fn transition(
        &mut self,
        stage: Stage,
        member: u32,
        shared: Option<&M::Inputs>,
        step: &mut Step<()>,
    ) {
        let (own, shard) = (member as usize - self.first, &mut *self.shard);
        // Only among touched members can a later fault be the one to report.
        if shard.faults.last().is_some_and(|(earlier, ..)| *earlier != Stage::Touched) {
            return;
        }
        let (model, slot) = (&mut self.members[own], &mut self.slots[own]);
        let outcome = Fault::catch(
            #[inline(always)]
            || {
                let is_ready = if stage == Stage::Fired {
                    transition_within(
                        Segment::Member(member as usize),
                        model,
                        &mut slot.companion,
                        true,
                        &slot.input,
                        step,
                    )?;
                    slot.reschedule(member, M::__next(&slot.companion), &mut shard.times, step)
                } else {
                    slot.receive(model, member, shared, &mut shard.times, step)?
                };
                slot.input.__clear();
                if is_ready {
                    shard.ready.push(member);
                }
                Ok(())
            },
        );
        if let Err(fault) = outcome {
            shard.faults.push((stage, member, fault));
        }
    }
}
