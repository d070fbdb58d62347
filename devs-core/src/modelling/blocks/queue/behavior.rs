//! A queue's transitions. Those of a plain FIFO queue are inlined, and the others kept apart.

use super::line::Waiter;
use super::{Exit, Queue, Station, Totals};
use crate::kernel::model::{Behavior, Context, Inputs, Measures, Next, Outputs};
use crate::kernel::port::{Bag, Message};
use crate::modelling::blocks::meters::per;
use crate::modelling::blocks::timers::{Timer, end_of};
use crate::modelling::blocks::{Rule, bad_setting};
use crate::support::error::Result;
use crate::support::time::Time;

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
        self.station.schedule(Ok(()), cx.now())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn output(&self, out: &mut Outputs<Self>) {
        if self.station.finishing {
            self.station.serving.each_earliest(
                #[inline(always)]
                |job| out.done.send(job.clone()),
            );
        }
        if !self.station.is_plain() {
            self.station.send_unserved([&mut out.done, &mut out.lost, &mut out.reneged]);
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn internal(&mut self, cx: &mut Context) -> Next {
        let station = &mut self.station;
        let result = if station.finishing && station.is_plain() && !station.serving.is_tied() {
            station.serving.pop_earliest(drop);
            station.busy.leave(cx.now());
            self.serve_next(cx).map(drop)
        } else {
            self.release(cx.now());
            self.fill_servers(cx)
        };
        self.station.schedule(result, cx.now())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        let result = match input.job.only() {
            Some(job) if self.station.line.is_none() => self.admit_in_turn(job, cx),
            _ => self.admit_all(&input.job, cx),
        };
        self.station.schedule(result, cx.now())
    }

    /// A server that has just come free chooses among the newcomers too.
    #[inline(never)]
    fn confluent(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        self.release(cx.now());
        // Jobs that were spared from reneging have been promised a server.
        let goes_first = self.station.line.as_ref().is_none_or(|line| line.expiring);
        let result = if goes_first { self.fill_servers(cx) } else { Ok(()) };
        let result = result.and_then(|()| self.admit_all(&input.job, cx));
        self.station.schedule(result, cx.now())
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

    /// Forgets the jobs that were just sent, and frees their servers.
    #[inline(never)]
    fn release(&mut self, now: Time) {
        let Station { servers, line, serving, leaving, finishing, waiting, busy, totals, .. } =
            &mut self.station;
        leaving.clear();
        if *finishing {
            serving.pop_earliest(|Timer { serial, .. }| {
                busy.leave(now);
                line.iter_mut().for_each(|line| _ = line.serving.remove(&serial));
            });
        }
        if let Some(line) = line {
            let reneged = line.drop_reneging(servers.saturating_sub(busy.jobs()));
            (0..reneged).for_each(|_| waiting.leave(now));
            totals.reneged += reneged as u64;
        }
    }

    #[inline(never)]
    fn fill_servers(&mut self, cx: &mut Context) -> Result<()> {
        while self.station.has_free_server() && self.serve_next(cx)? {}
        self.serve_line(cx)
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

    /// Whether jobs can leave only by finishing.
    #[inline(always)]
    fn is_plain(&self) -> bool {
        self.line.is_none() && self.leaving.is_empty()
    }

    #[inline(never)]
    fn send_unserved(&self, ports: [&mut Bag<J>; 3]) {
        for (exit, job) in &self.leaving {
            ports[*exit as usize].send(job.clone());
        }
        if let Some(line) = self.line.as_ref().filter(|line| line.expiring) {
            let mut busy = self.busy.jobs();
            if self.finishing {
                self.serving.each_earliest(|_| busy = busy.saturating_sub(1));
            }
            let reneging = line.reneging(self.servers.saturating_sub(busy));
            ports[Exit::Reneged as usize].extend(reneging.cloned());
        }
    }

    /// Finds the next event, and notes for the output function what it is made of.
    #[inline(always)]
    fn schedule(&mut self, transition: Result<()>, now: Time) -> Next {
        if let Err(error) = transition {
            return error.into();
        }
        let due = self.serving.due();
        let mut next = if self.leaving.is_empty() { due } else { now };
        if let Some(line) = &mut self.line {
            next = next.min(line.first_deadline());
            line.expiring = next == line.first_deadline();
        }
        self.finishing = next == due;
        Next::at(next)
    }
}
