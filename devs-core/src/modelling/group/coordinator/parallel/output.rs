//! The output phase, in shards.

use std::time::Duration;

use super::{CoordinatorOf, Crossing, Part, Shards, Stage, parts};
use crate::kernel::model::Model;
use crate::kernel::model::component::output_within;
use crate::kernel::model::step::Step;
use crate::kernel::port::{Ports, set};
use crate::modelling::group::threads::{Fault, Threadsafe, share};
use crate::modelling::group::topology::Topology;
use crate::modelling::group::wiring::Detect;
use crate::modelling::group::{Group, Wiring};
use crate::support::error::Result;
use crate::support::path::Segment;
use crate::support::time::Time;

impl<M: Threadsafe, T: Topology<M> + Sync, W: Wiring<M>> Group<M, T, W> {
    /// Gives the time that the threads were busy.
    #[inline(never)]
    pub(super) fn share_outputs(
        &mut self,
        co: &mut CoordinatorOf<M>,
        shards: &mut Shards<M::Inputs, M::Outputs>,
        threads: usize,
        output: &mut M::Outputs,
        step: &mut Step<()>,
    ) -> Result<Duration> {
        shards.cut(threads, &co.ready, co.slots.len());
        shards.routing_threads = Some(threads);
        step.work += co.ready.len() as u64;
        let (Shards { starts, each, crossings, .. }, topology, now) =
            (shards, &self.topology, step.now);
        let jobs = parts(starts, each, &mut self.members, &mut co.slots, &co.ready)
            .zip(crossings.iter_mut());
        let busy = share(threads, jobs, |(mut part, crossings)| {
            let sent = Fault::catch(|| part.send::<T, W>(topology, crossings, now));
            part.shard.faults.extend(sent.err().map(|fault| (Stage::Output, 0, fault)));
        });
        for shard in each.iter_mut() {
            shard.faults.pop().map_or(Ok(()), |(.., fault)| Err(fault.raise()))?;
            set::append(output, &shard.output);
            shard.output.__clear();
            co.requests.append(&mut shard.requests);
        }
        let jobs = parts(starts, each, &mut self.members, &mut co.slots, &co.ready).enumerate();
        // A few messages are not worth waking the threads for.
        let fetchers =
            if crossings.iter().map(Vec::len).sum::<usize>() < 4096 { 1 } else { threads };
        Ok(busy + share(fetchers, jobs, |(number, mut part)| part.fetch(number, crossings)))
    }
}

impl<M: Model> Part<'_, M> {
    fn send<T: Topology<M>, W: Wiring<M>>(
        &mut self,
        topology: &T,
        crossings: &mut Vec<Crossing<M::Inputs>>,
        now: Time,
    ) -> Result<()> {
        let Self { first, members, slots, ready, shard } = self;
        let (mut sent, mut step) = (M::Outputs::default(), Step::new(now, false, ()));
        ready.iter().for_each(|member| slots[*member as usize - *first].listed = true);
        for &sender in ready.iter() {
            let (index, own) = (sender as usize, sender as usize - *first);
            sent.__clear();
            output_within(
                Segment::Member(index),
                &mut members[own],
                &mut slots[own].companion,
                &mut sent,
                &mut step,
            )?;
            if sent.is_empty() {
                continue;
            }
            if slots[own].outlet {
                set::append(&mut shard.output, &sent);
            }
            let deliver = |label: usize, neighbor: usize| match slots
                .get_mut(neighbor.wrapping_sub(*first))
            {
                Some(slot) => {
                    W::__link(&sent, label, &mut slot.input);
                    if !slot.input.is_empty() && !std::mem::replace(&mut slot.listed, true) {
                        shard.touched.push((neighbor as u32, sender));
                    }
                }
                None => {
                    let mut input = M::Inputs::default();
                    W::__link(&sent, label, &mut input);
                    crossings.extend((!input.is_empty()).then_some(Crossing {
                        receiver: neighbor as u32,
                        sender,
                        input,
                    }));
                }
            };
            if !W::__LINKS.is_empty() {
                topology.neighbors(index, deliver);
            }
            let mut detect = Detect { ports: &sent, found: false };
            W::__editing_outputs(&mut detect);
            if detect.found {
                shard.requests.push((index, sent.clone()));
            }
        }
        // A stable sort keeps each receiver's messages in order.
        crossings.sort_by_key(|crossing| crossing.receiver);
        shard.work += step.work;
        Ok(())
    }

    /// Takes in what the other shards have sent. This is the shard with this number.
    fn fetch(&mut self, number: usize, crossings: &[Vec<Crossing<M::Inputs>>]) {
        let (first, end) = (self.first, self.first + self.slots.len());
        let [earlier, later] = [&crossings[..number], &crossings[number + 1..]].map(|senders| {
            senders.iter().flat_map(move |all| {
                let position =
                    |member| all.partition_point(|crossing| (crossing.receiver as usize) < member);
                &all[position(first)..position(end)]
            })
        });
        // Messages from earlier shards go before those from this one.
        let mut set_aside = Vec::new();
        for Crossing { receiver, .. } in earlier.clone() {
            let input = &mut self.slots[*receiver as usize - first].input;
            set_aside.extend((!input.is_empty()).then(|| (*receiver, std::mem::take(input))));
        }
        earlier.for_each(|crossing| self.deliver(crossing));
        for (receiver, input) in set_aside {
            set::append(&mut self.slots[receiver as usize - first].input, &input);
        }
        later.for_each(|crossing| self.deliver(crossing));
    }

    fn deliver(&mut self, Crossing { receiver, sender, input }: &Crossing<M::Inputs>) {
        let slot = &mut self.slots[*receiver as usize - self.first];
        set::append(&mut slot.input, input);
        if !std::mem::replace(&mut slot.listed, true) {
            self.shard.touched.push((*receiver, *sender));
        }
    }
}
