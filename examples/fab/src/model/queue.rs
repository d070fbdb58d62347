//! Waiting lots and idle tools, and the rule that pairs them.

use std::cmp::Reverse;
use std::collections::VecDeque;

use devs_core::Time;

use super::plan::{Operation, Plan, Recipe};
use super::tool::Tool;

#[derive(Clone, Copy, Debug)]
pub(super) struct Waiting {
    pub slot: u32,
    pub wafers: u32,
    pub priority: u32,
    /// Its arrival under FIFO, and when it is due under the critical ratio.
    pub date: Time,
    /// What the time until that date is multiplied by to rank it.
    pub weight: f32,
}

/// The lots in a [lane](Operation::lane), best first.
#[derive(Clone, Debug, Default)]
struct Line {
    lots: VecDeque<Waiting>,
    wafers: u64,
}

/// A lane with enough wafers to start, and a copy of its first lot for a quick scan.
#[derive(Clone, Copy, Debug)]
struct Ready {
    lane: u32,
    recipe: u32,
    first: Waiting,
}

#[derive(Clone, Debug, Default)]
struct Group {
    ready: Vec<Ready>,
    /// The longest idle comes first.
    idle: VecDeque<u32>,
}

/// The least is the best.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Rank {
    priority: Reverse<u32>,
    setup_time: Time,
    urgency: f64,
}

/// Positions in a group's lists.
#[derive(Clone, Copy)]
struct Pair {
    ready: usize,
    idle: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Queues {
    /// For each lane that has lots, its line. Most have none, and reused lines stay in the cache.
    line_of: Vec<Option<u32>>,
    lines: Vec<Line>,
    free_lines: Vec<u32>,
    groups: Vec<Group>,
}

impl Queues {
    /// No lot waits, and all tools are idle.
    pub fn new(plan: &Plan) -> Self {
        let mut groups = vec![Group::default(); plan.data.groups.len()];
        for (tool, &group) in (0..).zip(&plan.tool_groups) {
            groups[group].idle.push_back(tool);
        }
        Self { line_of: vec![None; plan.lanes], lines: Vec::new(), free_lines: Vec::new(), groups }
    }

    #[inline]
    pub fn add_lot(&mut self, operation: &Operation, recipe: &Recipe, lot: Waiting) {
        let line = *self.line_of[operation.lane as usize].get_or_insert_with(|| {
            self.free_lines.pop().unwrap_or_else(|| {
                self.lines.push(Line::default());
                self.lines.len() as u32 - 1
            })
        });
        let Line { lots, wafers } = &mut self.lines[line as usize];
        let is_ahead = |other: &Waiting| {
            (Reverse(other.priority), other.date) <= (Reverse(lot.priority), lot.date)
        };
        if lots.back().is_none_or(is_ahead) {
            lots.push_back(lot);
        } else {
            lots.insert(lots.partition_point(is_ahead), lot);
        }
        let was_ready = *wafers >= recipe.min_wafers.into();
        *wafers += u64::from(lot.wafers);
        let ready = &mut self.groups[recipe.group].ready;
        if !was_ready && *wafers >= recipe.min_wafers.into() {
            ready.push(Ready { lane: operation.lane, recipe: operation.recipe, first: lots[0] });
        } else if lots[0].slot == lot.slot
            && let Some(ready) = ready.iter_mut().find(|ready| ready.lane == operation.lane)
        {
            ready.first = lot;
        }
    }

    #[inline]
    pub fn add_tool(&mut self, group: usize, tool: u32) {
        self.groups[group].idle.push_back(tool);
    }

    /// Takes a tool out of the idle ones, and says whether it was there.
    pub fn withdraw_tool(&mut self, group: usize, tool: u32) -> bool {
        let idle = &mut self.groups[group].idle;
        idle.iter().position(|it| *it == tool).and_then(|place| idle.remove(place)).is_some()
    }

    #[inline]
    pub fn has_lot_and_tool(&self, group: usize) -> bool {
        let Group { ready, idle } = &self.groups[group];
        !ready.is_empty() && !idle.is_empty()
    }

    /// Takes out the group's best lot or batch, into `taken`, and gives its tool and its recipe.
    #[inline]
    pub fn take(
        &mut self,
        index: usize,
        plan: &Plan,
        tools: &[Tool],
        now: Time,
        taken: &mut Vec<Waiting>,
    ) -> Option<(u32, u32)> {
        if !self.has_lot_and_tool(index) {
            return None;
        }
        let (group, data) = (&mut self.groups[index], &plan.data.groups[index]);
        let best = |keeps_runs| {
            group.best_pair(&plan.recipes, tools, now, data.dispatch.by_least_setup, keeps_runs)
        };
        // If all tools waited to finish their minimum runs, the lots for these might never come.
        let is_stalled = group.idle.len() == data.tools as usize;
        let pair = best(true).or_else(|| if is_stalled { best(false) } else { None })?;

        let Ready { lane, recipe, .. } = group.ready[pair.ready];
        let Recipe { min_wafers, max_wafers, .. } = plan.recipes[recipe as usize];
        let line_of = &mut self.line_of[lane as usize];
        let line = &mut self.lines[(*line_of)? as usize];
        line.take(max_wafers, taken);
        if line.wafers >= min_wafers.into() {
            group.ready[pair.ready].first = line.lots[0];
        } else {
            group.ready.swap_remove(pair.ready);
            self.free_lines.extend(line_of.take_if(|_| line.lots.is_empty()));
        }
        Some((group.idle.remove(pair.idle)?, recipe))
    }
}

impl Line {
    /// Takes the first lot, and those after it while they fit.
    #[inline]
    fn take(&mut self, max_wafers: u32, taken: &mut Vec<Waiting>) {
        taken.clear();
        let mut wafers = 0;
        while let Some(lot) =
            self.lots.pop_front_if(|lot| wafers == 0 || wafers + lot.wafers <= max_wafers)
        {
            wafers += lot.wafers;
            taken.push(lot);
        }
        self.wafers -= u64::from(wafers);
    }
}

impl Group {
    #[inline]
    fn best_pair(
        &self,
        recipes: &[Recipe],
        tools: &[Tool],
        now: Time,
        by_least_setup: bool,
        keeps_runs: bool,
    ) -> Option<Pair> {
        let mut best: Option<(Rank, Pair)> = None;
        for (ready, Ready { recipe, first: lot, .. }) in self.ready.iter().enumerate() {
            let recipe = &recipes[*recipe as usize];
            let Some((setup_time, idle)) = self.best_tool(recipe, tools, keeps_runs) else {
                continue;
            };
            let until_date = lot.date.ticks().wrapping_sub(now.ticks()).cast_signed();
            let rank = Rank {
                priority: Reverse(lot.priority),
                setup_time: if by_least_setup { setup_time } else { Time::ZERO },
                urgency: until_date as f64 * f64::from(lot.weight),
            };
            if best.is_none_or(|(best, _)| rank < best) {
                best = Some((rank, Pair { ready, idle }));
            }
        }
        best.map(|(_, pair)| pair)
    }

    /// The least setup time of an idle tool, and the position of the first that has it.
    #[inline]
    fn best_tool(
        &self,
        recipe: &Recipe,
        tools: &[Tool],
        keeps_runs: bool,
    ) -> Option<(Time, usize)> {
        let Some(change) = &recipe.setup else { return Some((Time::ZERO, 0)) };
        let idle = self.idle.iter().map(|&tool| &tools[tool as usize]).enumerate();
        idle.filter(|(_, tool)| !(keeps_runs && tool.is_barred_from(change)))
            .map(|(place, tool)| (tool.setup_time(change), place))
            .min()
    }
}
