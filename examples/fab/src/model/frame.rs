//! The experimental frame: what goes into a fab, and what is measured of it.

use std::sync::Arc;

use devs_core::prelude::*;
use devs_core::stats::{Quantiles, Tally};
use serde::{Deserialize, Serialize};

use super::course::Course;
use super::distribution::time;
use super::{Fab, FabData, LotType};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Lot {
    pub serial: u64,
    /// An index into [`FabData::lot_types`].
    pub lot_type: u16,
    /// That of its type, for components that lack the data.
    pub priority: u32,
    pub released: Time,
}

/// A share of the releases that rises evenly from a day on, and then falls back as it rose.
#[derive(Clone, Copy, Debug)]
pub struct Ramp {
    /// The share before and after, and that at the peak.
    pub shares: [f64; 2],
    pub start: f64,
    /// The days from the start to the peak.
    pub rise: f64,
}

impl Ramp {
    pub fn share(&self, day: f64) -> f64 {
        let (height, [low, high]) =
            (1.0 - ((day - self.start) / self.rise - 1.0).abs(), self.shares);
        low + (high - low) * height.max(0.0)
    }
}

/// Releases each type of lot at its own gaps, from a random phase.
#[derive(Atomic, Clone)]
#[devs(output(lot: Lot))]
struct Releases {
    lot_types: Arc<[LotType]>,
    /// For each type, its next release.
    due: Vec<Time>,
    /// The type whose release comes first.
    first: usize,
    released: u64,
    ramp: Option<Ramp>,
}

impl Releases {
    fn schedule(&mut self) -> Next {
        let first = self.due.iter().enumerate().min_by_key(|(_, due)| **due);
        let Some((index, &due)) = first else { return Next::never() };
        self.first = index;
        Next::at(due)
    }
}

impl Behavior for Releases {
    fn start(&mut self, cx: &mut Context) -> Next {
        let first_release = |lot_type: &LotType| {
            let phase: f64 = cx.rng().random();
            lot_type.gap.map_or(Time::INFINITY, |gap| cx.now() + time(phase * gap.mean()))
        };
        self.due = self.lot_types.iter().map(first_release).collect();
        self.schedule()
    }

    fn output(&self, out: &mut Outputs<Self>) {
        let LotType { priority, lots_per_release, .. } = self.lot_types[self.first];
        let (lot_type, released) = (self.first as u16, self.due[self.first]);
        let serials = self.released..self.released + u64::from(lots_per_release);
        out.lot.extend(serials.map(|serial| Lot { serial, lot_type, priority, released }));
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        let LotType { gap, lots_per_release, .. } = self.lot_types[self.first];
        self.released += u64::from(lots_per_release);
        let share = self.ramp.map_or(1.0, |ramp| ramp.share(cx.now().as_f64()));
        self.due[self.first] +=
            gap.map_or(Time::INFINITY, |gap| gap.scaled(1.0 / share).draw_time(cx.rng()));
        self.schedule()
    }
}

/// Reports `throughput`, and `cycle_mean.LOT` and `cycle_p95.LOT` for each type that is released.
#[derive(Atomic, Clone)]
#[devs(input(done: Lot))]
struct Transducer {
    lot_types: Arc<[LotType]>,
    cycle_times: Vec<(Tally, Quantiles)>,
}

impl Behavior for Transducer {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        for lot in input.done.iter() {
            let (tally, quantiles) = &mut self.cycle_times[usize::from(lot.lot_type)];
            let days = (cx.now() - lot.released).as_f64();
            tally.record(days);
            quantiles.record(days);
        }
        Next::unchanged()
    }

    fn measure(&self, measures: &mut Measures) {
        let lots: u64 = self.cycle_times.iter().map(|(tally, _)| tally.count()).sum();
        measures.report("throughput", lots as f64 / measures.span().as_f64());
        for (LotType { name, gap, .. }, (tally, quantiles)) in
            self.lot_types.iter().zip(&self.cycle_times)
        {
            if gap.is_some() {
                measures.report(format!("cycle_mean.{name}"), tally.mean());
                measures.report(format!("cycle_p95.{name}"), quantiles.quantile(0.95));
                measures.report_distribution(format!("cycle.{name}"), quantiles);
            }
        }
    }

    fn reset_measures(&mut self, _: Time) {
        self.cycle_times.fill((Tally::new(), Quantiles::new()));
    }
}

/// A fab, or any model with its ports, in the frame.
#[derive(Coupled, Clone)]
#[couple(releases.lot -> fab.lot, fab.done -> transducer.done)]
pub struct Factory<F = Fab> {
    releases: Releases,
    pub fab: F,
    transducer: Transducer,
}

/// Feeds `fab` with the lots of `data`.
pub fn factory<F>(data: &FabData, fab: F) -> Factory<F> {
    let lot_types: Arc<[LotType]> = data.lot_types.as_slice().into();
    let cycle_times = vec![(Tally::new(), Quantiles::new()); lot_types.len()];
    Factory {
        releases: Releases {
            lot_types: lot_types.clone(),
            due: Vec::new(),
            first: 0,
            released: 0,
            ramp: None,
        },
        fab,
        transducer: Transducer { lot_types, cycle_times },
    }
}

/// A factory whose course through time is measured too.
#[derive(Coupled, Clone)]
#[couple(releases.lot -> [fab.lot, course.released], fab.done -> [transducer.done, course.done])]
pub struct Followed<F = Fab> {
    releases: Releases,
    fab: F,
    transducer: Transducer,
    course: Course,
}

/// Feeds `fab` with the lots of `data`, or with a share of them that follows a ramp.
pub fn followed<F>(data: &FabData, ramp: Option<Ramp>, fab: F) -> Followed<F> {
    let Factory { releases, fab, transducer } = factory(data, fab);
    Followed { releases: Releases { ramp, ..releases }, fab, transducer, course: Course::new(data) }
}
