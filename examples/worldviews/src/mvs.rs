//! A batch system: figures 13 and 14 of the paper, which gives no rates.
//!
//! ```text
//! four kinds of user --> scheduler --+--> CPU 1 --+--> printer --> exit
//!                                    +--> CPU 2 --+--------------> exit
//! ```
//!
//! Two slips are mended here:
//!
//! - The scheduler waits for `num_in_queue > 0`, but no arrival raises that counter, so no job would
//!   ever be served. Here it asks its queue, as the CPUs and the printer do.
//! - A job that leaves by the printer is not counted in `num_jobs`, which ends the run and divides
//!   the total time in system. Here every job that leaves is counted.

use std::collections::VecDeque;

use devs_core::prelude::*;
use devs_core::stats::{Level, Tally};
use devs_core::world_view::{Agenda, ScanSettings, world_view};

use crate::{Status, exponential};

/// For the users at 300, 1,200, 2,400 and 9,600 baud.
const MEAN_GAPS: [f64; 4] = [3_200.0, 640.0, 1_600.0, 266.67];
const MEAN_SCHEDULING: f64 = 112.0;
const MEAN_COMPUTING: [f64; 2] = [226.67, 300.0];
const MEAN_PRINTING: f64 = 160.0;
const SHARE_OF_FIRST_CPU: f64 = 0.6;
const SHARE_PRINTED: f64 = 0.8;

#[derive(Clone, Copy, Debug)]
enum Alarm {
    Modem300,
    Modem1200,
    Modem2400,
    Lan9600,
    Scheduled,
    Computed(usize),
    Printed,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Route {
    Printer,
    Exit,
}

#[derive(Clone, Debug)]
struct Station<R> {
    status: Status,
    /// When each job entered the system. The first is in service.
    queue: VecDeque<Time>,
    /// Where the job that has just been served goes.
    route: Option<R>,
    busy: Level,
}

impl<R> Default for Station<R> {
    fn default() -> Self {
        Self { status: Status::Idle, queue: VecDeque::new(), route: None, busy: Level::new(0.0) }
    }
}

/// A scheduler, two CPUs and a printer.
#[derive(Atomic, Clone, Debug, Default)]
pub struct Mvs {
    agenda: Agenda<Self, Alarm>,
    jobs: u64,
    scheduler: Station<usize>,
    cpus: [Station<Route>; 2],
    printer: Station<()>,
    done: u64,
    inside: Level,
    sojourn: Tally,
}

#[world_view(conditions)]
impl Mvs {
    #[start]
    fn initialise(&mut self, cx: &mut Context) {
        self.agenda.set(Alarm::Modem300, exponential(MEAN_GAPS[0], cx));
        self.agenda.set(Alarm::Modem1200, exponential(MEAN_GAPS[1], cx));
        self.agenda.set(Alarm::Modem2400, exponential(MEAN_GAPS[2], cx));
        self.agenda.set(Alarm::Lan9600, exponential(MEAN_GAPS[3], cx));
    }

    #[stop]
    #[when(self.done >= self.jobs)]
    fn terminate(&mut self) {}

    #[alarm(Alarm::Scheduled)]
    fn scheduler_selects_route(&mut self, cx: &mut Context) {
        self.scheduler.route = Some(if cx.rng().random_bool(SHARE_OF_FIRST_CPU) { 0 } else { 1 });
    }

    #[alarm(Alarm::Modem300)]
    fn arrival_300(&mut self, cx: &mut Context) {
        self.agenda.set(Alarm::Modem300, exponential(MEAN_GAPS[0], cx));
        self.enter(cx);
    }

    #[alarm(Alarm::Modem1200)]
    fn arrival_1200(&mut self, cx: &mut Context) {
        self.agenda.set(Alarm::Modem1200, exponential(MEAN_GAPS[1], cx));
        self.enter(cx);
    }

    #[alarm(Alarm::Modem2400)]
    fn arrival_2400(&mut self, cx: &mut Context) {
        self.agenda.set(Alarm::Modem2400, exponential(MEAN_GAPS[2], cx));
        self.enter(cx);
    }

    #[alarm(Alarm::Lan9600)]
    fn arrival_9600(&mut self, cx: &mut Context) {
        self.agenda.set(Alarm::Lan9600, exponential(MEAN_GAPS[3], cx));
        self.enter(cx);
    }

    #[when(self.scheduler.status == Status::Idle && !self.scheduler.queue.is_empty())]
    fn scheduler_begins(&mut self, cx: &mut Context) {
        self.scheduler.status = Status::Busy;
        self.scheduler.busy.set(cx.now(), 1.0);
        self.agenda.set(Alarm::Scheduled, exponential(MEAN_SCHEDULING, cx));
    }

    #[when(some cpu in self.cpus, self.scheduler.route == Some(cpu))]
    fn scheduler_ends(&mut self, cpu: usize, cx: &mut Context) {
        self.scheduler.status = Status::Idle;
        self.scheduler.route = None;
        self.scheduler.busy.set(cx.now(), 0.0);
        self.cpus[cpu].queue.extend(self.scheduler.queue.pop_front());
    }

    #[when(some cpu in self.cpus,
        self.cpus[cpu].status == Status::Idle && !self.cpus[cpu].queue.is_empty())]
    fn cpu_begins(&mut self, cpu: usize, cx: &mut Context) {
        self.cpus[cpu].status = Status::Busy;
        self.cpus[cpu].busy.set(cx.now(), 1.0);
        self.agenda.set(Alarm::Computed(cpu), exponential(MEAN_COMPUTING[cpu], cx));
    }

    #[alarm(Alarm::Computed(cpu))]
    fn cpu_selects_route(&mut self, cpu: usize, cx: &mut Context) {
        let is_printed = cx.rng().random_bool(SHARE_PRINTED);
        self.cpus[cpu].route = Some(if is_printed { Route::Printer } else { Route::Exit });
    }

    #[when(some cpu in self.cpus, self.cpus[cpu].route == Some(Route::Printer))]
    fn cpu_ends_to_printer(&mut self, cpu: usize, cx: &mut Context) {
        let job = self.release(cpu, cx);
        self.printer.queue.extend(job);
    }

    #[when(some cpu in self.cpus, self.cpus[cpu].route == Some(Route::Exit))]
    fn cpu_ends_to_exit(&mut self, cpu: usize, cx: &mut Context) {
        let job = self.release(cpu, cx);
        self.leave(job, cx);
    }

    #[when(self.printer.status == Status::Idle && !self.printer.queue.is_empty())]
    fn printer_begins(&mut self, cx: &mut Context) {
        self.printer.status = Status::Busy;
        self.printer.busy.set(cx.now(), 1.0);
        self.agenda.set(Alarm::Printed, exponential(MEAN_PRINTING, cx));
    }

    #[alarm(Alarm::Printed)]
    fn printer_ends(&mut self, cx: &mut Context) {
        self.printer.status = Status::Idle;
        self.printer.busy.set(cx.now(), 0.0);
        let job = self.printer.queue.pop_front();
        self.leave(job, cx);
    }

    fn enter(&mut self, cx: &Context) {
        self.scheduler.queue.push_back(cx.now());
        self.inside.set(cx.now(), self.inside.value() + 1.0);
    }

    fn release(&mut self, cpu: usize, cx: &Context) -> Option<Time> {
        self.cpus[cpu].status = Status::Idle;
        self.cpus[cpu].route = None;
        self.cpus[cpu].busy.set(cx.now(), 0.0);
        self.cpus[cpu].queue.pop_front()
    }

    fn leave(&mut self, job: Option<Time>, cx: &Context) {
        self.done += 1;
        self.inside.set(cx.now(), self.inside.value() - 1.0);
        self.sojourn.extend(job.map(|entered| (cx.now() - entered).as_f64()));
    }

    fn measure(&self, measures: &mut Measures) {
        let now = measures.now();
        measures.report("scheduler_utilization", self.scheduler.busy.mean(now));
        measures.report("cpu1_utilization", self.cpus[0].busy.mean(now));
        measures.report("cpu2_utilization", self.cpus[1].busy.mean(now));
        measures.report("printer_utilization", self.printer.busy.mean(now));
        measures.report("jobs_mean", self.inside.mean(now));
        measures.report("sojourn_mean", self.sojourn.mean());
    }
}

impl Mvs {
    /// An empty system, which stops when this many jobs have left.
    pub fn new(jobs: u64, settings: ScanSettings) -> Self {
        Self { agenda: Agenda::with_settings(settings), jobs, ..Self::default() }
    }
}
