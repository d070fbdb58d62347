//! Taking a server from a job: for a job that goes before it, or because the calendar says so.

use std::collections::BinaryHeap;

use super::line::{Place, Waiter};
use super::{Exit, Station};
use crate::modelling::blocks::InService;
use crate::modelling::blocks::timers::Timer;
use crate::support::error::Result;
use crate::support::time::Time;

impl<J: Clone> Station<J> {
    /// Brings the number of servers up to date.
    pub(super) fn follow_calendar(&mut self, now: Time) -> Result<()> {
        let Some(availability) = self.line.as_mut().and_then(|line| line.availability.as_mut())
        else {
            return Ok(());
        };
        let losses = availability.advance(now, self.busy.jobs())?;
        self.servers = availability.capacity();
        for loss in losses.into_iter().flatten() {
            let count = loss.servers.min(self.busy.jobs().saturating_sub(self.servers));
            self.evict_last(count, loss.in_service, now);
        }
        Ok(())
    }

    /// Frees a server for the first in line, if it may have one, and tells whether it did.
    pub(super) fn preempt(&mut self, now: Time) -> bool {
        let Some(first) =
            self.line.as_ref().filter(|line| line.preemptive).and_then(|line| line.first_place())
        else {
            return false;
        };
        // In overtime, more than one job must go before a server is free.
        let needed = (self.busy.jobs() + 1).saturating_sub(self.servers);
        if self.unfinished(now).filter(|(place, _)| first < *place).take(needed).count() < needed {
            return false;
        }
        self.evict_last(needed, InService::Resume, now);
        true
    }

    /// The place in line and the serial number of each job whose service does not end now.
    fn unfinished(&self, now: Time) -> impl Iterator<Item = (Place, u64)> {
        self.serving.iter().filter(move |timer| timer.due > now).filter_map(
            |Timer { serial, .. }| {
                let line = self.line.as_ref()?;
                Some((line.place(*line.serving.get(serial)?, *serial), *serial))
            },
        )
    }

    /// All in one pass, since the end of a shift may take thousands.
    fn evict_last(&mut self, count: usize, in_service: InService, now: Time) {
        if count == 0 {
            return;
        }
        let mut last: BinaryHeap<_> = self.unfinished(now).collect();
        let serials: Vec<u64> = std::iter::from_fn(|| Some(last.pop()?.1)).take(count).collect();
        for timer in self.serving.remove(&serials) {
            self.evict(timer, in_service, now);
        }
    }

    fn evict(
        &mut self,
        Timer { due, serial, item: job }: Timer<J>,
        in_service: InService,
        now: Time,
    ) {
        let (priority, service) = self.line().end_service(serial, now);
        self.busy.leave(now);
        if in_service == InService::Abort {
            self.note(service.class, |own| own.totals.lost += 1);
            self.totals.lost += 1;
            return self.leaving.push((Exit::Lost, job));
        }
        let work_left =
            Some(if in_service == InService::Restart { service.work } else { due - now });
        self.line_up(Waiter {
            job,
            priority,
            serial,
            since: now,
            deadline: Time::INFINITY,
            work_left,
            service,
        });
    }
}
