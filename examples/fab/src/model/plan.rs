//! The data in the form that a run looks it up in.

use std::collections::HashMap;
use std::ops::Range;

use devs_core::Time;

use super::distribution::time;
use super::{Basis, Calendar, Distribution, FabData, LotType, Order, Rework, Step};

#[derive(Debug)]
pub(super) struct Plan {
    pub data: FabData,
    pub operations: Vec<Operation>,
    /// For each type of lot, its operations.
    pub journeys: Vec<Range<usize>>,
    pub recipes: Vec<Recipe>,
    pub lanes: usize,
    /// For each tool, its group.
    pub tool_groups: Vec<usize>,
    /// Each tool with each of its calendars.
    pub outages: Vec<(u32, Calendar)>,
    /// For each location, the moves from it.
    moves: Vec<Vec<(usize, Distribution)>>,
}

/// A step, for one type of lot. It is kept small, since a run mostly waits for memory.
#[derive(Debug)]
pub(super) struct Operation {
    pub chance: f64,
    pub location: u32,
    pub recipe: u32,
    /// The part of the group's queue that it waits in. The lots in a lane never change their order,
    /// so a tool need only look at the first of each. They have the same recipe, and for a batch or
    /// the critical ratio they are also at the same step.
    pub lane: u32,
    pub drawn: Distribution,
    /// The rest of the lot's time in the tool, with loading and unloading.
    pub fixed: Time,
    pub interval: Option<Time>,
    /// It leads back to an operation.
    pub rework: Option<Box<Rework>>,
    /// One over the processing that is left, this step included.
    pub per_remaining: f32,
}

/// What dispatching must know of a step, which many steps have in common.
#[derive(Debug)]
pub(super) struct Recipe {
    pub group: usize,
    pub by_priority: bool,
    pub order: Order,
    pub setup: Option<Change>,
    pub min_wafers: u32,
    /// Zero where lots go one by one.
    pub max_wafers: u32,
}

/// What it takes to give a tool a setup.
#[derive(Debug)]
pub(super) struct Change {
    pub to: usize,
    pub minimum_run: u32,
    time_from: Vec<(usize, Time)>,
    time: Time,
}

impl Change {
    #[inline]
    pub fn time_from(&self, current: Option<usize>) -> Time {
        let listed = self.time_from.iter().find(|(from, _)| Some(*from) == current);
        listed.map_or(self.time, |(_, time)| *time)
    }
}

#[derive(PartialEq, Eq, Hash)]
struct RecipeKey {
    group: usize,
    setup: Option<(usize, Time)>,
    batch: Option<(u32, u32)>,
}

#[derive(PartialEq, Eq, Hash)]
enum LaneKey {
    Step { route: usize, step: usize },
    Recipe(u32),
}

impl Plan {
    pub fn new(data: &FabData) -> Self {
        let locations = data.groups.iter().map(|group| group.location + 1).max().unwrap_or(0);
        let moves_from = |location| {
            let moves = data.transports.iter().filter(|it| it.from == location);
            moves.map(|it| (it.to, it.time)).collect()
        };
        let mut plan = Self {
            data: data.clone(),
            operations: Vec::new(),
            journeys: Vec::new(),
            recipes: Vec::new(),
            lanes: 0,
            tool_groups: Vec::new(),
            outages: Vec::new(),
            moves: (0..locations).map(moves_from).collect(),
        };
        for (index, group) in data.groups.iter().enumerate() {
            for _ in 0..group.tools {
                let tool = plan.tool_groups.len() as u32;
                plan.tool_groups.push(index);
                plan.outages.extend(group.calendars.iter().map(|calendar| (tool, *calendar)));
            }
        }
        let (mut recipes, mut lanes) = (HashMap::new(), HashMap::new());
        for lot_type in &data.lot_types {
            plan.add_journey(data, lot_type, &mut recipes, &mut lanes);
        }
        plan.lanes = lanes.len();
        plan
    }

    #[inline]
    pub fn transport(&self, from: u32, to: u32) -> Option<Distribution> {
        self.moves[from as usize].iter().find(|(end, _)| *end == to as usize).map(|(_, time)| *time)
    }

    fn add_journey(
        &mut self,
        data: &FabData,
        lot_type: &LotType,
        recipes: &mut HashMap<RecipeKey, u32>,
        lanes: &mut HashMap<LaneKey, u32>,
    ) {
        let first = self.operations.len();
        let steps = &data.routes[lot_type.route].steps;
        let work = |step: &Step| step.chance * step.timing(lot_type.wafers).mean();
        let mut remaining: f64 = steps.iter().map(work).sum();
        for (index, step) in steps.iter().enumerate() {
            let (group, timing) = (&data.groups[step.group], step.timing(lot_type.wafers));
            let batch = batch_size(step);
            let setup = step.setup.map(|setup| (setup, time(step.setup_time)));
            let key = RecipeKey { group: step.group, setup, batch };
            let recipe = *recipes.entry(key).or_insert_with(|| {
                self.recipes.push(Recipe::new(data, step));
                self.recipes.len() as u32 - 1
            });
            let key = if batch.is_some() || group.dispatch.order == Order::CriticalRatio {
                LaneKey::Step { route: lot_type.route, step: index }
            } else {
                LaneKey::Recipe(recipe)
            };
            let new_lane = lanes.len() as u32;
            self.operations.push(Operation {
                chance: step.chance,
                location: group.location as u32,
                recipe,
                lane: *lanes.entry(key).or_insert(new_lane),
                drawn: timing.drawn,
                fixed: time(group.load_time + timing.fixed + group.unload_time),
                interval: timing.interval.map(time),
                rework: step
                    .rework
                    .map(|it| Box::new(Rework { back_to: first + it.back_to, ..it })),
                per_remaining: remaining.max(1e-9).recip() as f32,
            });
            remaining -= work(step);
        }
        self.journeys.push(first..self.operations.len());
    }
}

fn batch_size(step: &Step) -> Option<(u32, u32)> {
    match step.basis {
        Basis::Batch { min, max } => Some((min.max(1), max)),
        _ => None,
    }
}

impl Recipe {
    fn new(data: &FabData, step: &Step) -> Self {
        let group = &data.groups[step.group];
        let setup = step.setup.map(|to| {
            let setup = &data.setups[to];
            let minimum_run = group.minimum_runs.iter().find(|(setup, _)| *setup == to);
            Change {
                to,
                minimum_run: minimum_run.map_or(0, |(_, lots)| *lots),
                time_from: setup.time_from.iter().map(|&(from, days)| (from, time(days))).collect(),
                time: time(setup.time.unwrap_or(step.setup_time)),
            }
        });
        let (min_wafers, max_wafers) = batch_size(step).unwrap_or((1, 0));
        Self {
            group: step.group,
            by_priority: group.dispatch.by_priority,
            order: group.dispatch.order,
            setup,
            min_wafers,
            max_wafers,
        }
    }
}
