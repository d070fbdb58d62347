//! Finding processes that can never go on, and saying what each waits for.

use std::collections::HashSet;

use super::ticket::{Kind, NONE, State, Ticket};
use super::world::World;
use crate::support::error::{Error, ErrorKind};
use crate::support::text::quoted;

const MOST_NAMED: usize = 12;
const ADVICE: &str = "If that is meant, use `Processes::allow_deadlock`";

impl World {
    /// A quick test that spares most waits the search: a holder that waits for a time will go on.
    #[inline(always)]
    pub(super) fn may_be_stuck(&self, wait: u32) -> bool {
        let Ticket { kind, target, .. } = self.tickets[wait];
        let goes_on = |holder: &u32| {
            let wait = self.tasks[self.tickets[*holder].process].first_wait;
            wait == NONE || self.tickets[wait].kind == Kind::Timer
        };
        kind == Kind::Join
            || kind == Kind::Request && !self.resources[target].holders.first().is_some_and(goes_on)
    }

    /// Fails if `process`, which has just begun to wait, waits only for processes that wait likewise.
    /// Others may go on for ever, so the end of the run would not show it.
    #[inline(never)]
    pub(super) fn look_for_cycle(&mut self, process: u32) {
        if self.allows_deadlock {
            return;
        }
        let mut stuck = std::mem::take(&mut self.resources.scratch);
        stuck.push(process);
        self.tasks[process].is_visited = true;
        let (mut index, mut can_go_on) = (0, false);
        while !can_go_on && index < stuck.len() {
            let known = stuck.len();
            can_go_on = self.add_blockers(stuck[index], &mut stuck).is_none();
            let mut position = known;
            for next in known..stuck.len() {
                if !std::mem::replace(&mut self.tasks[stuck[next]].is_visited, true) {
                    stuck.swap(position, next);
                    position += 1;
                }
            }
            stuck.truncate(position);
            index += 1;
        }
        let is_urged =
            || self.tasks.urgent.iter().any(|(process, ..)| self.tasks[*process].is_visited);
        if !can_go_on && !is_urged() {
            self.deadlock(&self.describe(stuck.iter().copied()));
        }
        stuck.drain(..).for_each(|process| self.tasks[process].is_visited = false);
        self.resources.scratch = stuck;
    }

    /// Adds the processes that must go on before this one can, or gives `None` if something else may
    /// end its wait.
    fn add_blockers(&self, process: u32, blockers: &mut Vec<u32>) -> Option<()> {
        let is_blocked = |ticket: &Ticket| {
            ticket.state == State::Waiting && matches!(ticket.kind, Kind::Request | Kind::Join)
        };
        let (before, is_stuck) =
            (blockers.len(), |process| self.waits_of(process).next().is_some_and(is_blocked));
        for ticket in self.waits_of(process) {
            is_blocked(ticket).then_some(())?;
            if ticket.kind == Kind::Join {
                blockers.push(ticket.target);
                continue;
            }
            let resource = &self.resources[ticket.target];
            resource.availability.is_none().then_some(())?;
            for holder in resource.holders.iter().map(|holder| &self.tickets[*holder]) {
                // A claim may have outlived its process, in the hands of another.
                (self.tasks[holder.process].generation == holder.generation
                    && is_stuck(holder.process))
                .then_some(())?;
                blockers.push(holder.process);
            }
        }
        (blockers.len() > before).then_some(())
    }

    /// Fails if processes still wait when nothing more can happen, unless they are servers that have
    /// run out of work: they have been served before, or wait beside one that has.
    #[cold]
    pub(super) fn look_at_standstill(&mut self) {
        let is_for_work = |ticket: &&Ticket| matches!(ticket.kind, Kind::Get | Kind::Condition);
        let place = |ticket: &Ticket| (ticket.kind == Kind::Get, ticket.target);
        let servers = self.tasks.live().filter(|process| self.tasks[*process].was_served);
        let idle: HashSet<_> = servers
            .flat_map(|process| self.waits_of(process))
            .filter(is_for_work)
            .map(place)
            .collect();
        // A hold without end is a way to say that a process is to wait for ever.
        let is_idle = |ticket: &Ticket| {
            ticket.kind == Kind::Timer || is_for_work(&ticket) && idle.contains(&place(ticket))
        };
        let stuck = self
            .describe(self.tasks.live().filter(|process| !self.waits_of(*process).any(is_idle)));
        if !stuck.is_empty() && !self.allows_deadlock {
            self.deadlock(&stuck);
        }
    }

    #[cold]
    fn deadlock(&mut self, stuck: &str) {
        self.failure.get_or_insert(Error::new(
            ErrorKind::Model,
            format_args!("deadlock: {stuck}. {ADVICE}"),
        ));
    }

    /// What each of the first of these processes waits for.
    pub(super) fn describe(&self, mut processes: impl Iterator<Item = u32>) -> String {
        let mut each: Vec<String> =
            processes.by_ref().take(MOST_NAMED).map(|process| self.doing(process)).collect();
        each.extend(processes.next().map(|_| "and others".to_owned()));
        each.join("; ")
    }

    pub(super) fn doing(&self, process: u32) -> String {
        let mut waits: Vec<String> =
            self.waits_of(process).take(MOST_NAMED).map(|ticket| self.awaited(ticket)).collect();
        waits.reverse();
        waits.dedup();
        let name = quoted(&self.name(process));
        if waits.is_empty() {
            format!("{name} is about to start")
        } else {
            format!("{name} waits {}", waits.join(" and "))
        }
    }

    fn awaited(&self, &Ticket { kind, target, time, amount, .. }: &Ticket) -> String {
        match kind {
            Kind::Timer if time.is_finite() => format!("until time {time}"),
            Kind::Timer => "without end".to_owned(),
            Kind::Join => format!("for the end of {}", quoted(&self.name(target))),
            Kind::Condition => "for a condition".to_owned(),
            Kind::Get | Kind::Put => self.pools[target as usize].describe(kind, amount),
            Kind::Request => {
                let resource = &self.resources[target];
                let holders: Vec<_> = resource
                    .holders
                    .iter()
                    .take(3)
                    .map(|holder| quoted(&self.holder_name(*holder)))
                    .collect();
                let held = if holders.is_empty() {
                    String::new()
                } else {
                    format!(" (held by {})", holders.join(", "))
                };
                format!("for {}{held}", quoted(&resource.name))
            }
        }
    }

    pub(super) fn holder_name(&self, ticket: u32) -> String {
        let Ticket { process, generation, .. } = self.tickets[ticket];
        if self.tasks[process].generation == generation {
            self.name(process)
        } else {
            "a process that has ended".to_owned()
        }
    }
}
