//! The fab as one atomic model.

use std::sync::Arc;

use devs_core::RandomStream;
use devs_core::prelude::*;

use super::agenda::{Agenda, Event};
use super::distribution::time;
use super::plan::Plan;
use super::queue::{Queues, Waiting};
use super::tool::Tool;
use super::{Cause, Distribution, FabData, Lot, Order};

/// An overloaded fab ends the run here, rather than fill the memory.
const MAX_LOTS_INSIDE: usize = 1_000_000;

/// Takes each lot along the route of its type, and hands it on unchanged.
///
/// It keeps its own agenda, so that a step costs two entries there and no message. It reports
/// `steps`, which is [`Fab::steps_done`].
#[derive(Atomic, Clone)]
#[devs(input(lot: Lot), output(done: Lot))]
pub struct Fab {
    plan: Arc<Plan>,
    floor: Floor,
}

impl Fab {
    /// An empty fab. The rates of release in `data` play no part in it.
    pub fn new(data: &FabData) -> Self {
        let plan = Plan::new(data);
        Self { floor: Floor::new(&plan), plan: Arc::new(plan) }
    }

    /// The steps that lots have begun in a tool, those of the warm-up included. Each lot of a batch
    /// counts, and a step that sampling skips does not.
    pub fn steps_done(&self) -> u64 {
        self.floor.steps_done
    }

    pub fn lots_inside(&self) -> usize {
        self.floor.lots.len() - self.floor.free_slots.len()
    }

    #[inline]
    fn next(&self) -> Next {
        if self.floor.leaving.is_empty() {
            Next::at(self.floor.agenda.next_time())
        } else {
            Next::now()
        }
    }
}

impl Behavior for Fab {
    fn start(&mut self, cx: &mut Context) -> Next {
        self.floor.schedule_outages(&self.plan, cx.now(), cx.rng());
        self.next()
    }

    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        for lot in input.lot.iter() {
            if usize::from(lot.lot_type) >= self.plan.journeys.len() {
                return Next::fail(format!("the fab has no lot type {}", lot.lot_type));
            }
            self.floor.admit(&self.plan, *lot, cx.now(), cx.rng());
        }
        if self.lots_inside() > MAX_LOTS_INSIDE {
            return Next::fail(format!(
                "the fab is overloaded: over {MAX_LOTS_INSIDE} lots are inside"
            ));
        }
        self.floor.dispatch(&self.plan, cx.now(), cx.rng());
        self.next()
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.done.extend(self.floor.leaving.iter().copied());
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        self.floor.leaving.clear();
        self.floor.advance(&self.plan, cx.now(), cx.rng());
        self.next()
    }

    fn measure(&self, measures: &mut Measures) {
        measures.report("steps", self.steps_done() as f64);
    }

    /// The steps measure what a run costs, to which the warm-up belongs.
    fn reset_measures(&mut self, _: Time) {}
}

#[derive(Clone, Debug)]
struct Inside {
    lot: Lot,
    /// The one that it waits for or is on its way to. The end of its journey is the exit.
    operation: usize,
    /// What breakdowns have added since its arrival was put on the agenda.
    held_up: Time,
}

/// All that changes in a run.
#[derive(Clone, Debug)]
struct Floor {
    agenda: Agenda,
    queues: Queues,
    tools: Vec<Tool>,
    lots: Vec<Inside>,
    free_slots: Vec<u32>,
    leaving: Vec<Lot>,
    /// Groups that may start something. They wait until all lots and tools of the instant are in.
    to_dispatch: Vec<usize>,
    /// The lots that are being started; a field to spare an allocation.
    taken: Vec<Waiting>,
    steps_done: u64,
}

impl Floor {
    fn new(plan: &Plan) -> Self {
        Self {
            agenda: Agenda::new(),
            queues: Queues::new(plan),
            tools: vec![Tool::default(); plan.tool_groups.len()],
            lots: Vec::new(),
            free_slots: Vec::new(),
            leaving: Vec::new(),
            to_dispatch: Vec::new(),
            taken: Vec::new(),
            steps_done: 0,
        }
    }

    fn schedule_outages(&mut self, plan: &Plan, now: Time, rng: &mut RandomStream) {
        let mut tools = self.tools.iter_mut();
        let mut outage = 0;
        for group in &plan.data.groups {
            for (turn, tool) in (1..=group.tools).zip(&mut tools) {
                let turn = f64::from(turn) / f64::from(group.tools);
                for calendar in &group.calendars {
                    let first = now + time(draw_first(calendar.first, turn, rng));
                    self.agenda.add(first, Event::Outage(outage));
                    outage += 1;
                }
                let maintenance = group.wafer_maintenance.iter();
                tool.due_at_wafers =
                    maintenance.map(|it| draw_first(it.first, turn, rng)).collect();
            }
        }
    }

    fn admit(&mut self, plan: &Plan, lot: Lot, now: Time, rng: &mut RandomStream) {
        let first = plan.journeys[usize::from(lot.lot_type)].start;
        let inside =
            Inside { lot, operation: sample_from(first, plan, lot, rng), held_up: Time::ZERO };
        let slot = if let Some(slot) = self.free_slots.pop() {
            self.lots[slot as usize] = inside;
            slot
        } else {
            self.lots.push(inside);
            self.lots.len() as u32 - 1
        };
        self.arrive(plan, slot, now);
    }

    fn advance(&mut self, plan: &Plan, now: Time, rng: &mut RandomStream) {
        while let Some(event) = self.agenda.take_due(now) {
            match event {
                Event::Arrival(slot) => self.arrive(plan, slot, now),
                Event::Free(tool) => self.free(plan, tool, now),
                Event::Outage(index) => self.begin_outage(plan, index, now, rng),
            }
        }
        self.dispatch(plan, now, rng);
    }

    #[inline]
    fn arrive(&mut self, plan: &Plan, slot: u32, now: Time) {
        let Inside { lot, operation, held_up } = &mut self.lots[slot as usize];
        if *held_up > Time::ZERO {
            return self.agenda.add(now + std::mem::take(held_up), Event::Arrival(slot));
        }
        if *operation == plan.journeys[usize::from(lot.lot_type)].end {
            self.leaving.push(*lot);
            return self.free_slots.push(slot);
        }
        let lot_type = &plan.data.lot_types[usize::from(lot.lot_type)];
        let operation = &plan.operations[*operation];
        let recipe = &plan.recipes[operation.recipe as usize];
        let (date, weight) = match recipe.order {
            Order::Fifo => (now, 1.0),
            Order::CriticalRatio => {
                (lot.released + time(lot_type.time_allowed), operation.per_remaining)
            }
        };
        let priority = if recipe.by_priority { lot_type.priority } else { 0 };
        let waiting = Waiting { slot, wafers: lot_type.wafers, priority, date, weight };
        self.queues.add_lot(operation, recipe, waiting);
        self.note_change(recipe.group);
    }

    #[inline]
    fn free(&mut self, plan: &Plan, tool: u32, now: Time) {
        let free_at = self.tools[tool as usize].free_at;
        if free_at > now {
            return self.agenda.add(free_at, Event::Free(tool));
        }
        let group = plan.tool_groups[tool as usize];
        self.queues.add_tool(group, tool);
        self.note_change(group);
    }

    /// Events that it delays stay on the agenda, and put themselves off when they come up.
    fn begin_outage(&mut self, plan: &Plan, outage: u32, now: Time, rng: &mut RandomStream) {
        let (index, calendar) = plan.outages[outage as usize];
        let tool = &mut self.tools[index as usize];
        let duration = calendar.duration.draw_time(rng);
        let mut next = now + calendar.gap.draw_time(rng);
        tool.free_at = tool.free_at.max(now) + duration;
        if self.queues.withdraw_tool(plan.tool_groups[index as usize], index) {
            self.agenda.add(tool.free_at, Event::Free(index));
        }
        if calendar.cause == Cause::Breakdown {
            next += duration;
            tool.halt(now, duration, |slot| self.lots[slot as usize].held_up += duration);
        }
        self.agenda.add(next, Event::Outage(outage));
    }

    #[inline]
    fn note_change(&mut self, group: usize) {
        if self.queues.has_lot_and_tool(group) {
            self.to_dispatch.push(group);
        }
    }

    fn dispatch(&mut self, plan: &Plan, now: Time, rng: &mut RandomStream) {
        while let Some(group) = self.to_dispatch.pop() {
            while let Some((tool, recipe)) =
                self.queues.take(group, plan, &self.tools, now, &mut self.taken)
            {
                self.process(plan, tool, recipe, now, rng);
            }
        }
    }

    /// Starts the lots that were taken, and settles at once where each goes next and when.
    #[inline]
    fn process(&mut self, plan: &Plan, index: u32, recipe: u32, now: Time, rng: &mut RandomStream) {
        let (tool, recipe) = (&mut self.tools[index as usize], &plan.recipes[recipe as usize]);
        let lots = self.taken.len() as u32;
        let begun = recipe.setup.as_ref().map_or(now, |change| now + tool.set_up(change, lots));
        let operation = &plan.operations[self.lots[self.taken[0].slot as usize].operation];
        let done = begun + operation.fixed + operation.drawn.draw_time(rng);

        let wafers = self.taken.iter().map(|lot| lot.wafers).sum();
        let maintenance = tool.wear(wafers, &plan.data.groups[recipe.group].wafer_maintenance, rng);
        tool.free_at = operation.interval.map_or(done, |interval| begun + interval) + maintenance;
        self.agenda.add(tool.free_at, Event::Free(index));

        tool.load(self.taken.iter().map(|lot| lot.slot), now, done);
        for &Waiting { slot, .. } in &self.taken {
            let transport = self.lots[slot as usize].move_on(plan, rng);
            self.agenda.add(done + transport, Event::Arrival(slot));
        }
        self.steps_done += u64::from(lots);
    }
}

impl Inside {
    /// Chooses the next operation, and gives the time to get there.
    #[inline]
    fn move_on(&mut self, plan: &Plan, rng: &mut RandomStream) -> Time {
        let done = &plan.operations[self.operation];
        let rework = done.rework.as_ref().filter(|rework| rng.random::<f64>() < rework.chance);
        let next = rework.map_or(self.operation + 1, |rework| rework.back_to);
        self.operation = sample_from(next, plan, self.lot, rng);
        if self.operation == plan.journeys[usize::from(self.lot.lot_type)].end {
            return Time::ZERO;
        }
        let transport = plan.transport(done.location, plan.operations[self.operation].location);
        transport.map_or(Time::ZERO, |time| time.draw_time(rng))
    }
}

/// When an outage first comes to a tool. A group has only one value for this, and a constant would
/// stop all its tools together for ever after. So they take turns, evenly up to that value.
fn draw_first(first: Distribution, turn: f64, rng: &mut RandomStream) -> f64 {
    match first {
        Distribution::Constant(last) => turn * last,
        random => random.draw(rng),
    }
}

/// The first operation from `first` on that the lot does not skip, or the end of its journey.
#[inline]
fn sample_from(first: usize, plan: &Plan, lot: Lot, rng: &mut RandomStream) -> usize {
    let end = plan.journeys[usize::from(lot.lot_type)].end;
    let is_made = |&operation: &usize| {
        let chance = plan.operations[operation].chance;
        chance >= 1.0 || rng.random::<f64>() < chance
    };
    (first..end).find(is_made).unwrap_or(end)
}
