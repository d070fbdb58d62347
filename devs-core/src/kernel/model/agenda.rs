//! Which components of a large coupled model take part in a step, so that its cost follows them.

use super::coupled::unchosen;
use super::schedule::Schedule;
use crate::support::error::Result;
use crate::support::time::Time;

/// When each component is due, and which are active in this step.
#[derive(Clone, Debug)]
pub struct Agenda {
    schedule: Schedule,
    /// Each component's time as the schedule has it, and whether it is in `active`.
    components: Vec<(Time, bool)>,
    /// Those that fire, by index, and then those that only get input. It is empty between steps.
    active: Vec<u32>,
}

impl Agenda {
    /// The agenda of components that are due at these times.
    pub fn new(times: &[Time]) -> Self {
        Self {
            schedule: Schedule::of(times.iter().copied()),
            components: times.iter().map(|time| (*time, false)).collect(),
            active: Vec::with_capacity(times.len()),
        }
    }

    /// When the model is next due.
    #[inline(always)]
    pub fn next(&self) -> Time {
        self.schedule.next()
    }

    /// Makes all that are due active. The model must be due.
    #[inline(always)]
    pub fn begin(&mut self) {
        match self.schedule.sole_earliest() {
            Some(sole) => self.active.push(sole),
            None => self.schedule.collect_earliest(&mut self.active),
        }
    }

    /// Classic DEVS by priority: keeps the component with the least rank.
    pub fn keep_by_rank(&mut self, ranks: &[usize]) {
        self.active.sort_unstable_by_key(|component| ranks[*component as usize]);
        self.active.truncate(1);
    }

    /// Classic DEVS by the modeller's function, which is asked only when there is a tie.
    pub fn keep_by_function<M>(
        &mut self,
        model: &M,
        names: &[&'static str],
        select: impl FnOnce(&M, &[&'static str]) -> &'static str,
    ) -> Result<()> {
        if self.active.len() > 1 {
            let due: Vec<&str> = self.active.iter().map(|index| names[*index as usize]).collect();
            let chosen = select(model, &due);
            self.active.retain(|index| names[*index as usize] == chosen);
            if self.active.is_empty() {
                return Err(unchosen::<M>(chosen, &due));
            }
        }
        Ok(())
    }

    /// Ends the choice of who fires, and gives their number.
    #[inline(always)]
    pub fn fire(&mut self) -> usize {
        self.active.iter().for_each(|index| self.components[*index as usize].1 = true);
        self.active.len()
    }

    /// Makes a component active because it has input.
    #[inline]
    pub fn touch(&mut self, component: usize) {
        if !std::mem::replace(&mut self.components[component].1, true) {
            self.active.push(component as u32);
        }
    }

    /// Puts the active components in the order of the fields, and gives their number.
    #[inline(always)]
    pub fn sort(&mut self) -> usize {
        if self.active.len() > 1 {
            self.active.sort_unstable();
        }
        self.active.len()
    }

    /// The active component at this position.
    #[inline(always)]
    pub fn at(&self, position: usize) -> usize {
        self.active[position] as usize
    }

    /// Records when a component is due after its transition.
    #[inline(always)]
    pub fn set(&mut self, component: usize, next: Time) {
        if std::mem::replace(&mut self.components[component], (next, false)).0 != next {
            self.schedule.set(component as u32, next);
        }
    }

    /// Ends the step, and gives the time of the next.
    #[inline(always)]
    pub fn end(&mut self) -> Time {
        self.active.clear();
        self.next()
    }
}
