//! Who gets the units of resources, and who loses them.
//!
//! A request has a ticket at each of its resources. They form a ring, and always have the same state.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::ops::{Index, IndexMut};

use super::Resource;
use crate::kernel::model::Measures;
use crate::modelling::blocks::calendar::{Availability, Loss};
use crate::modelling::blocks::meters::{Occupancy, Waits};
use crate::modelling::process::interrupt::Interrupt;
use crate::modelling::process::task::Urgent;
use crate::modelling::process::ticket::{Kind, NONE, State, Ticket};
use crate::modelling::process::world::World;
use crate::modelling::process::{Calendar, InService};
use crate::support::error::ErrorKind;
use crate::support::text::quoted;
use crate::support::time::Time;

/// The state of one resource.
pub(in crate::modelling::process) struct Units {
    pub(in crate::modelling::process) name: String,
    pub(super) capacity: usize,
    pub(super) is_preemptive: bool,
    /// Present if the capacity changes.
    pub(in crate::modelling::process) availability: Option<Box<Availability>>,
    /// Tickets, the next to be served first.
    pub(in crate::modelling::process) line: VecDeque<u32>,
    pub(in crate::modelling::process) holders: Vec<u32>,
    pub(super) signal: u32,
    pub(super) busy: Occupancy,
    waiting: Occupancy,
    waits: Waits,
    /// When it was made or its measures were last reset.
    since: Time,
}

#[derive(Default)]
pub(in crate::modelling::process) struct Resources {
    pub(in crate::modelling::process) all: Vec<Units>,
    with_calendar: Vec<u32>,
    /// Those whose lines may now move.
    changed: Vec<u32>,
    /// Holders lose these units at the end of the instant, unless they have finished by then.
    losses: Vec<(u32, Loss)>,
    serial: u64,
    /// For the search for a deadlock.
    pub(in crate::modelling::process) scratch: Vec<u32>,
}

impl Index<u32> for Resources {
    type Output = Units;

    #[inline(always)]
    fn index(&self, resource: u32) -> &Units {
        &self.all[resource as usize]
    }
}

impl IndexMut<u32> for Resources {
    #[inline(always)]
    fn index_mut(&mut self, resource: u32) -> &mut Units {
        &mut self.all[resource as usize]
    }
}

impl Resources {
    #[inline(always)]
    pub(in crate::modelling::process) fn has_losses(&self) -> bool {
        !self.losses.is_empty()
    }

    #[inline(always)]
    pub(in crate::modelling::process) fn has_calendars(&self) -> bool {
        !self.with_calendar.is_empty()
    }
}

impl Units {
    #[inline(always)]
    fn set_busy(&mut self, now: Time, busy: usize) {
        self.busy.set(now, busy);
        if let Some(availability) = &mut self.availability {
            availability.set(now, self.capacity, busy);
        }
    }

    pub(in crate::modelling::process) fn measure(&self, measures: &mut Measures) {
        let (Self { name, busy, .. }, now) = (self, measures.now());
        let present = self
            .availability
            .as_ref()
            .map_or(self.capacity as f64, |it| it.mean_present(now, busy.jobs()));
        measures.report(format!("{name}.utilization"), busy.mean(now) / present);
        measures.report(format!("{name}.length_mean"), self.waiting.mean(now));
        measures.report(format!("{name}.wait_mean"), self.waits.mean());
    }

    pub(in crate::modelling::process) fn reset_measures(&mut self, now: Time) {
        self.busy.reset(now);
        self.waiting.reset(now);
        (self.waits, self.since) = (Waits::default(), now);
        self.availability.iter_mut().for_each(|it| it.reset_with(now, self.busy.jobs()));
    }
}

/// The lowest is served first.
#[inline(always)]
fn place(ticket: &Ticket) -> (Reverse<i64>, u64) {
    (Reverse(ticket.priority), ticket.serial)
}

impl World {
    pub(super) fn add_resource(
        &mut self,
        name: String,
        capacity: usize,
        calendar: Option<Calendar>,
    ) -> u32 {
        self.register(&name);
        let (index, mut availability) =
            (self.resources.all.len() as u32, calendar.map(Availability::new).map(Box::new));
        if let Some(availability) = &mut availability {
            self.resources.with_calendar.push(index);
            availability
                .start(self.now, self.key_of(&name))
                .unwrap_or_else(|error| self.fail(error.kind(), error));
        }
        let mut units = Units {
            name,
            capacity: availability.as_ref().map_or(capacity, |it| it.capacity()),
            is_preemptive: false,
            availability,
            line: VecDeque::new(),
            holders: Vec::new(),
            signal: self.conditions.new_signal(),
            busy: Occupancy::default(),
            waiting: Occupancy::default(),
            waits: Waits::default(),
            since: self.now,
        };
        units.reset_measures(self.now);
        self.resources.all.push(units);
        index
    }

    pub(super) fn set_capacity(&mut self, resource: u32, capacity: usize) {
        let units = &mut self.resources[resource];
        if units.availability.is_none() {
            let mut constant = Availability::new(Calendar::constant(units.capacity));
            // Only breakdowns can fail to start.
            units.availability = constant.start(units.since, 0).ok().map(|()| Box::new(constant));
        }
        units.capacity = capacity;
        units.set_busy(self.now, units.busy.jobs());
        self.resources.changed.push(resource);
        self.settle();
    }

    /// Brings each calendar up to date, before any process runs.
    pub(in crate::modelling::process) fn follow_calendars(&mut self) {
        for position in 0..self.resources.with_calendar.len() {
            let resource = self.resources.with_calendar[position];
            let units = &mut self.resources[resource];
            let Some(availability) =
                units.availability.as_mut().filter(|it| it.next_change() <= self.now)
            else {
                continue;
            };
            let advanced = availability.advance(self.now, units.busy.jobs());
            units.capacity = availability.capacity();
            match advanced {
                Ok(_) if units.holders.is_empty() => {}
                Ok(losses) => self
                    .resources
                    .losses
                    .extend(losses.into_iter().flatten().map(|loss| (resource, loss))),
                Err(error) => {
                    let cause = format_args!("in the calendar of {}: {error}", quoted(&units.name));
                    self.failure
                        .get_or_insert(crate::support::error::Error::new(error.kind(), cause));
                }
            }
            self.resources.changed.push(resource);
        }
        self.settle();
    }

    /// The next change of a calendar that anything holds, waits for or watches.
    pub(in crate::modelling::process) fn next_calendar_change(&self) -> Time {
        let each = self.resources.with_calendar.iter().map(|resource| &self.resources[*resource]);
        let in_use = each.filter(|units| {
            !units.holders.is_empty()
                || !units.line.is_empty()
                || self.conditions.is_watched(units.signal)
        });
        in_use
            .filter_map(|units| Some(units.availability.as_ref()?.next_change()))
            .min()
            .unwrap_or(Time::INFINITY)
    }

    #[inline(never)]
    pub(in crate::modelling::process) fn evict_for_losses(&mut self) {
        let (resource, Loss { servers, in_service }) = self.resources.losses.remove(0);
        let Units { capacity, ref busy, .. } = self.resources[resource];
        let allowed = capacity.max(busy.jobs().saturating_sub(servers));
        while self.resources[resource].busy.jobs() > allowed
            && let Some(last) = self.last_holder(resource)
        {
            self.evict(last, in_service, "unavailable");
        }
        self.settle();
    }

    /// Files a request of the current process. It gives no ticket if that fails the run.
    #[inline(always)]
    pub(super) fn request(&mut self, parts: &[(u32, u32)], priority: i64, is_served: bool) -> u32 {
        self.resources.serial += 1;
        let &[(resource, 1)] = parts else {
            return self.request_several(parts, priority, is_served);
        };
        let ticket = self.issue_request((resource, 1), priority, is_served);
        let units = &self.resources[resource];
        if units.line.is_empty() && units.busy.jobs() < units.capacity {
            self.occupy(ticket);
            self.changed(self.resources[resource].signal);
        } else {
            self.line_up(ticket);
            self.settle_from(resource);
        }
        ticket
    }

    #[inline(always)]
    fn issue_request(
        &mut self,
        (resource, units): (u32, u32),
        priority: i64,
        is_served: bool,
    ) -> u32 {
        let (ticket, serial) = (self.issue(Kind::Request, resource), self.resources.serial);
        let own = &mut self.tickets[ticket];
        (own.units, own.priority, own.serial, own.is_served, own.partner) =
            (units, priority, serial, is_served, ticket);
        ticket
    }

    #[inline(never)]
    fn request_several(&mut self, parts: &[(u32, u32)], priority: i64, is_served: bool) -> u32 {
        for (index, &(resource, wanted)) in parts.iter().enumerate() {
            let units = &self.resources[resource];
            let most = units
                .availability
                .as_ref()
                .map_or(0, |it| it.calendar.most_servers())
                .max(units.capacity);
            let fault = if parts[..index].iter().any(|(earlier, _)| *earlier == resource) {
                "twice; use `units`".to_owned()
            } else if wanted == 0 || wanted as usize > most.max(1) {
                format!("with {wanted} units, and it has {most}")
            } else {
                continue;
            };
            let cause = format!("it asks for {} {fault}", quoted(&units.name));
            self.fail(ErrorKind::Setting, cause);
            return NONE;
        }
        let first = self.issue_request(parts[0], priority, is_served);
        for part in parts[1..].iter().rev() {
            let ticket = self.issue_request(*part, priority, is_served);
            self.tickets[ticket].partner =
                std::mem::replace(&mut self.tickets[first].partner, ticket);
        }
        self.each_in_ring(first, Self::line_up);
        self.resources.changed.extend(parts.iter().map(|(resource, _)| resource));
        self.settle();
        first
    }

    /// Lets the process have a request's units, if they have been granted.
    #[inline(always)]
    pub(super) fn take_granted(&mut self, ticket: u32) -> bool {
        let is_granted = self.tickets[ticket].state == State::Ready;
        if is_granted {
            self.each_in_ring(
                ticket,
                #[inline(always)]
                |world, ticket| {
                    world.unlist(ticket);
                    let own = &mut world.tickets[ticket];
                    let count = if std::mem::replace(&mut own.is_counted, true) {
                        Waits::extend
                    } else {
                        Waits::record
                    };
                    count(&mut world.resources[own.target].waits, world.now - own.time);
                    own.state = State::Held;
                },
            );
        }
        is_granted
    }

    /// How a request that is being served has lost its units since this was last asked, and at which resource.
    pub(super) fn take_eviction(&mut self, ticket: u32) -> Option<(InService, u32)> {
        let mut found = None;
        self.each_in_ring(ticket, |world, ticket| {
            let own = &mut world.tickets[ticket];
            found = found.or(own.eviction.take().map(|eviction| (eviction, own.target)));
        });
        found
    }

    /// Ends a request, whatever has become of it.
    #[inline]
    pub(super) fn release(&mut self, ticket: u32) {
        let target = self.tickets[ticket].target;
        self.each_in_ring(
            ticket,
            #[inline(always)]
            |world, ticket| {
                match world.tickets[ticket].state {
                    State::Waiting => world.leave_line(ticket),
                    State::Ready | State::Held => world.vacate(ticket),
                    State::Void => {}
                }
                world.discard(ticket);
                if world.tickets[ticket].target != target {
                    world.resources.changed.push(world.tickets[ticket].target);
                }
            },
        );
        self.settle_from(target);
    }

    #[inline(always)]
    fn each_in_ring(&mut self, first: u32, mut work: impl FnMut(&mut Self, u32)) {
        let mut ticket = first;
        loop {
            let next = self.tickets[ticket].partner;
            work(self, ticket);
            if next == first {
                return;
            }
            ticket = next;
        }
    }

    fn partners(&self, first: u32) -> impl Iterator<Item = u32> {
        let after =
            move |ticket: &u32| Some(self.tickets[*ticket].partner).filter(|next| *next != first);
        std::iter::successors(after(&first), after)
    }

    #[inline(always)]
    fn line_up(&mut self, ticket: u32) {
        self.list(ticket);
        let (tickets, own) = (&self.tickets, &self.tickets[ticket]);
        let Units { line, waiting, .. } = &mut self.resources[own.target];
        if line.back().is_none_or(|last| place(&tickets[*last]) < place(own)) {
            line.push_back(ticket);
        } else {
            line.insert(line.partition_point(|other| place(&tickets[*other]) < place(own)), ticket);
        }
        waiting.enter(self.now);
    }

    #[inline(always)]
    fn leave_line(&mut self, ticket: u32) {
        let (tickets, own) = (&self.tickets, &self.tickets[ticket]);
        let Units { line, waiting, .. } = &mut self.resources[own.target];
        if line.front() == Some(&ticket) {
            line.pop_front();
        } else {
            line.remove(line.partition_point(|other| place(&tickets[*other]) < place(own)));
        }
        waiting.leave(self.now);
    }

    #[inline(always)]
    fn occupy(&mut self, ticket: u32) {
        let own = &mut self.tickets[ticket];
        let units = &mut self.resources[own.target];
        (own.state, own.position) = (State::Ready, units.holders.len() as u32);
        units.holders.push(ticket);
        units.set_busy(self.now, units.busy.jobs() + own.units as usize);
    }

    #[inline(always)]
    fn vacate(&mut self, ticket: u32) {
        let Ticket { target, position, units: held, .. } = self.tickets[ticket];
        let units = &mut self.resources[target];
        units.holders.swap_remove(position as usize);
        if let Some(moved) = units.holders.get(position as usize) {
            self.tickets[*moved].position = position;
        }
        units.set_busy(self.now, units.busy.jobs() - held as usize);
    }

    #[inline(always)]
    fn settle_from(&mut self, resource: u32) {
        self.serve_line(resource);
        if !self.resources.changed.is_empty() {
            self.settle();
        }
    }

    #[inline(never)]
    fn settle(&mut self) {
        let mut next = 0;
        while let Some(&resource) = self.resources.changed.get(next) {
            self.serve_line(resource);
            next += 1;
        }
        self.resources.changed.clear();
    }

    /// A request holds up those behind it only at a resource that lacks its units.
    #[inline(always)]
    fn serve_line(&mut self, resource: u32) {
        let mut position = 0;
        while let Some(&ticket) = self.resources[resource].line.get(position)
            && self.has_room(ticket)
        {
            if self.tickets[ticket].partner == ticket || self.partners_have_room(ticket) {
                self.grant(ticket, resource);
            } else {
                position += 1;
            }
        }
        self.changed(self.resources[resource].signal);
    }

    #[inline(always)]
    fn has_room(&self, ticket: u32) -> bool {
        let (own, units) = (&self.tickets[ticket], &self.resources[self.tickets[ticket].target]);
        let needed = units.busy.jobs() + own.units as usize;
        let lower = || {
            units
                .holders
                .iter()
                .map(|holder| &self.tickets[*holder])
                .filter(|holder| holder.priority < own.priority)
        };
        needed <= units.capacity
            || units.is_preemptive
                && needed - lower().map(|holder| holder.units as usize).sum::<usize>()
                    <= units.capacity
    }

    #[inline(never)]
    fn partners_have_room(&self, ticket: u32) -> bool {
        self.partners(ticket).all(|partner| {
            let mut ahead = self.resources[self.tickets[partner].target]
                .line
                .iter()
                .take_while(|other| **other != partner);
            self.has_room(partner) && ahead.all(|other| self.has_room(*other))
        })
    }

    #[inline(always)]
    fn grant(&mut self, first: u32, from: u32) {
        self.each_in_ring(
            first,
            #[inline(always)]
            |world, ticket| {
                let Ticket { target, units, .. } = world.tickets[ticket];
                world.leave_line(ticket);
                while world.resources[target].busy.jobs() + units as usize
                    > world.resources[target].capacity
                    && let Some(last) = world.last_holder(target)
                {
                    world.evict(last, InService::Resume, "preempted");
                }
                world.occupy(ticket);
                if target != from {
                    world.resources.changed.push(target);
                }
            },
        );
        self.tasks.wake(self.tickets[first].process);
    }

    fn last_holder(&self, resource: u32) -> Option<u32> {
        self.resources[resource]
            .holders
            .iter()
            .copied()
            .max_by_key(|holder| place(&self.tickets[*holder]))
    }

    /// Takes all units from a request. One whose process has not yet seen them just waits on.
    #[inline(never)]
    fn evict(&mut self, first: u32, in_service: InService, cause: &'static str) {
        let Ticket { state, is_served, process, generation, target, .. } = self.tickets[first];
        let waits_on = state == State::Ready || is_served && in_service != InService::Abort;
        self.each_in_ring(first, |world, ticket| {
            world.vacate(ticket);
            world.unlist(ticket);
            let own = &mut world.tickets[ticket];
            own.state = if waits_on { State::Waiting } else { State::Void };
            own.time = if state == State::Held { world.now } else { own.time };
            world.resources.changed.push(own.target);
            if waits_on {
                world.line_up(ticket);
            }
        });
        if state == State::Held && is_served {
            self.tickets[first].eviction = Some(in_service);
            self.tasks.urgent.push_back((process, generation, Urgent::Run));
        } else if state == State::Held {
            let lost = Interrupt::new(cause, Some(Resource { world: self.id, index: target }));
            self.tasks.urgent.push_back((process, generation, Urgent::Interrupt(lost)));
        }
    }
}
