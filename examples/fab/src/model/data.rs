//! What a fab is made of. Times are in days, and parts refer to each other by index.

use super::Distribution;

/// A fab and what is released into it. Its users panic on an index that is out of range.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct FabData {
    pub groups: Vec<ToolGroup>,
    pub routes: Vec<Route>,
    pub lot_types: Vec<LotType>,
    pub setups: Vec<Setup>,
    /// A move that is not listed takes no time.
    pub transports: Vec<Transport>,
}

/// Tools that are alike and share one queue.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ToolGroup {
    pub name: String,
    pub tools: u32,
    pub location: usize,
    pub load_time: f64,
    pub unload_time: f64,
    pub dispatch: Dispatch,
    /// For a setup, the fewest lots that a tool runs before it changes again.
    pub minimum_runs: Vec<(usize, u32)>,
    pub calendars: Vec<Calendar>,
    pub wafer_maintenance: Vec<WaferMaintenance>,
}

/// How waiting lots are ranked, by these fields in turn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dispatch {
    pub by_priority: bool,
    pub by_least_setup: bool,
    pub order: Order,
}

impl Default for Dispatch {
    fn default() -> Self {
        Self { by_priority: true, by_least_setup: true, order: Order::Fifo }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    Fifo,
    /// The least ratio of the time until a lot is due to the processing that it still needs.
    CriticalRatio,
}

/// Outages that come with time, to each tool of a group.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Calendar {
    pub cause: Cause,
    /// If it is constant, the group's tools take turns, evenly up to that time.
    pub first: Distribution,
    pub gap: Distribution,
    pub duration: Distribution,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cause {
    /// It halts the lots in the tool. The gap counts from the end of the repair.
    Breakdown,
    /// It waits for the tool to be free. The gap counts from when it was due.
    Maintenance,
}

/// Maintenance that comes with the wafers that a tool has done.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WaferMaintenance {
    /// In wafers, and taken in turns like [`Calendar::first`].
    pub first: Distribution,
    /// In wafers.
    pub gap: Distribution,
    pub duration: Distribution,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Setup {
    /// The time to change to it from another setup.
    pub time_from: Vec<(usize, f64)>,
    /// The time from any other. Without it, the step's own counts.
    pub time: Option<f64>,
}

/// A move between two [locations](ToolGroup::location).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transport {
    pub from: usize,
    pub to: usize,
    pub time: Distribution,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Route {
    pub product: String,
    pub steps: Vec<Step>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step {
    pub group: usize,
    pub time: Distribution,
    pub basis: Basis,
    /// If given, the tool takes the next lot after this long.
    pub lot_interval: Option<f64>,
    pub setup: Option<usize>,
    /// The time to change to the setup, where that has none of its own.
    pub setup_time: f64,
    /// The chance that a lot makes the step.
    pub chance: f64,
    pub rework: Option<Rework>,
}

/// What a step's time counts for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Basis {
    Lot,
    /// With an interval, the wafers follow each other through the tool that far apart.
    Wafer {
        interval: Option<f64>,
    },
    /// Lots at the same step of a route, with this many wafers in all.
    Batch {
        min: u32,
        max: u32,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rework {
    /// Below 1.
    pub chance: f64,
    /// This step or an earlier one.
    pub back_to: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct LotType {
    pub name: String,
    pub route: usize,
    /// Higher goes first.
    pub priority: u32,
    pub wafers: u32,
    /// The time between releases, if there are any.
    pub gap: Option<Distribution>,
    pub lots_per_release: u32,
    /// The time from release until a lot is due. Only [`Order::CriticalRatio`] uses it.
    pub time_allowed: f64,
}

/// How a step treats a lot of a given size.
#[derive(Clone, Copy, Debug)]
pub(super) struct Timing {
    pub drawn: Distribution,
    pub fixed: f64,
    /// When a cascading tool can take the next lot.
    pub interval: Option<f64>,
}

impl Timing {
    pub fn mean(self) -> f64 {
        self.drawn.mean() + self.fixed
    }
}

impl Step {
    /// A step that every lot makes once, with no setup.
    pub fn new(group: usize, time: Distribution, basis: Basis) -> Self {
        Self {
            group,
            time,
            basis,
            lot_interval: None,
            setup: None,
            setup_time: 0.0,
            chance: 1.0,
            rework: None,
        }
    }

    pub(super) fn timing(&self, wafers: u32) -> Timing {
        let wafers = f64::from(wafers);
        let whole = Timing { drawn: self.time, fixed: 0.0, interval: self.lot_interval };
        match self.basis {
            Basis::Lot | Basis::Batch { .. } => whole,
            Basis::Wafer { interval: None } => Timing { drawn: self.time.scaled(wafers), ..whole },
            Basis::Wafer { interval: Some(interval) } => Timing {
                fixed: (wafers - 1.0) * interval,
                interval: self.lot_interval.or(Some(wafers * interval)),
                ..whole
            },
        }
    }
}
