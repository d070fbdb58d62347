//! The members in step with each other. This defines the behaviour, which a leap only reaches sooner.

use super::{DelayNetwork, first_arrival, unpack};
use crate::kernel::model::change::Change;
use crate::kernel::model::component::{
    AsComponent, output_within, reach_within, transition_within,
};
use crate::kernel::model::node::{Node, Shape};
use crate::kernel::model::schedule::Schedule;
use crate::kernel::model::step::{Leap, Origin, Start, Step};
use crate::kernel::model::wrapper::model_like;
use crate::kernel::model::{Model, Reflection, Stepping, Watcher};
use crate::kernel::port::Ports;
use crate::kernel::port::set::{self, ClassVisitor, Mailboxes};
use crate::modelling::group::roster::Selection;
use crate::modelling::group::threads::{Cost, Threadsafe};
use crate::modelling::group::{Wiring, no_addressee, wiring};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::path::Segment;
use crate::support::time::Time;

/// The companion of a network whose members have companions `C` and inputs `I`.
#[derive(Clone, Debug)]
pub struct Dispatcher<C, I> {
    pub(super) next: Time,
    pub(super) seats: Vec<Seat<C, I>>,
    /// The earlier of each member's own next event and its first arrival.
    pub(super) schedule: Schedule,
    /// The members that take part in this step or leap.
    pub(super) active: Vec<u32>,
    pub(super) lookahead: Time,
    pub(super) cost: Cost,
}

pub(super) type DispatcherOf<M> = Dispatcher<<M as Stepping>::__Companion, <M as Model>::Inputs>;

#[derive(Clone, Debug)]
pub(super) struct Seat<C, I> {
    pub(super) companion: C,
    /// The member's share of the network's own input.
    input: I,
}

impl<C, I> Mailboxes<I> for Dispatcher<C, I> {
    fn open(&mut self, member: usize, port: &'static str) -> Result<&mut I> {
        let seat = self.seats.get_mut(member).ok_or_else(|| no_addressee(member, port))?;
        self.active.push(member as u32);
        Ok(&mut seat.input)
    }
}

impl<M: Model, W: Wiring<M>> DelayNetwork<M, W> {
    pub(super) fn reschedule(&self, member: usize, dispatcher: &mut DispatcherOf<M>) {
        let next = M::__next(&dispatcher.seats[member].companion)
            .min(first_arrival(&self.inboxes[member]));
        dispatcher.schedule.set(member as u32, next);
        dispatcher.next = dispatcher.schedule.next().min(self.stops_at);
    }

    pub(super) fn post_from(
        &mut self,
        sender: usize,
        sent: &M::Outputs,
        now: Time,
        dispatcher: &mut DispatcherOf<M>,
    ) {
        let Dispatcher { seats, schedule, .. } = dispatcher;
        self.post(sender, sent, now, |member, arrival| {
            schedule.set(member as u32, arrival.min(M::__next(&seats[member].companion)))
        });
    }

    fn hand_out(&self, input: &M::Inputs, dispatcher: &mut DispatcherOf<M>) -> Result<()> {
        let mut shared = M::Inputs::default();
        wiring::sort_input::<M, W>(input, &mut shared, dispatcher)?;
        let mut give =
            |member| dispatcher.open(member, "").map(|input| set::append(input, &shared));
        match &self.network.roster.inlets {
            _ if shared.is_empty() => {}
            Selection::All => (0..self.inboxes.len()).try_for_each(give)?,
            Selection::Only(inlets) => inlets.iter().try_for_each(|member| give(*member))?,
        }
        dispatcher.active.sort_unstable();
        dispatcher.active.dedup();
        Ok(())
    }
}

model_like!(impl[M: Threadsafe, W: Wiring<M>] DelayNetwork<M, W>, like M {
    type __Member = Self;
});

impl<M: Threadsafe, W: Wiring<M>> Stepping for DelayNetwork<M, W> {
    type __Inputs = M::Inputs;
    type __Outputs = M::Outputs;
    type __Companion = DispatcherOf<M>;

    const __LEAPS: bool = true;

    fn __start(&mut self, mut start: Start<'_>) -> Result<Self::__Companion> {
        // The model may come from an earlier run.
        if !matches!(start.origin, Origin::Saved(_)) {
            self.inboxes.iter_mut().for_each(|inbox| inbox.clear());
            self.stops_at = Time::INFINITY;
        }
        self.check(start.now)?;
        let seat = |(index, member): (usize, &mut M)| {
            let companion = member
                .__start(start.child(index as u64)?)
                .map_err(|error| error.within(Segment::Member(index)))?;
            Ok(Seat { companion, input: M::Inputs::default() })
        };
        let seats: Vec<_> =
            self.network.members.iter_mut().enumerate().map(seat).collect::<Result<_>>()?;
        let times = seats
            .iter()
            .zip(&self.inboxes)
            .map(|(seat, inbox)| M::__next(&seat.companion).min(first_arrival(inbox)));
        let schedule = Schedule::of(times);
        Ok(Dispatcher {
            next: schedule.next().min(self.stops_at),
            seats,
            schedule,
            active: Vec::new(),
            lookahead: self.lookahead(),
            cost: Cost::default(),
        })
    }

    #[inline]
    fn __next(dispatcher: &Self::__Companion) -> Time {
        dispatcher.next
    }

    fn __output<X: Watcher>(
        &mut self,
        dispatcher: &mut Self::__Companion,
        output: &mut M::Outputs,
        step: &mut Step<X>,
    ) -> Result<()> {
        if dispatcher.schedule.next() == step.now && !step.classic {
            dispatcher.schedule.collect_earliest(&mut dispatcher.active);
        }
        step.work += dispatcher.active.len() as u64;
        let mut sent = M::Outputs::default();
        for position in 0..dispatcher.active.len() {
            let member = dispatcher.active[position] as usize;
            let companion = &mut dispatcher.seats[member].companion;
            if M::__next(companion) == step.now {
                sent.__clear();
                output_within(
                    Segment::Member(member),
                    &mut self.network.members[member],
                    companion,
                    &mut sent,
                    step,
                )?;
                if !sent.is_empty() {
                    if self.network.roster.outlets.contains(member) {
                        set::append(output, &sent);
                    }
                    self.post_from(member, &sent, step.now, dispatcher);
                }
            }
        }
        Ok(())
    }

    fn __transition<X: Watcher>(
        &mut self,
        dispatcher: &mut Self::__Companion,
        _: bool,
        input: &M::Inputs,
        step: &mut Step<X>,
    ) -> Result<()> {
        if step.classic {
            return Err(Error::new(
                ErrorKind::Setting,
                "a `DelayNetwork` runs in Parallel DEVS only",
            ));
        }
        if !input.is_empty() {
            self.hand_out(input, dispatcher)?;
        }
        let (was_asked_to_stop, mut all) = (std::mem::take(&mut step.stop), M::Inputs::default());
        for position in 0..dispatcher.active.len() {
            let member = dispatcher.active[position] as usize;
            let Seat { companion, input } = &mut dispatcher.seats[member];
            unpack(&mut self.inboxes[member], step.now, &mut all);
            set::append(&mut all, input);
            input.__clear();
            let fired = M::__next(companion) == step.now;
            transition_within(
                Segment::Member(member),
                &mut self.network.members[member],
                companion,
                fired,
                &all,
                step,
            )?;
            all.__clear();
            self.reschedule(member, dispatcher);
        }
        dispatcher.active.clear();
        if step.stop {
            self.stops_at = self.stops_at.min(step.now + dispatcher.lookahead);
        }
        step.stop = was_asked_to_stop || self.stops_at == step.now;
        if self.stops_at == step.now {
            self.stops_at = Time::INFINITY;
        }
        dispatcher.next = dispatcher.schedule.next().min(self.stops_at);
        Ok(())
    }

    fn __leap(
        &mut self,
        dispatcher: &mut Self::__Companion,
        until: Time,
        zero_delay_limit: u64,
    ) -> Option<Leap<M::Outputs>> {
        self.leap(dispatcher, until, zero_delay_limit)
    }

    fn __reset_measures(&mut self, now: Time) -> Result<()> {
        self.network.__reset_measures(now)
    }

    fn __reach<X: Watcher>(
        &mut self,
        dispatcher: &mut Self::__Companion,
        path: &[Segment],
        change: &mut Change<'_>,
        step: &mut Step<X>,
    ) -> Result<()> {
        let &[Segment::Member(member), ..] = path else { return Ok(()) };
        reach_within(
            &mut self.network.members[member],
            &mut dispatcher.seats[member].companion,
            path,
            change,
            step,
        )?;
        self.reschedule(member, dispatcher);
        Ok(())
    }
}

impl<M: Threadsafe, W: Wiring<M>> Reflection for DelayNetwork<M, W> {
    fn __shape<'a>(&'a self, _: Option<&'a Self::__Companion>) -> Shape<'a> {
        Shape::Group(&self.network)
    }

    fn __children<'a>(
        &'a self,
        dispatcher: Option<&'a Self::__Companion>,
        visit: &mut dyn FnMut(Segment, Node<'a>),
    ) {
        for (index, member) in self.network.members.iter().enumerate() {
            visit(
                Segment::Member(index),
                member.node(dispatcher.map(|dispatcher| &dispatcher.seats[index].companion)),
            );
        }
    }
}
