//! What a queue measures, of all its jobs and of each class.

use super::Station;
use crate::kernel::model::Measures;
use crate::modelling::blocks::meters::{Occupancy, Waits, per};
use crate::support::time::Time;

#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Totals {
    pub(super) arrived: u64,
    pub(super) lost: u64,
    pub(super) reneged: u64,
    pub(super) waits: Waits,
}

#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct ClassMeters {
    pub(super) waiting: Occupancy,
    pub(super) busy: Occupancy,
    pub(super) totals: Totals,
}

impl<J> Station<J> {
    /// Changes the meters of one class, if the queue has classes.
    pub(super) fn note(&mut self, class: usize, change: impl FnOnce(&mut ClassMeters)) {
        if let Some(meters) = self.line.as_mut().and_then(|line| line.class(class)) {
            change(meters);
        }
    }

    pub(super) fn measure(&self, has_patience: bool, measures: &mut Measures) {
        let (now, availability) =
            (measures.now(), self.line.as_ref().and_then(|line| line.availability.as_ref()));
        let servers =
            availability.map_or(self.servers as f64, |it| it.mean_present(now, self.busy.jobs()));
        let may_lose =
            self.capacity != usize::MAX || availability.is_some_and(|it| it.calendar.may_abort());
        let mut report = |suffix: &str, waiting: &Occupancy, busy: &Occupancy, totals: &Totals| {
            let mut report = |name: &str, value| measures.report(format!("{name}{suffix}"), value);
            report("utilization", busy.mean(now) / servers);
            report("length_mean", waiting.mean(now));
            report("wait_mean", totals.waits.mean());
            if may_lose {
                report("lost_share", per(totals.lost as f64, totals.arrived));
            }
            if has_patience {
                report("reneged_share", per(totals.reneged as f64, totals.arrived));
            }
        };
        report("", &self.waiting, &self.busy, &self.totals);
        for (name, own) in
            self.line.iter().flat_map(|line| &line.classes).flat_map(|classes| &classes.0)
        {
            report(&format!(".{name}"), &own.waiting, &own.busy, &own.totals);
        }
        if availability.is_some() {
            measures.report("servers_mean", servers);
        }
    }

    pub(super) fn reset_measures(&mut self, now: Time) {
        let reset = |waiting: &mut Occupancy, busy: &mut Occupancy, totals: &mut Totals| {
            waiting.reset(now);
            busy.reset(now);
            *totals = Totals::default();
        };
        reset(&mut self.waiting, &mut self.busy, &mut self.totals);
        let Some(line) = &mut self.line else { return };
        for (_, own) in line.classes.iter_mut().flat_map(|classes| &mut classes.0) {
            reset(&mut own.waiting, &mut own.busy, &mut own.totals);
        }
        line.availability.iter_mut().for_each(|it| it.reset_with(now, self.busy.jobs()));
    }
}
