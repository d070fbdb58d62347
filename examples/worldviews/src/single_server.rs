//! One server and its queue: figure 4 of the paper, which gives no rates.

use devs_core::prelude::*;
use devs_core::stats::Level;
use devs_core::world_view::{Agenda, ScanSettings, world_view};

use crate::{Status, exponential};

#[derive(Clone, Copy, Debug)]
enum Alarm {
    Arrival,
    EndOfService,
}

/// An M/M/1 queue at load 0.8.
#[derive(Atomic, Clone, Debug, Default)]
pub struct SingleServer {
    agenda: Agenda<Self, Alarm>,
    jobs: u64,
    waiting: u32,
    status: Status,
    served: u64,
    queue_length: Level,
}

#[world_view(conditions)]
impl SingleServer {
    #[start]
    fn initialise(&mut self) {
        self.agenda.set(Alarm::Arrival, 0);
    }

    #[alarm(Alarm::Arrival)]
    fn arrival(&mut self, cx: &mut Context) {
        self.waiting += 1;
        self.queue_length.set(cx.now(), f64::from(self.waiting));
        self.agenda.set(Alarm::Arrival, exponential(Self::MEAN_GAP, cx));
    }

    #[when(self.waiting > 0 && self.status == Status::Idle)]
    fn begin_service(&mut self, cx: &mut Context) {
        self.waiting -= 1;
        self.queue_length.set(cx.now(), f64::from(self.waiting));
        self.status = Status::Busy;
        self.agenda.set(Alarm::EndOfService, exponential(Self::MEAN_SERVICE, cx));
    }

    #[alarm(Alarm::EndOfService)]
    fn end_service(&mut self) {
        self.status = Status::Idle;
        self.served += 1;
    }

    #[stop]
    #[when(self.served >= self.jobs)]
    fn terminate(&mut self) {}

    fn measure(&self, measures: &mut Measures) {
        measures.report("queue_length_mean", self.queue_length.mean(measures.now()));
    }
}

impl SingleServer {
    /// The mean time between arrivals.
    pub const MEAN_GAP: f64 = 1.25;
    /// The mean time of a service.
    pub const MEAN_SERVICE: f64 = 1.0;

    /// An empty queue, which stops when it has served this many jobs.
    pub fn new(jobs: u64, settings: ScanSettings) -> Self {
        Self { agenda: Agenda::with_settings(settings), jobs, ..Self::default() }
    }
}
