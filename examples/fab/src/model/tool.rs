//! The state of one tool.

use devs_core::{RandomStream, Time};

use super::WaferMaintenance;
use super::plan::Change;

#[derive(Clone, Debug, Default)]
pub(super) struct Tool {
    /// When its work and its outages end.
    pub free_at: Time,
    /// The slot of each lot that may still be inside, and when it is done.
    lots: Vec<(u32, Time)>,
    /// When the last of them is done.
    empty_at: Time,
    setup: Option<usize>,
    /// What is left of the setup's minimum run.
    lots_owed: u32,
    wafers_done: f64,
    /// For each maintenance by wafers, the count at which it is due.
    pub due_at_wafers: Vec<f64>,
    /// None of them is due before this count.
    first_due: f64,
}

impl Tool {
    #[inline]
    pub fn load(&mut self, slots: impl Iterator<Item = u32>, now: Time, done: Time) {
        if self.empty_at <= now {
            self.lots.clear();
        }
        self.lots.retain(|(_, done)| *done > now);
        self.lots.extend(slots.map(|slot| (slot, done)));
        self.empty_at = self.empty_at.max(done);
    }

    /// Delays the lots inside, and tells `delayed` of each.
    pub fn halt(&mut self, now: Time, duration: Time, mut delayed: impl FnMut(u32)) {
        for (slot, done) in self.lots.iter_mut().filter(|(_, done)| *done > now) {
            *done += duration;
            self.empty_at = self.empty_at.max(*done);
            delayed(*slot);
        }
    }

    #[inline]
    pub fn setup_time(&self, change: &Change) -> Time {
        if self.setup == Some(change.to) { Time::ZERO } else { change.time_from(self.setup) }
    }

    /// Whether the change would cut a minimum run short.
    #[inline]
    pub fn is_barred_from(&self, change: &Change) -> bool {
        self.lots_owed > 0 && self.setup != Some(change.to)
    }

    /// Readies it for this many lots, and says how long that takes.
    #[inline]
    pub fn set_up(&mut self, change: &Change, lots: u32) -> Time {
        let time = self.setup_time(change);
        if self.setup.replace(change.to) != Some(change.to) {
            self.lots_owed = change.minimum_run;
        }
        self.lots_owed = self.lots_owed.saturating_sub(lots);
        time
    }

    /// Counts wafers, and gives the time of the maintenance that they make due.
    #[inline]
    pub fn wear(
        &mut self,
        wafers: u32,
        maintenance: &[WaferMaintenance],
        rng: &mut RandomStream,
    ) -> Time {
        let mut time = Time::ZERO;
        self.wafers_done += f64::from(wafers);
        if self.wafers_done >= self.first_due {
            for (due, maintenance) in self.due_at_wafers.iter_mut().zip(maintenance) {
                while *due <= self.wafers_done {
                    *due += maintenance.gap.draw(rng).max(1.0);
                    time += maintenance.duration.draw_time(rng);
                }
            }
            self.first_due = self.due_at_wafers.iter().copied().fold(f64::INFINITY, f64::min);
        }
        time
    }
}
