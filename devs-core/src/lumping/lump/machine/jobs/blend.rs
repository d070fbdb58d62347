//! A model between several that were fitted by `tree`, each at other values of the parameters.
//!
//! Every job goes through all of them, with the same random numbers, and takes the weighted mean of
//! their times. That interpolates each quantile, where choosing one model by chance would add the
//! difference between the models to the spread.
//!
//! Each model has a clock of its own, on which jobs come at the rate that it was observed at. So none
//! is ever asked about a load that it has not seen.

use std::any::Any;
use std::sync::Arc;

use rand::RngExt;

use super::super::class_cache::ClassCache;
use super::super::monitor::{Alarms, Frame};
use super::super::{Machine, RuleContext, Rules, Shared, due_after};
use super::{Arrived, ByTrees, Held, JobTables, Load, Slots, Station, no_way_out};
use crate::kernel::model::Model;
use crate::kernel::port::set::BagVisitor;
use crate::kernel::port::{Bag, Message, Ports};
use crate::lumping::lump::Method;
use crate::modelling::blocks::timers::{Timer, Timers};
use crate::support::error::Result;
use crate::support::time::Time;

/// A model, its weight, and the rate at which it was observed.
type Weighted<'a, B> = (&'a Machine<B, ByTrees<B>>, f64, f64);

/// The rules of a blend for the base model `B`.
pub(crate) type Blend<B> = Blending<<B as Model>::Inputs>;

#[derive(Debug, Default)]
pub struct BlendTables<I, O> {
    /// The heaviest first.
    parts: Vec<Part<I, O>>,
    /// The rate of jobs to expect.
    rate: f64,
}

#[derive(Debug)]
struct Part<I, O> {
    shared: Arc<Shared<JobTables<I, O>>>,
    weight: f64,
    /// How fast its clock runs.
    pace: f64,
    is_memoryless: bool,
    /// Whether it needs the same fields as the part before it, so that a job is read once for both.
    reads_as_previous: bool,
}

impl<B: Model> Machine<B, Blend<B>> {
    /// Blends models, each given with its weight and its observed rate of jobs, for jobs at `rate`.
    /// There is none unless all know a job's departure as it enters.
    #[cfg_attr(not(feature = "experiment"), allow(dead_code))]
    pub(crate) fn blending(models: &[Weighted<'_, B>], rate: f64) -> Option<Self> {
        let part = |(model, weight, observed): &Weighted<'_, B>| {
            let shared = Arc::clone(&model.shared);
            let applies = shared.problem.is_none() && shared.tables.trees.forest.settles_on_entry();
            let is_memoryless = shared.tables.trees.forest.is_memoryless();
            applies.then(|| Part {
                shared,
                weight: *weight,
                pace: rate / observed,
                is_memoryless,
                reads_as_previous: false,
            })
        };
        let mut parts = models.iter().map(part).collect::<Option<Vec<_>>>()?;
        parts.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        for index in 1..parts.len() {
            let [before, own] =
                [index - 1, index].map(|index| &parts[index].shared.tables.trees.features);
            parts[index].reads_as_previous = own.picks_as(before);
        }
        let (tables, frame) = (BlendTables { parts, rate }, Frame::default());
        Some(Self::sharing(Arc::new(Shared {
            week: None,
            panel: None,
            tables,
            frame,
            fingerprint: 0,
            problem: None,
            outline: None,
        })))
    }
}

/// The state of a blend whose inputs are `P`.
#[derive(Clone, Debug, Default)]
pub struct Blending<P: Ports> {
    stations: Vec<(Station, ClassCache)>,
    /// What each part made of the latest job, and the ticks that it would stay there.
    draws: Vec<(Held, f64)>,
    fields: Vec<f64>,
    /// The blended departures in the lanes of the heaviest part, so that jobs keep their order.
    lanes: Load,
    slots: Slots<P>,
    /// Each job with the part whose exit it takes.
    timers: Timers<(Held, usize)>,
    admitted: u64,
}

impl<B: Model> Rules<B> for Blending<B::Inputs> {
    type Tables = BlendTables<B::Inputs, B::Outputs>;

    fn method(_: &Self::Tables) -> Method {
        Method::Tree
    }

    fn start(&mut self, tables: &Self::Tables, _: &mut RuleContext) -> Result<Time> {
        let forests = || tables.parts.iter().map(|part| &part.shared.tables.trees.forest);
        *self = Self {
            stations: forests()
                .map(|forest| (Station::new(forest), ClassCache::default()))
                .collect(),
            lanes: forests().next().map(|forest| Load::new(&forest.layout)).unwrap_or_default(),
            ..Self::default()
        };
        Ok(Time::INFINITY)
    }

    fn output(&self, tables: &Self::Tables, out: &mut B::Outputs) {
        self.timers.each_earliest(|(job, part)| {
            tables.parts[*part].shared.tables.send(job, &self.slots, self.timers.due(), out);
        });
    }

    fn internal(&mut self, _: &Self::Tables, _: &mut RuleContext) -> Result<Time> {
        self.timers.pop_earliest(|timer| self.slots.release(timer.item.0.slot));
        Ok(self.timers.due())
    }

    fn external(
        &mut self,
        tables: &Self::Tables,
        input: &B::Inputs,
        _: Time,
        step: &mut RuleContext,
    ) -> Result<Time> {
        let mut admit = Admit::<B> { rules: self, tables, step: step.apart(), result: Ok(()) };
        input.__visit(&mut admit);
        admit.result?;
        Ok(self.timers.due())
    }

    fn states(tables: &Self::Tables) -> usize {
        tables.parts.iter().map(|part| part.shared.tables.trees.forest.leaves()).sum()
    }

    fn check_frame(&self, tables: &Self::Tables, alarms: &mut Alarms) {
        alarms.check_rate("of jobs", self.admitted, (tables.rate, tables.rate));
    }

    fn kept(&self) -> Vec<u32> {
        vec![self.timers.len() as u32]
    }

    fn revive(&mut self, _: &Self::Tables) -> bool {
        false
    }
}

struct Admit<'a, B: Model> {
    rules: &'a mut Blend<B>,
    tables: &'a BlendTables<B::Inputs, B::Outputs>,
    step: RuleContext<'a>,
    result: Result<()>,
}

impl<B: Model> BagVisitor for Admit<'_, B> {
    fn bag<T: Message>(&mut self, port: usize, bag: &Bag<T>) {
        for job in bag {
            let slot = self.rules.slots.keep(port, job);
            if let Err(error) = self.draw(port, slot, job).and_then(|()| self.schedule(port)) {
                self.result = Err(error);
            }
        }
    }
}

impl<B: Model> Admit<'_, B> {
    fn draw(&mut self, port: usize, slot: u32, job: &dyn Any) -> Result<()> {
        let (Blending { stations, draws, fields, slots, .. }, step) =
            (&mut *self.rules, &mut self.step);
        draws.clear();
        for (part, (station, cache)) in self.tables.parts.iter().zip(stations) {
            let (tables, forest) = (&part.shared.tables, &part.shared.tables.trees.forest);
            let job =
                Arrived::<B> { port, job, kept: &slots.jobs[slot as usize], hooks: &tables.hooks };
            let values = station.features(forest);
            if !part.reads_as_previous {
                fields.resize(values.len(), f64::NAN);
                tables.trees.features.pick(&job, fields);
            }
            values.iter_mut().zip(&*fields).for_each(|(value, field)| *value = *field);
            tables.trees.encode(&job, cache, step, values, |_, _, _| ())?;
            let (held, ticks) = if part.is_memoryless {
                station.quote(slot, forest, &mut step.random.clone())
            } else {
                let now =
                    Time::from_ticks((step.now.ticks() as f64 * part.pace) as u64).min(Time::MAX);
                while station.next_departure() <= now {
                    station.release(station.next_departure(), forest, drop);
                }
                let (held, due) = station.admit(slot, now, forest, &mut step.random.clone());
                (held, due.map_or(0, |due| (due - now).ticks()))
            };
            draws.push((held, ticks as f64));
        }
        Ok(())
    }

    /// The exit is that of one part, chosen by weight, and the time a mean over those that agree on it.
    fn schedule(&mut self, port: usize) -> Result<()> {
        let (Blending { stations, draws, lanes, slots, timers, admitted, .. }, parts) =
            (&mut *self.rules, &self.tables.parts);
        // A station takes at most two numbers, and all have had these.
        let [_, _, mut chance] = self.step.random.random::<[f64; 3]>();
        let is_chosen = |part: &Part<_, _>| {
            chance -= part.weight;
            chance < 0.0
        };
        let chosen = parts.iter().position(is_chosen).unwrap_or(0);
        let exit = |part: usize| &parts[part].shared.tables.exits[usize::from(draws[part].0.exit)];
        let (job, serial) = (draws[chosen].0, std::mem::replace(admitted, *admitted + 1));
        if !exit(chosen).takes[port] {
            return Err(no_way_out(B::Inputs::NAMES[port]));
        }
        if exit(chosen).port.is_none() {
            slots.release(job.slot);
            return Ok(());
        }
        let agrees = |part: &usize| exit(*part).port == exit(chosen).port;
        let (weight, ticks) =
            (0..parts.len()).filter(agrees).fold((0.0, 0.0), |(weight, ticks), part| {
                (weight + parts[part].weight, ticks + parts[part].weight * draws[part].1)
            });
        let mut due = due_after(self.step.now, Time::from_ticks((ticks / weight).round() as u64));
        if agrees(&0) && !parts[0].is_memoryless {
            let (forest, Held { kind, exit, .. }) =
                (&parts[0].shared.tables.trees.forest, draws[0].0);
            lanes.features(&forest.layout).copy_from_slice(stations[0].0.features(forest));
            let [_, last_in_lane, _] = lanes.turn(&forest.layout, self.step.now, kind, exit);
            due = due.max(last_in_lane);
            lanes.schedule(&forest.layout, kind, exit, due);
        }
        timers.push(Timer { due, serial, item: (job, chosen) });
        Ok(())
    }
}
