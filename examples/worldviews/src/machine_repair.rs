//! One repairer travels between twelve machines: figure 11 of the paper.

use std::collections::VecDeque;

use devs_core::prelude::*;
use devs_core::stats::Level;
use devs_core::world_view::{Agenda, ScanSettings, world_view};

use crate::{Status, exponential};

const MACHINES: usize = 12;
const MEAN_UPTIME: f64 = 435.0;
const MEAN_REPAIR: f64 = 8.5;

#[derive(Clone, Copy, Debug)]
enum Alarm {
    Failure(usize),
    BeginRepair(usize),
    EndRepair(usize),
    ArriveIdle,
}

/// Machines that are repaired in the order of their failures.
#[derive(Atomic, Clone, Debug, Default)]
pub struct MachineRepair {
    agenda: Agenda<Self, Alarm>,
    jobs: u64,
    travel: Time,
    /// The failed machines that the repairer has not yet set out for.
    waiting: VecDeque<usize>,
    failed: u32,
    status: Status,
    /// The machine where the repairer last was; `None` is the idle location.
    location: Option<usize>,
    repairs: u64,
    down: Level,
    repairing: Level,
    travelling: Level,
}

#[world_view(conditions)]
impl MachineRepair {
    #[start]
    fn initialise(&mut self, cx: &mut Context) {
        for machine in 0..MACHINES {
            self.agenda.set(Alarm::Failure(machine), exponential(MEAN_UPTIME, cx));
        }
    }

    #[stop]
    #[when(self.repairs >= self.jobs)]
    fn terminate(&mut self) {}

    #[alarm(Alarm::Failure(machine))]
    fn failure(&mut self, machine: usize, cx: &mut Context) {
        self.failed += 1;
        self.down.set(cx.now(), f64::from(self.failed));
        self.waiting.push_back(machine);
    }

    #[when(self.status == Status::Idle && !self.waiting.is_empty())]
    fn travel_to_machine(&mut self, cx: &mut Context) {
        if let Some(machine) = self.waiting.pop_front() {
            self.agenda.set(Alarm::BeginRepair(machine), self.travel);
        }
        self.status = Status::Travelling;
        self.travelling.set(cx.now(), 1.0);
    }

    #[alarm(Alarm::BeginRepair(machine))]
    fn begin_repair(&mut self, machine: usize, cx: &mut Context) {
        self.agenda.set(Alarm::EndRepair(machine), exponential(MEAN_REPAIR, cx));
        self.status = Status::Busy;
        self.location = Some(machine);
        self.travelling.set(cx.now(), 0.0);
        self.repairing.set(cx.now(), 1.0);
    }

    #[alarm(Alarm::EndRepair(machine))]
    fn end_repair(&mut self, machine: usize, cx: &mut Context) {
        self.agenda.set(Alarm::Failure(machine), exponential(MEAN_UPTIME, cx));
        self.status = Status::Idle;
        self.repairs += 1;
        self.failed -= 1;
        self.down.set(cx.now(), f64::from(self.failed));
        self.repairing.set(cx.now(), 0.0);
    }

    #[when(self.failed == 0 && self.status == Status::Idle && self.location.is_some())]
    fn travel_to_idle(&mut self, cx: &mut Context) {
        self.agenda.set(Alarm::ArriveIdle, self.travel);
        self.status = Status::Travelling;
        self.travelling.set(cx.now(), 1.0);
    }

    #[alarm(Alarm::ArriveIdle)]
    fn arrive_idle(&mut self, cx: &mut Context) {
        self.status = Status::Idle;
        self.location = None;
        self.travelling.set(cx.now(), 0.0);
    }

    fn measure(&self, measures: &mut Measures) {
        let now = measures.now();
        measures.report("repairer_busy", self.repairing.mean(now));
        measures.report("repairer_travelling", self.travelling.mean(now));
        measures.report("machines_down_mean", self.down.mean(now));
    }
}

impl MachineRepair {
    /// Working machines. Every trip takes `travel`, and the run stops after `jobs` repairs.
    pub fn new(jobs: u64, travel: Time, settings: ScanSettings) -> Self {
        Self { agenda: Agenda::with_settings(settings), jobs, travel, ..Self::default() }
    }
}
