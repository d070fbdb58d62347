//! Members that come and go during a run.

use std::collections::BTreeSet;

use super::CoordinatorOf;
use crate::kernel::model::Model;
use crate::kernel::model::step::{Origin, Start, Step};
use crate::modelling::group::topology::Topology;
use crate::modelling::group::wiring::Apply;
use crate::modelling::group::wiring::Wiring;
use crate::modelling::group::{Editor, Group, MAX_MEMBERS, too_many_members};
use crate::support::error::Result;

impl<M: Model, T: Topology<M>, W: Wiring<M>> Group<M, T, W> {
    /// Creates the neighbour of `sender` that a message is on its way to.
    #[cold]
    pub(super) fn give_birth<X>(
        &mut self,
        sender: usize,
        label: usize,
        co: &mut CoordinatorOf<M>,
        step: &mut Step<X>,
    ) -> Result<()> {
        if self.members.len() == MAX_MEMBERS {
            return Err(too_many_members());
        }
        let Some(newborn) = self.topology.give_birth(sender, label) else { return Ok(()) };
        self.members.push(newborn);
        self.reseat(self.members.len() - 1, co, step)
    }

    /// Makes the changes that this step's messages ask for: the members' first, then the input's.
    #[cold]
    pub(super) fn restructure<X>(
        &mut self,
        co: &mut CoordinatorOf<M>,
        input: &M::Inputs,
        step: &mut Step<X>,
    ) -> Result<()> {
        let mut editor = Editor {
            members: &mut self.members,
            roster: &mut self.roster,
            edges: &mut self.topology,
            sender: None,
            changed: BTreeSet::new(),
            result: Ok(()),
        };
        for (sender, output) in co.requests.drain(..) {
            editor.sender = Some(sender);
            W::__editing_outputs(&mut Apply { ports: &output, editor: &mut editor });
        }
        editor.sender = None;
        W::__special_inputs(&mut Apply { ports: input, editor: &mut editor });
        let Editor { changed, result, .. } = editor;
        result?;
        // A changed index is vacant or has a new member, which `reseat` enters in the schedule.
        co.ready.retain(|member| !changed.contains(&(*member as usize)));
        // In ascending order, so that each index past the end is the next one to be pushed.
        changed.into_iter().try_for_each(|member| self.reseat(member, co, step))
    }

    /// Gives a fresh slot to the member that is new at this index, or vacates it.
    fn reseat<X>(
        &mut self,
        member: usize,
        co: &mut CoordinatorOf<M>,
        step: &mut Step<X>,
    ) -> Result<()> {
        self.roster.note_joining(member, step.now);
        let origin = Origin::Fresh { stop: &mut step.stop };
        let slot = self.slot(member, &mut Start { now: step.now, place: co.place, origin })?;
        co.schedule.set(member as u32, M::__next(&slot.companion));
        match co.slots.get_mut(member) {
            Some(old) => *old = slot,
            None => co.slots.push(slot),
        }
        Ok(())
    }
}
