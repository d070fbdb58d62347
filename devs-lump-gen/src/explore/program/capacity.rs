//! The capacity of a program, from how long it takes to work off a burst.

use devs_core::Result;

use super::{Expedition, Plan};
use crate::evidence::exits::VANISHED;
use crate::evidence::sample_path::{SamplePath, Visit};
use crate::explore::Explorer;
use crate::explore::workload::{Epoch, Workload};
use crate::thresholds::explore::FASTEST_MIX;
use crate::thresholds::program::*;

/// The search under one mix and one place.
struct Search<'a> {
    case: &'a (Epoch, Vec<f64>),
    rate: f64,
    /// Whether the rate is thought to be just above the capacity, so that a longer run is worth its cost.
    is_near: bool,
    found: Option<Option<f64>>,
}

impl Expedition<'_> {
    /// For the jobs and the settings of each case, the highest rate that the program keeps up with, as a
    /// multiple of the sample's. Short runs at doubling rates find an overload, and a longer one in a mild overload
    /// measures it. There is none if even the highest rate is no overload.
    pub(super) fn capacities(
        &mut self,
        explorer: &Explorer<'_>,
        cases: &[(Epoch, Vec<f64>)],
        (first_rate, length): (f64, usize),
    ) -> Result<Vec<Option<f64>>> {
        let highest = self.highest_rate();
        let begin =
            |case| Search { case, rate: first_rate.min(highest), is_near: false, found: None };
        let mut searches: Vec<_> = cases.iter().map(begin).collect();
        // All cases share their arrivals' random numbers, which makes the ratios of their capacities exact.
        for round in 0.. {
            let mut open: Vec<_> = searches.iter_mut().filter(|it| it.found.is_none()).collect();
            if open.is_empty() {
                break;
            }
            let plan = |Search { case: (epoch, place), rate, is_near, .. }: &Search<'_>| {
                let jobs = explorer.short_run() * if *is_near { length } else { 1 };
                let epochs = vec![Epoch { jobs, rate: *rate, is_poisson: true, ..epoch.clone() }];
                Plan { epochs, seed: self.seed(usize::MAX, round), place: place.clone() }
            };
            let plans: Vec<_> = open.iter().map(|search| plan(search)).collect();
            for (search, path) in open.iter_mut().zip(self.run_all(explorer, &plans)?) {
                let [offered, passed] = rates(&path, explorer.workload);
                match (passed < OVERLOADED * offered, search.is_near) {
                    (true, true) => search.found = Some(Some(passed)),
                    (true, _) => {
                        (search.rate, search.is_near) =
                            ((MILD_OVERLOAD * passed).min(highest), true)
                    }
                    _ if search.rate >= highest => search.found = Some(None),
                    (_, true) => search.rate = (MILD_OVERLOAD * search.rate).min(highest),
                    _ => search.rate = (2.0 * search.rate).min(highest),
                }
            }
        }
        Ok(searches.into_iter().map(|search| search.found.flatten()).collect())
    }

    /// Finds the capacity for each kind of job alone.
    pub(super) fn chart_kinds(&mut self, explorer: &Explorer<'_>) -> Result<()> {
        let kinds = explorer.kinds.names.len();
        let alone = |kind: usize| {
            let mix = (0..kinds).map(|other| f64::from(other == kind)).collect();
            (Epoch { mix, ..explorer.workload.epoch(0, 1.0) }, self.runner.inputs.place.clone())
        };
        let cases: Vec<_> =
            (0..kinds).filter(|_| kinds > 1 && self.capacity.is_some()).map(alone).collect();
        let found = self.capacities(explorer, &cases, (self.reach(), 1))?;
        self.by_kind = found.into_iter().map(|own| own.unwrap_or(self.highest_rate())).collect();
        Ok(())
    }

    /// The capacity to expect with a mix, as a multiple of that with the sample's `shares`. The kinds may
    /// share one bottleneck, or each have its own, and the worse case counts.
    pub(super) fn effect_of(&self, mix: &[f64], shares: &[f64]) -> f64 {
        let loads = |weights: &[f64]| {
            let all: f64 = shares.iter().zip(weights).map(|(share, weight)| share * weight).sum();
            let each = shares.iter().zip(weights).zip(&self.by_kind);
            each.map(|((share, weight), capacity)| share * weight / all / capacity)
                .collect::<Vec<_>>()
        };
        if mix.is_empty() || self.by_kind.is_empty() {
            return 1.0;
        }
        let (own, usual) = (loads(mix), loads(&vec![1.0; mix.len()]));
        let together = usual.iter().sum::<f64>() / own.iter().sum::<f64>();
        let apart = 1.0 / own.into_iter().fold(0.0, f64::max) / self.reach();
        together.min(apart).min(FASTEST_MIX)
    }
}

/// The rates at which jobs came and at which they were passed, as multiples of the sample's. The last
/// departure is that of the slowest bottleneck, whatever the priorities. Losses count beyond the sample's own.
fn rates(path: &SamplePath, workload: &Workload) -> [f64; 2] {
    let share_left = |jobs: &[Visit]| {
        jobs.iter().filter(|job| job.departure.is_finite()).count().max(1) as f64
            / jobs.len() as f64
    };
    let (jobs, first) = (&path.visits[..], path.visits[0].arrival);
    let span = (jobs[jobs.len() - 1].arrival - first).as_f64().max(f64::MIN_POSITIVE);
    let departures = jobs.iter().filter(|job| job.exit != VANISHED && job.departure.is_finite());
    let busy = departures.map(|job| (job.departure - first).as_f64()).fold(0.0, f64::max)
        - workload.longest.as_f64();
    let offered = jobs.len() as f64 / span / workload.rate;
    let kept = (share_left(jobs) / share_left(workload.patterns.usable())).min(1.0);
    [offered, offered * kept * span / busy.max(span)]
}
