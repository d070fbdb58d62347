//! The output phase: choose who fires, and route what they send.

use super::{CoordinatorOf, Inboxes};
use crate::kernel::model::component::output_within;
use crate::kernel::model::step::Step;
use crate::kernel::model::{Model, Watcher};
use crate::kernel::port::{Ports, set};
use crate::modelling::group::topology::Topology;
use crate::modelling::group::wiring::Detect;
use crate::modelling::group::wiring::{self, Wiring};
use crate::modelling::group::{Group, ill_formed};
use crate::support::error::Result;
use crate::support::path::Segment;
use crate::support::time::Time;

impl<M: Model, T: Topology<M>, W: Wiring<M>> Group<M, T, W> {
    #[inline]
    pub(super) fn output_phase<X: Watcher>(
        &mut self,
        co: &mut CoordinatorOf<M>,
        output: &mut M::Outputs,
        step: &mut Step<X>,
    ) -> Result<()> {
        if step.classic {
            Self::select(co)?;
        } else if Self::gather(co, step.now) {
            co.ready.iter().for_each(|member| co.slots[*member as usize].listed = true);
        }
        self.send_outputs(co, output, step)
    }

    /// Members whose positive hold ends now join those with a zero hold. Their entries stay in the
    /// schedule until the transition phase overwrites them. It tells whether there were any, which
    /// the caller must then mark as listed.
    #[inline(always)]
    pub(super) fn gather(co: &mut CoordinatorOf<M>, now: Time) -> bool {
        let is_any_due = co.schedule.next() == now;
        if is_any_due {
            let had_ready = !co.ready.is_empty();
            co.schedule.collect_earliest(&mut co.ready);
            // Each of the two parts is sorted, so only a mixture needs sorting.
            if had_ready {
                co.ready.sort_unstable();
            }
        }
        is_any_due
    }

    #[inline(always)]
    pub(super) fn send_outputs<X: Watcher>(
        &mut self,
        co: &mut CoordinatorOf<M>,
        output: &mut M::Outputs,
        step: &mut Step<X>,
    ) -> Result<()> {
        step.work += co.ready.len() as u64;
        // By position, because routing borrows all of `co`. Each member's output is routed before
        // the next one's is made, so one set of output bags serves all members.
        for position in 0..co.ready.len() {
            let member = co.ready[position] as usize;
            let slot = &mut co.slots[member];
            let model = &mut self.members[member];
            co.sent.__clear();
            output_within(Segment::Member(member), model, &mut slot.companion, &mut co.sent, step)?;
            if co.sent.is_empty() {
                continue;
            }
            if slot.outlet {
                set::append(output, &co.sent);
            }
            if !W::__LINKS.is_empty() {
                self.route(member, co, step)?;
            }
            if W::__HAS_EDITING_OUTPUTS {
                let mut detect = Detect { ports: &co.sent, found: false };
                W::__editing_outputs(&mut detect);
                if detect.found {
                    // The structure changes only after all transitions of this step.
                    co.requests.push((member, co.sent.clone()));
                }
            }
        }
        Ok(())
    }

    /// Classic DEVS: puts the one member that fires in `ready`.
    #[inline(never)]
    fn select(co: &mut CoordinatorOf<M>) -> Result<()> {
        let mut chosen = co.schedule.lowest_earliest() as usize;
        if let Some(select) = W::__SELECT {
            // In Classic DEVS `ready` is empty between steps, so it can serve as scratch space.
            co.schedule.collect_earliest(&mut co.ready);
            if co.ready.len() > 1 {
                let due: Vec<usize> = co.ready.iter().map(|member| *member as usize).collect();
                chosen = select(&due);
                if due.binary_search(&chosen).is_err() {
                    return Err(ill_formed(format_args!(
                        "`select` chose member {chosen}, which is not due"
                    )));
                }
            }
            co.ready.clear();
        }
        co.slots[chosen].list(chosen, &mut co.ready);
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn route<X>(
        &mut self,
        sender: usize,
        co: &mut CoordinatorOf<M>,
        step: &mut Step<X>,
    ) -> Result<()> {
        if T::COMPLETE {
            return Self::route_to_all(sender, co);
        }
        // A neighbour is created only when a message would reach it. This trial translation finds
        // that out, and the delivery below then treats the new member like any other.
        let mut from = 0;
        while let Some(label) = self.topology.unborn_neighbor(sender, from) {
            W::__link(&co.sent, label, &mut co.linked);
            if !co.linked.is_empty() {
                co.linked.__clear();
                self.give_birth(sender, label, co, step)?;
            }
            from = label + 1;
        }
        let mut deliver = |label: usize, neighbor: usize| {
            let slot = &mut co.slots[neighbor];
            W::__link(&co.sent, label, &mut slot.input);
            // A filter or a label may have let nothing through, and a transition needs a message.
            if !slot.input.is_empty() {
                slot.list(neighbor, &mut co.touched);
            }
        };
        match self.topology.sole_neighbor(sender) {
            Some((label, neighbor)) => deliver(label, neighbor),
            None => self.topology.neighbors(sender, deliver),
        }
        Ok(())
    }

    fn route_to_all(sender: usize, co: &mut CoordinatorOf<M>) -> Result<()> {
        // All neighbours have label 0, so one translation serves them all. Addressed messages go
        // straight to their members, and only the rest cost a pass over the group.
        W::__link(&co.sent, 0, &mut co.linked);
        let mut inboxes =
            Inboxes { slots: &mut co.slots, touched: &mut co.touched, sender: Some(sender) };
        wiring::sort_input::<M, W>(&co.linked, &mut co.shared, &mut inboxes)
            .map_err(|error| error.within(Segment::Member(sender)))?;
        co.linked.__clear();
        if !co.shared.is_empty() {
            for (member, slot) in co.slots.iter_mut().enumerate() {
                if member != sender && !slot.vacant {
                    set::append(&mut slot.input, &co.shared);
                    slot.list(member, &mut co.touched);
                }
            }
            co.shared.__clear();
        }
        Ok(())
    }
}
