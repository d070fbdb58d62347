//! What follows from the data without a run: rates, processing times and utilisations.

use super::{Basis, Cause, FabData, LotType, Route, ToolGroup};

impl LotType {
    pub fn lots_per_day(&self) -> f64 {
        self.gap.map_or(0.0, |gap| f64::from(self.lots_per_release) / gap.mean())
    }
}

impl Route {
    /// How often a lot makes each step on average, with sampling and rework.
    pub fn visits(&self) -> Vec<f64> {
        let mut visits = vec![0.0; self.steps.len()];
        let mut returns_to = visits.clone();
        // A lot passes on from a step once, and once more for each time that it is sent back over it.
        let mut passes = 1.0;
        for (index, step) in self.steps.iter().enumerate().rev() {
            let sent_back = step.rework.map_or(0.0, |rework| step.chance * rework.chance);
            let arrivals = passes / (1.0 - sent_back);
            visits[index] = arrivals * step.chance;
            if let Some(rework) = step.rework {
                returns_to[rework.back_to] += arrivals * sent_back;
            }
            passes = arrivals - returns_to[index];
        }
        visits
    }
}

impl ToolGroup {
    /// The share of time that breakdowns and maintenance by calendar leave.
    fn availability(&self) -> f64 {
        let lost = self.calendars.iter().map(|calendar| {
            let (gap, duration) = (calendar.gap.mean(), calendar.duration.mean());
            match calendar.cause {
                Cause::Breakdown => duration / (gap + duration),
                Cause::Maintenance => duration / gap,
            }
        });
        (1.0 - lost.sum::<f64>()).max(f64::MIN_POSITIVE)
    }

    fn maintenance_per_wafer(&self) -> f64 {
        self.wafer_maintenance.iter().map(|it| it.duration.mean() / it.gap.mean()).sum()
    }
}

impl FabData {
    pub fn lots_per_day(&self) -> f64 {
        self.lot_types.iter().map(LotType::lots_per_day).sum()
    }

    /// The mean days of processing alone: no waiting, setup, loading or transport.
    pub fn processing_time(&self, lot_type: &LotType) -> f64 {
        let route = &self.routes[lot_type.route];
        let steps = route.steps.iter().zip(route.visits());
        steps.map(|(step, visits)| visits * step.timing(lot_type.wafers).mean()).sum()
    }

    /// Each group's work as a share of the time that its calendars leave. It takes batches as full
    /// and leaves out setups, since both adapt to the load: it is the least that a run can need.
    pub fn utilisations(&self) -> Vec<f64> {
        let mut work = vec![0.0; self.groups.len()];
        for lot_type in &self.lot_types {
            let route = &self.routes[lot_type.route];
            for (step, visits) in route.steps.iter().zip(route.visits()) {
                let (group, timing) = (&self.groups[step.group], step.timing(lot_type.wafers));
                let handled = group.load_time + timing.mean() + group.unload_time;
                let lots_at_once = match step.basis {
                    Basis::Batch { max, .. } => (max / lot_type.wafers).max(1),
                    _ => 1,
                };
                let per_lot = timing.interval.unwrap_or(handled) / f64::from(lots_at_once)
                    + f64::from(lot_type.wafers) * group.maintenance_per_wafer();
                work[step.group] += lot_type.lots_per_day() * visits * per_lot;
            }
        }
        let capacities = self.groups.iter().map(|it| f64::from(it.tools) * it.availability());
        work.iter().zip(capacities).map(|(work, capacity)| work / capacity).collect()
    }

    /// The index of the group with the highest [utilisation](Self::utilisations).
    pub fn bottleneck(&self) -> usize {
        let groups = self.utilisations().into_iter().enumerate();
        groups.max_by(|(_, a), (_, b)| a.total_cmp(b)).map_or(0, |(index, _)| index)
    }

    /// The days that an empty fab needs to settle. The README has the runs behind the factor.
    pub fn warm_up(&self) -> f64 {
        const PROCESSING_TIMES: f64 = 12.0;
        const LONGEST: f64 = 3650.0;
        let times = self.lot_types.iter().map(|lot_type| self.processing_time(lot_type));
        (PROCESSING_TIMES * times.fold(0.0, f64::max)).ceil().min(LONGEST)
    }
}
