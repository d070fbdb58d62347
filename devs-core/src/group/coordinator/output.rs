//! The output phase: choose who fires, and route what they send.

use super::{CoordinatorOf, Post};
use crate::error::Result;
use crate::group::editor::Detect;
use crate::group::topology::Topology;
use crate::group::wiring::{self, Wiring};
use crate::group::{Group, ill_formed};
use crate::model::coupled::output_within;
use crate::model::step::Step;
use crate::model::{Model, Watcher};
use crate::path::Segment;
use crate::port::{Ports, set};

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
        } else if co.schedule.next() == step.now {
            let already_listed = co.ready.len();
            co.schedule.collect_earliest(&mut co.ready);
            for member in &co.ready[already_listed..] {
                co.seats[*member as usize].listed = true;
            }
            if already_listed > 0 {
                co.ready.sort_unstable();
            }
        }
        step.work += co.ready.len() as u64;
        for position in 0..co.ready.len() {
            let member = co.ready[position] as usize;
            let seat = &mut co.seats[member];
            let model = &mut self.members[member];
            co.sent.__clear();
            output_within(Segment::Member(member), model, &mut seat.companion, &mut co.sent, step)?;
            if co.sent.is_empty() {
                continue;
            }
            if seat.outlet {
                set::append(output, &co.sent);
            }
            if !W::__LINKS.is_empty() {
                self.route(member, co, step)?;
            }
            if W::__HAS_EDITING_OUTPUTS {
                let mut detect = Detect { ports: &co.sent, found: false };
                W::__editing_outputs(&mut detect);
                if detect.found {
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
        co.seats[chosen].list(chosen, &mut co.ready);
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
            let seat = &mut co.seats[neighbor];
            W::__link(&co.sent, label, &mut seat.input);
            if !seat.input.is_empty() {
                seat.list(neighbor, &mut co.touched);
            }
        };
        match self.topology.sole_neighbor(sender) {
            Some((label, neighbor)) => deliver(label, neighbor),
            None => self.topology.neighbors(sender, deliver),
        }
        Ok(())
    }

    fn route_to_all(sender: usize, co: &mut CoordinatorOf<M>) -> Result<()> {
        W::__link(&co.sent, 0, &mut co.linked);
        let mut post =
            Post { seats: &mut co.seats, touched: &mut co.touched, sender: Some(sender) };
        wiring::sort_input::<M, W>(&co.linked, &mut co.shared, &mut post)
            .map_err(|error| error.within(Segment::Member(sender)))?;
        co.linked.__clear();
        if !co.shared.is_empty() {
            for (member, seat) in co.seats.iter_mut().enumerate() {
                if member != sender && !seat.vacant {
                    set::append(&mut seat.input, &co.shared);
                    seat.list(member, &mut co.touched);
                }
            }
            co.shared.__clear();
        }
        Ok(())
    }
}
