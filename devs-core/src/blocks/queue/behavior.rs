//! A queue's transitions. Those of a plain FIFO queue are inlined, and the others kept apart.

use super::line::Waiter;
use super::{Exit, Queue, Station, Totals};
use crate::blocks::meters::per;
use crate::blocks::timers::{Timer, end_of};
use crate::blocks::{Rule, bad_setting};
use crate::error::Result;
use crate::model::{Behavior, Context, Inputs, Measures, Next, Outputs};
use crate::port::{Bag, Message};
use crate::time::Time;

impl<J, S, R, P> Behavior for Queue<J, S, R, P>
where
    J: Message,
    S: Rule<J, Time>,
    R: Rule<J, i64>,
    P: Rule<J, Time>,
{
    fn start(&mut self, cx: &mut Context) -> Next {
        if self.station.servers == 0 {
            return bad_setting("a queue needs at least one server").into();
        }
        let Station { servers, capacity, .. } = self.station;
        if capacity < servers {
            let cause = format!(
                "a capacity of {capacity} leaves some of the {servers} servers idle for ever; it \
                 counts the jobs in service too"
            );
            return bad_setting(cause).into();
        }
        self.reset_measures(cx.now());
        self.station.schedule(Ok(()))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn output(&self, out: &mut Outputs<Self>) {
        match self.station.serving.first() {
            Some(job) if self.station.finishing => out.done.send(job.clone()),
            _ => self.station.send_leaving([&mut out.done, &mut out.lost, &mut out.reneged]),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn internal(&mut self, cx: &mut Context) -> Next {
        let result = if self.station.finishing && self.station.line.is_none() {
            self.station.serving.pop();
            self.station.busy.leave(cx.now());
            self.serve_next(cx).map(drop)
        } else {
            self.release(cx.now());
            self.settle(cx)
        };
        self.station.schedule(result)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        let result = match input.job.only() {
            Some(job) if self.station.line.is_none() => self.admit_in_turn(job, cx),
            _ => self.admit_all(&input.job, cx),
        };
        self.station.schedule(result)
    }

    /// A server that has just come free chooses among the newcomers too.
    #[inline(never)]
    fn confluent(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        self.release(cx.now());
        let goes_first = self.station.line.as_ref().is_none_or(|l| l.first_deadline() <= cx.now());
        let result = if goes_first { self.settle(cx) } else { Ok(()) };
        let result = result.and_then(|()| self.admit_all(&input.job, cx));
        self.station.schedule(result)
    }

    fn measure(&self, measures: &mut Measures) {
        let (Station { servers, capacity, waiting, busy, totals, .. }, now) =
            (&self.station, measures.now());
        measures.report("utilization", busy.mean(now) / *servers as f64);
        measures.report("length_mean", waiting.mean(now));
        measures.report("wait_mean", totals.waits.mean());
        if *capacity != usize::MAX {
            measures.report("lost_share", per(totals.lost as f64, totals.arrived));
        }
        if self.patience.is_some() {
            measures.report("reneged_share", per(totals.reneged as f64, totals.arrived));
        }
    }

    fn reset_measures(&mut self, now: Time) {
        self.station.waiting.reset(now);
        self.station.busy.reset(now);
        self.station.totals = Totals::default();
    }
}

impl<J: Message, S: Rule<J, Time>, R: Rule<J, i64>, P: Rule<J, Time>> Queue<J, S, R, P> {
    #[inline(always)]
    fn admit_in_turn(&mut self, job: &J, cx: &mut Context) -> Result<()> {
        if !self.station.has_room_for(job) {
            Ok(())
        } else if self.station.has_free_server() {
            self.serve_in_turn(job.clone(), Time::ZERO, cx)
        } else {
            self.station.waiting.enter(cx.now());
            self.station.fifo.push_back((cx.now(), job.clone()));
            Ok(())
        }
    }

    /// Gives a free server the first job of the plain line, and tells whether there was one.
    #[inline(always)]
    fn serve_next(&mut self, cx: &mut Context) -> Result<bool> {
        let Some((since, job)) = self.station.fifo.pop_front() else { return Ok(false) };
        self.station.waiting.leave(cx.now());
        self.serve_in_turn(job, cx.now() - since, cx).map(|()| true)
    }

    #[inline(always)]
    fn serve_in_turn(&mut self, job: J, wait: Time, cx: &mut Context) -> Result<()> {
        let work = self.service.apply(&job, cx)?;
        self.station.totals.waits.record(wait);
        let serial = self.station.next_serial();
        self.station.occupy(job, serial, work, cx.now())
    }

    #[inline(never)]
    fn admit_all(&mut self, jobs: &Bag<J>, cx: &mut Context) -> Result<()> {
        if self.station.line.is_none() {
            return jobs.iter().try_for_each(|job| self.admit_in_turn(job, cx));
        }
        let now = cx.now();
        for job in jobs {
            if self.station.has_room_for(job) {
                let priority = self.priority.apply(job, cx)?;
                let deadline = match &mut self.patience {
                    Some(patience) => end_of(patience.apply(job, cx)?, now)?,
                    None => Time::INFINITY,
                };
                let (job, serial) = (job.clone(), self.station.next_serial());
                let waiter =
                    Waiter { job, priority, serial, since: now, deadline, work_left: None };
                self.station.line_up(waiter);
            }
        }
        self.serve_line(cx)
    }

    /// Forgets the jobs that were just sent, and frees the servers of any others that are done.
    #[inline(never)]
    fn release(&mut self, now: Time) {
        let station = &mut self.station;
        station.leaving.clear();
        while let Some(Timer { serial, item, .. }) = station.serving.pop_due(now) {
            station.busy.leave(now);
            if let Some(line) = &mut station.line {
                line.serving.remove(&serial);
            }
            if !station.finishing {
                station.leaving.push((Exit::Done, item));
            }
        }
    }

    /// Fills the free servers, and then lets those go whose patience is at its end.
    #[inline(never)]
    fn settle(&mut self, cx: &mut Context) -> Result<()> {
        while self.station.has_free_server() && self.serve_next(cx)? {}
        self.serve_line(cx)?;
        let station = &mut self.station;
        while let Some(job) = station.line.as_mut().and_then(|line| line.pop_expired(cx.now())) {
            station.waiting.leave(cx.now());
            station.totals.reneged += 1;
            station.leaving.push((Exit::Reneged, job));
        }
        Ok(())
    }

    fn serve_line(&mut self, cx: &mut Context) -> Result<()> {
        let (station, now) = (&mut self.station, cx.now());
        while (station.has_free_server() || station.preempt(now))
            && let Some(waiter) = station.line.as_mut().and_then(|line| line.pop())
        {
            station.waiting.leave(now);
            let work = if let Some(work) = waiter.work_left {
                station.totals.waits.extend(now - waiter.since);
                work
            } else {
                station.totals.waits.record(now - waiter.since);
                self.service.apply(&waiter.job, cx)?
            };
            station.occupy(waiter.job, waiter.serial, work, now)?;
        }
        Ok(())
    }
}

impl<J: Clone> Station<J> {
    #[inline(always)]
    fn has_free_server(&self) -> bool {
        self.busy.jobs() < self.servers
    }

    /// Counts an arrival, and turns it away if there is no room.
    #[inline(always)]
    fn has_room_for(&mut self, job: &J) -> bool {
        self.totals.arrived += 1;
        let has_room = self.busy.jobs() + self.waiting.jobs() < self.capacity;
        if !has_room {
            self.lose(job.clone());
        }
        has_room
    }

    #[cold]
    fn lose(&mut self, job: J) {
        self.totals.lost += 1;
        self.leaving.push((Exit::Lost, job));
    }

    #[inline(always)]
    fn next_serial(&mut self) -> u64 {
        self.serial += 1;
        self.serial
    }

    fn line_up(&mut self, waiter: Waiter<J>) {
        self.waiting.enter(waiter.since);
        self.line().push(waiter);
    }

    #[inline(always)]
    fn occupy(&mut self, item: J, serial: u64, work: Time, now: Time) -> Result<()> {
        self.serving.push(Timer { due: end_of(work, now)?, serial, item });
        self.busy.enter(now);
        Ok(())
    }

    /// Frees a server for the first in line, if it may have one, and tells whether it did.
    fn preempt(&mut self, now: Time) -> bool {
        let Some(line) = self.line.as_mut().filter(|line| line.preemptive) else { return false };
        let Some(first) = line.first_place() else { return false };
        let unfinished = self.serving.iter().filter(|timer| timer.due > now);
        let ranked = unfinished.filter_map(|Timer { serial, .. }| {
            let priority = *line.serving.get(serial)?;
            Some((line.place(priority, *serial), *serial, priority))
        });
        let Some((_, serial, priority)) = ranked.max().filter(|(last, ..)| first < *last) else {
            return false;
        };
        let Some(Timer { due, item: job, .. }) = self.serving.remove(serial) else { return false };
        line.serving.remove(&serial);
        self.busy.leave(now);
        let (deadline, work_left) = (Time::INFINITY, Some(due - now));
        self.line_up(Waiter { job, priority, serial, since: now, deadline, work_left });
        true
    }

    #[inline(never)]
    fn send_leaving(&self, ports: [&mut Bag<J>; 3]) {
        for (exit, job) in &self.leaving {
            ports[*exit as usize].send(job.clone());
        }
    }

    /// An output function sees only the first of the timers. So jobs that finish together take one
    /// silent step to gather in `leaving`, and another to be sent.
    #[inline(always)]
    fn schedule(&mut self, transition: Result<()>) -> Next {
        if let Err(error) = transition {
            return error.into();
        }
        self.finishing = false;
        if !self.leaving.is_empty() {
            return Next::now();
        }
        let due = self.serving.due();
        match &self.line {
            Some(line) if line.first_deadline() < due => Next::at(line.first_deadline()),
            _ => {
                self.finishing = !self.serving.is_tied();
                Next::at(due)
            }
        }
    }
}
