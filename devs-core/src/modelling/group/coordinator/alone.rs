//! The commonest step of a sparse group: one member is due, and the group gets no input.

use super::CoordinatorOf;
use crate::kernel::model::Model;
use crate::kernel::model::step::Step;
use crate::kernel::port::{Ports, set};
use crate::modelling::group::Group;
use crate::modelling::group::topology::Topology;
use crate::modelling::group::wiring::Wiring;
use crate::support::error::Result;
use crate::support::path::Segment;

impl<M: Model, T: Topology<M>, W: Wiring<M>> Group<M, T, W> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn fire(
        &mut self,
        co: &mut CoordinatorOf<M>,
        output: &mut M::Outputs,
        step: &mut Step<()>,
    ) -> Result<()> {
        // The group is due, so with `ready` empty the earliest in the schedule is due now. Changes
        // of structure are left to the general path, which collects their requests.
        let sole = co
            .schedule
            .sole_earliest()
            .filter(|_| co.ready.is_empty() && !W::__HAS_EDITING_OUTPUTS);
        let Some(member) = sole else { return self.fire_in_phases(co, output, step) };
        let (index, slot) = (member as usize, &mut co.slots[member as usize]);
        co.sent.__clear();
        // No other member sends in this step, so this one gets no input and can make its transition
        // before its output is routed.
        let fired = self.members[index].__fire(&mut slot.companion, &mut co.sent, step);
        fired.map_err(|error| error.within(Segment::Member(index)))?;
        if slot.reschedule(member, M::__next(&slot.companion), &mut co.schedule, step) {
            co.ready.push(member);
        }
        if slot.outlet {
            set::append(output, &co.sent);
        }
        if !W::__LINKS.is_empty() && !co.sent.is_empty() {
            match self.topology.sole_neighbor(index) {
                Some((label, neighbor)) => self.pass_on(label, neighbor, co, step)?,
                None => self.spread(index, co, step)?,
            }
        }
        co.next = if co.ready.is_empty() { co.schedule.next() } else { step.now };
        Ok(())
    }

    /// With one sender and one receiver, no list and no bag of the receiver's is needed.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn pass_on(
        &mut self,
        label: usize,
        neighbor: usize,
        co: &mut CoordinatorOf<M>,
        step: &mut Step<()>,
    ) -> Result<()> {
        co.linked.__clear();
        W::__link(&co.sent, label, &mut co.linked);
        let (model, slot) = (&mut self.members[neighbor], &mut co.slots[neighbor]);
        if !co.linked.is_empty()
            && slot.receive(model, neighbor as u32, Some(&co.linked), &mut co.schedule, step)?
        {
            co.ready.push(neighbor as u32);
            // The list has at most the sender and this neighbour.
            co.ready.sort_unstable();
        }
        co.linked.__clear();
        Ok(())
    }

    #[inline(never)]
    fn spread(
        &mut self,
        sender: usize,
        co: &mut CoordinatorOf<M>,
        step: &mut Step<()>,
    ) -> Result<()> {
        self.route(sender, co, step)?;
        // The sender has made its transition, so only the receivers are left.
        self.advance_touched(co, 0, step)
    }

    #[inline(never)]
    fn fire_in_phases(
        &mut self,
        co: &mut CoordinatorOf<M>,
        output: &mut M::Outputs,
        step: &mut Step<()>,
    ) -> Result<()> {
        self.output_phase(co, output, step)?;
        self.transition_phase(co, &Default::default(), step)
    }
}
