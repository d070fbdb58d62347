//! The transition phase: advance the members that fired or have input, and reschedule them.

use super::{CoordinatorOf, Inboxes, MemberSlot};
use crate::kernel::model::component::transition_within;
use crate::kernel::model::schedule::Schedule;
use crate::kernel::model::step::Step;
use crate::kernel::model::{Model, Watcher};
use crate::kernel::port::{Ports, set};
use crate::modelling::group::Group;
use crate::modelling::group::roster::Selection;
use crate::modelling::group::topology::Topology;
use crate::modelling::group::wiring::{self, Wiring};
use crate::support::error::Result;
use crate::support::path::Segment;
use crate::support::time::Time;

impl<M: Model, T: Topology<M>, W: Wiring<M>> Group<M, T, W> {
    #[inline]
    pub(super) fn transition_phase<X: Watcher>(
        &mut self,
        co: &mut CoordinatorOf<M>,
        input: &M::Inputs,
        step: &mut Step<X>,
    ) -> Result<()> {
        // `take_input` may append members that become ready. They fire in the next step, not this
        // one.
        let fired = co.ready.len();
        co.schedule.begin_bulk(fired + co.touched.len() / 4);
        if !input.is_empty() {
            self.take_input(co, input, step)?;
        }
        let (members, slots) = (self.members.as_mut_slice(), co.slots.as_mut_slice());
        // Those that are ready again keep their order, at the front of the list.
        let mut kept = 0;
        for position in 0..fired {
            let member = co.ready[position];
            let (model, slot) = (&mut members[member as usize], &mut slots[member as usize]);
            let segment = Segment::Member(member as usize);
            transition_within(segment, model, &mut slot.companion, true, &slot.input, step)?;
            slot.input.__clear();
            if slot.reschedule(member, M::__next(&slot.companion), &mut co.schedule, step) {
                co.ready[kept] = member;
                kept += 1;
            }
        }
        // The list is now: ready again (`..kept`), stale (`kept..fired`), newly ready (`fired..`).
        if co.ready.len() == fired {
            co.ready.truncate(kept);
        } else {
            co.ready.drain(kept..fired);
        }
        self.advance_touched(co, kept, step)?;
        self.end_step(co, input, step)
    }

    #[inline(always)]
    pub(super) fn end_step<X>(
        &mut self,
        co: &mut CoordinatorOf<M>,
        input: &M::Inputs,
        step: &mut Step<X>,
    ) -> Result<()> {
        co.schedule.end_bulk();
        // Last, so that every message of this step is delivered under the old structure. The
        // constants remove the test from a group whose wiring never changes it.
        if !W::__EDITING_INPUTS.is_empty() && !input.is_empty()
            || W::__HAS_EDITING_OUTPUTS && !co.requests.is_empty()
        {
            self.restructure(co, input, step)?;
        }
        co.next = if co.ready.is_empty() { co.schedule.next() } else { step.now };
        Ok(())
    }

    /// Advances the members that have input and did not fire. The first `sorted` of the ready list
    /// are in order already.
    #[inline]
    pub(super) fn advance_touched<X: Watcher>(
        &mut self,
        co: &mut CoordinatorOf<M>,
        sorted: usize,
        step: &mut Step<X>,
    ) -> Result<()> {
        let (members, slots) = (self.members.as_mut_slice(), co.slots.as_mut_slice());
        for &member in &co.touched {
            let (model, slot) = (&mut members[member as usize], &mut slots[member as usize]);
            if slot.receive(model, member, None, &mut co.schedule, step)? {
                co.ready.push(member);
            }
            slot.input.__clear();
        }
        co.touched.clear();
        if co.ready.len() > sorted && !co.ready.is_sorted() {
            co.ready.sort_unstable();
        }
        Ok(())
    }

    /// Hands out the group's input. A member with no other business in this step reads it where it
    /// is and makes its transition here, so that a broadcast copies nothing.
    fn take_input<X: Watcher>(
        &mut self,
        co: &mut CoordinatorOf<M>,
        input: &M::Inputs,
        step: &mut Step<X>,
    ) -> Result<()> {
        let input = if wiring::sorts_input::<M, W>() {
            let mut inboxes =
                Inboxes { slots: &mut co.slots, touched: &mut co.touched, sender: None };
            wiring::sort_input::<M, W>(input, &mut co.shared, &mut inboxes)?;
            if co.shared.is_empty() {
                return Ok(());
            }
            &co.shared
        } else {
            input
        };
        let mut deliver =
            |member: usize, model: &mut M, slot: &mut MemberSlot<M::__Companion, M::Inputs>| {
                // A listed member makes its transition later, and must see all its input at once.
                if slot.listed {
                    set::append(&mut slot.input, input);
                } else if !slot.vacant
                    && slot.receive(model, member as u32, Some(input), &mut co.schedule, step)?
                {
                    co.ready.push(member as u32);
                }
                Result::<()>::Ok(())
            };
        match &self.roster.inlets {
            Selection::All => {
                for (member, (model, slot)) in
                    self.members.iter_mut().zip(&mut co.slots).enumerate()
                {
                    deliver(member, model, slot)?;
                }
            }
            Selection::Only(inlets) => {
                for &member in inlets {
                    deliver(member, &mut self.members[member], &mut co.slots[member])?;
                }
            }
        }
        co.shared.__clear();
        Ok(())
    }
}

/// Where members' new times go: into the schedule, or into a list that is entered later.
pub(super) trait Entries {
    fn enter(&mut self, member: u32, time: Time);
}

impl Entries for Schedule {
    #[inline(always)]
    fn enter(&mut self, member: u32, time: Time) {
        self.set(member, time);
    }
}

impl<C, I> MemberSlot<C, I> {
    /// Makes an external transition on `shared` or else the slot's own bags, and tells whether the
    /// member is then ready.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn receive<M: Model<__Companion = C, Inputs = I>, X: Watcher>(
        &mut self,
        model: &mut M,
        member: u32,
        shared: Option<&I>,
        schedule: &mut impl Entries,
        step: &mut Step<X>,
    ) -> Result<bool> {
        let before = M::__next(&self.companion);
        let input = shared.unwrap_or(&self.input);
        transition_within(
            Segment::Member(member as usize),
            model,
            &mut self.companion,
            false,
            input,
            step,
        )?;
        let next = M::__next(&self.companion);
        // The schedule is still right, so an input that leaves the next event where it was costs no
        // update.
        if next == before {
            self.listed = false;
            return Ok(false);
        }
        Ok(self.reschedule(member, next, schedule, step))
    }

    /// Records when the member is next due, and tells whether it belongs in the ready list.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn reschedule<X>(
        &mut self,
        member: u32,
        next: Time,
        schedule: &mut impl Entries,
        step: &Step<X>,
    ) -> bool {
        // Classic DEVS selects among all that are due, so it keeps zero holds in the schedule too.
        let ready = next == step.now && !step.classic;
        let entry = if ready { Time::INFINITY } else { next };
        self.listed = ready;
        // A member that alternates between passive and ready never touches the tree.
        if self.scheduled || entry.is_finite() {
            self.scheduled = entry.is_finite();
            schedule.enter(member, entry);
        }
        ready
    }
}
