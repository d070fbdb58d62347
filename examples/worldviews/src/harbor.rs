//! Two tugs take ships between the ocean and fifteen berths: figure 12 of the paper.
//!
//! Two of the printed clusters have another's action, and are mended here:
//!
//! - *End deberth* takes a tug away from the ocean, where one has just arrived, so that the count
//!   there goes negative. Here it adds the tug.
//! - *Move tug to pier* has the action of *tug arrive at pier*, and so gains a tug at the pier that
//!   never left the ocean. Here it sends one off, with the action printed under *end deberth*.

use devs_core::prelude::*;
use devs_core::stats::Level;
use devs_core::world_view::{Agenda, ScanSettings, world_view};

use crate::exponential;

const MEAN_GAP: f64 = 100.0;
const MEAN_UNLOADING: f64 = 35.0;
const TRIP_WITH_SHIP: u32 = 45;
const TRIP_ALONE: u32 = 25;

#[derive(Clone, Copy, Debug)]
enum Alarm {
    Arrival,
    Unload,
    EndUnload,
    EndDeberth,
    TugAtPier,
    TugAtOcean,
}

/// Ships that need a berth, and a tug to reach it and to leave it.
#[derive(Atomic, Clone, Debug, Default)]
pub struct Harbor {
    agenda: Agenda<Self, Alarm>,
    jobs: u64,
    // The ships, by what they are doing.
    arrived: u32,
    entering: u32,
    unloading: u32,
    unloaded: u32,
    leaving: u32,
    gone: u64,
    free_berths: u32,
    // The tugs without a ship.
    at_pier: u32,
    at_ocean: u32,
    to_pier: u32,
    to_ocean: u32,
    ships: Level,
    busy_tugs: Level,
}

#[world_view(conditions)]
impl Harbor {
    #[start]
    fn initialise(&mut self, cx: &mut Context) {
        self.free_berths = Self::BERTHS;
        self.at_pier = Self::TUGS;
        self.agenda.set(Alarm::Arrival, exponential(MEAN_GAP, cx));
    }

    #[stop]
    #[when(self.gone >= self.jobs)]
    fn terminate(&mut self) {}

    #[alarm(Alarm::Arrival)]
    fn arrival(&mut self, cx: &mut Context) {
        self.agenda.set(Alarm::Arrival, exponential(MEAN_GAP, cx));
        self.arrived += 1;
        self.record(cx);
    }

    #[when(self.arrived > 0 && self.at_ocean > 0 && self.free_berths > 0)]
    fn enter(&mut self, cx: &mut Context) {
        self.agenda.set(Alarm::Unload, TRIP_WITH_SHIP);
        self.arrived -= 1;
        self.entering += 1;
        self.at_ocean -= 1;
        self.free_berths -= 1;
        self.record(cx);
    }

    #[alarm(Alarm::Unload)]
    fn unload(&mut self, cx: &mut Context) {
        self.agenda.set(Alarm::EndUnload, exponential(MEAN_UNLOADING, cx));
        self.entering -= 1;
        self.unloading += 1;
        self.at_pier += 1;
        self.record(cx);
    }

    #[alarm(Alarm::EndUnload)]
    fn end_unload(&mut self) {
        self.unloading -= 1;
        self.unloaded += 1;
    }

    #[when(self.unloaded > 0 && self.at_pier > 0
        && (self.free_berths == 0 || self.at_ocean + self.to_ocean >= self.arrived))]
    fn deberth(&mut self, cx: &mut Context) {
        self.agenda.set(Alarm::EndDeberth, TRIP_WITH_SHIP);
        self.at_pier -= 1;
        self.unloaded -= 1;
        self.leaving += 1;
        self.free_berths += 1;
        self.record(cx);
    }

    #[alarm(Alarm::EndDeberth)]
    fn end_deberth(&mut self, cx: &mut Context) {
        self.leaving -= 1;
        self.gone += 1;
        self.at_ocean += 1;
        self.record(cx);
    }

    #[alarm(Alarm::TugAtPier)]
    fn tug_arrives_at_pier(&mut self, cx: &mut Context) {
        self.to_pier -= 1;
        self.at_pier += 1;
        self.record(cx);
    }

    #[when(self.at_ocean + self.to_ocean < self.arrived && self.at_pier > 0 && self.free_berths > 0)]
    fn move_tug_to_ocean(&mut self, cx: &mut Context) {
        self.agenda.set(Alarm::TugAtOcean, TRIP_ALONE);
        self.at_pier -= 1;
        self.to_ocean += 1;
        self.record(cx);
    }

    #[when(self.at_pier + self.to_pier < self.unloaded && self.at_ocean > 0
        && (self.arrived == 0 || self.free_berths == 0))]
    fn move_tug_to_pier(&mut self, cx: &mut Context) {
        self.agenda.set(Alarm::TugAtPier, TRIP_ALONE);
        self.at_ocean -= 1;
        self.to_pier += 1;
        self.record(cx);
    }

    #[alarm(Alarm::TugAtOcean)]
    fn tug_arrives_at_ocean(&mut self, cx: &mut Context) {
        self.to_ocean -= 1;
        self.at_ocean += 1;
        self.record(cx);
    }

    fn record(&mut self, cx: &Context) {
        let towed = self.entering + self.leaving;
        self.ships.set(cx.now(), f64::from(self.arrived + towed + self.unloading + self.unloaded));
        self.busy_tugs.set(cx.now(), f64::from(towed + self.to_pier + self.to_ocean));
    }

    fn measure(&self, measures: &mut Measures) {
        let now = measures.now();
        measures.report("tug_utilization", self.busy_tugs.mean(now) / f64::from(Self::TUGS));
        // Little's law.
        measures.report("sojourn_mean", self.ships.mean(now) * now.as_f64() / self.gone as f64);
        measures.report("tugs", f64::from(self.tugs()));
        measures.report("berths", f64::from(self.berths()));
    }
}

impl Harbor {
    /// The number of tugs.
    pub const TUGS: u32 = 2;
    /// The number of berths.
    pub const BERTHS: u32 = 15;

    /// An empty harbor, which stops when this many ships have left.
    pub fn new(jobs: u64, settings: ScanSettings) -> Self {
        Self { agenda: Agenda::with_settings(settings), jobs, ..Self::default() }
    }

    /// The tugs that wait, travel or tow.
    pub fn tugs(&self) -> u32 {
        self.at_pier + self.at_ocean + self.to_pier + self.to_ocean + self.entering + self.leaving
    }

    /// The berths that are free, promised or taken.
    pub fn berths(&self) -> u32 {
        self.free_berths + self.entering + self.unloading + self.unloaded
    }
}
