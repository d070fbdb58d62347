//! The machines of the methods that pass jobs, without ports or a simulator.
//!
//! The generator's trials have only records of jobs, and no types. They run here, through the same
//! field reader, tables and rules as a compiled model, so what passes a trial is what ships. A model that
//! stands in for a program runs here too.

use std::sync::Arc;

use super::class_cache::{ClassCache, ClassNumbers};
use super::delay::Timers;
use super::fitted::AnyTables;
use super::flow::Fifo;
use super::gauges::Panel;
use super::jobs::{Entering, Station, Trees, Watch};
use super::monitor::{Alarms, Frame, Monitor};
use super::sojourn::{Holder, Sojourns};
use super::{RuleContext, Source, unsound};
use crate::kernel::model::lumping::Lumping;
use crate::kernel::model::step::Place;
use crate::lumping::lump::fields::{Leaf, Picker, Sink};
use crate::lumping::lump::hooks::Hooks;
use crate::lumping::lump::v3::Week;
use crate::lumping::lump::v4::Gauges;
use crate::lumping::lump::{Method, v1};
use crate::support::error::Result;
use crate::support::random::RandomStream;
use crate::support::time::Time;

/// What an observer recorded of a job as it entered.
#[derive(Clone, Copy, Debug)]
pub struct RecordedJob<'a> {
    /// The index of its input.
    pub port: usize,
    /// A number that is the same for all jobs of its class, and the name of that class.
    pub class: (u32, &'a str),
    /// The hash of each field's path, and its value.
    pub fields: &'a [(u64, f64)],
}

impl Entering for RecordedJob<'_> {
    #[inline]
    fn port(&self) -> usize {
        self.port
    }

    #[inline]
    fn class(&self, cache: &mut ClassCache, numbers: &ClassNumbers) -> Option<u32> {
        cache.number(u64::from(self.class.0) << 32, numbers, || self.class.1.to_owned())
    }

    #[inline]
    fn read(&self, picker: &mut Picker<'_>) {
        self.fields.iter().for_each(|(key, value)| picker.leaf(*key, Leaf::Real(*value)));
    }
}

/// How a job has left: `flow` and `delay` know only outputs, and trees also outcomes.
#[derive(Clone, Copy, Debug)]
pub enum WayOut {
    /// By the output with this index.
    Port(u32),
    /// By the exit with this index.
    Exit(u8),
    /// It has only passed the milestone with this number.
    Milestone(u8),
}

/// A lumped model that takes [`RecordedJob`]s, and knows them by numbers that the caller gives.
#[derive(Clone, Debug)]
pub struct Portless {
    rules: AnyRules,
    week: Option<Week>,
    /// When the next jobs leave, on the caller's clock.
    next: Time,
    cache: ClassCache,
    monitor: Monitor,
    random: RandomStream,
    lookout: Option<Lookout>,
}

/// What tells whether a run has left its frame. Trials do without.
#[derive(Clone, Debug)]
struct Lookout {
    shared: Arc<(Frame, Panel, Vec<String>)>,
    watch: Watch,
    /// The first arrival and the last.
    span: Option<[Time; 2]>,
}

#[derive(Clone, Debug)]
enum AnyRules {
    Flow(Arc<Sojourns>, Fifo<u32>),
    Delay(Arc<Sojourns>, Timers<u32>),
    Trees(Arc<Trees>, Box<Station>),
}

impl Portless {
    /// An empty model.
    ///
    /// # Errors
    /// If the tables are unsound, or of a method that does not pass jobs.
    pub fn new(tables: AnyTables<'_>, method: Method) -> Result<Self> {
        let of_trees = |trees: Trees| {
            let station = Box::new(Station::new(&trees.forest));
            AnyRules::Trees(Arc::new(trees), station)
        };
        let rules = match tables {
            AnyTables::Passage(tables) if method == Method::Flow => {
                AnyRules::Flow(Arc::new(tables.prepare()?), Fifo::default())
            }
            AnyTables::Passage(tables) => {
                AnyRules::Delay(Arc::new(tables.prepare()?), Timers::default())
            }
            AnyTables::Jobs(tables) => of_trees(Trees::new(tables)?),
            AnyTables::Logged(tables) => of_trees(Trees::of_log(&tables)?),
            AnyTables::Automaton(..) | AnyTables::Signals(_) => {
                return Err(unsound("they take no jobs"));
            }
        };
        let (cache, monitor, random) =
            (ClassCache::default(), Monitor::new(0), RandomStream::from_key(0));
        Ok(Self { rules, week: None, next: Time::INFINITY, cache, monitor, random, lookout: None })
    }

    /// Has it watch its frame as a compiled model does, for [`Portless::lumping`].
    #[must_use]
    pub fn watching(self, frame: v1::Frame<'_>, gauges: &Gauges) -> Self {
        let (watch, rates) = match &self.rules {
            // The tables of trees have a band in place of the observed rates.
            AnyRules::Trees(trees, _) => (trees.watch(), Frame::default()),
            _ => (Watch::default(), Frame::new(frame)),
        };
        let inputs = frame.inputs.iter().map(|(name, _)| (*name).to_owned()).collect();
        let shared = Arc::new((rates, Panel::new(gauges, Hooks::default()), inputs));
        let lookout = Some(Lookout { shared, watch, span: None });
        Self { lookout, monitor: Monitor::new(frame.inputs.len()), ..self }
    }

    /// Adds the alarms of a model that is watching, over the time in which jobs came.
    pub fn lumping(&self, lumping: Lumping) -> Lumping {
        let Some(Lookout { shared, watch, span: Some([first, last]) }) = &self.lookout else {
            return lumping;
        };
        let ((frame, panel, inputs), span) = (&**shared, (*last - *first).as_f64());
        let mut alarms = Alarms { lumping, span, counts_working_time: false, has_gauges: true };
        self.monitor.check_frame(frame, &mut alarms);
        if let AnyRules::Trees(trees, station) = &self.rules {
            trees.check_frame(watch, station, &mut alarms);
        }
        let inputs: Vec<_> = inputs.iter().map(String::as_str).collect();
        panel.check(&self.monitor.sampler, &inputs, &mut alarms);
        alarms.lumping
    }

    /// A copy with the random numbers of a model that is simulated alone with this seed. With a
    /// calendar, its tables count working time.
    #[must_use]
    pub fn started(&self, seed: u64, week: Option<&Week>) -> Self {
        let random = RandomStream::from_key(Place::root(seed, 0).key);
        Self { random, week: week.cloned(), ..self.clone() }
    }

    /// Lets a job enter under a number. All that are due by now must have been released.
    ///
    /// # Errors
    /// If the job lacks a field that a model from a log needs.
    #[inline]
    pub fn arrive(&mut self, now: Time, number: u32, job: &RecordedJob<'_>) -> Result<()> {
        let Self { rules, cache, monitor, random, lookout, .. } = self;
        let mut watch = lookout.as_mut().map(|Lookout { shared, watch, span }| {
            *span = Some([span.map_or(now, |[first, _]| first), now]);
            monitor.received[job.port] += 1;
            shared.1.count(job.port, &|picker| job.read(picker), now, &mut monitor.sampler);
            watch
        });
        let working = self.week.as_ref().map_or(now, |week| week.working(now));
        let mut class =
            |tables: &Sojourns| job.class(cache, &tables.classes).unwrap_or(v1::ANY_JOB);
        let (inside, most) = match rules {
            AnyRules::Flow(tables, holder) => {
                holder.admit(number, class(tables), working, tables, random);
                (holder.inside(), tables.most_inside)
            }
            AnyRules::Delay(tables, holder) => {
                holder.admit(number, class(tables), working, tables, random);
                (holder.inside(), tables.most_inside)
            }
            AnyRules::Trees(trees, station) => {
                let mut step = RuleContext { now: working, random, monitor };
                let note = |index, value, was_observed| {
                    watch.iter_mut().for_each(|watch| watch.value(index, value, was_observed));
                };
                trees.read(job, cache, &mut step, station.features(&trees.forest), note)?;
                let found = station.inside();
                let held = station.arrive(number, working, &trees.forest, step.random);
                watch.into_iter().for_each(|watch| watch.arrival(held.kind, found));
                (station.inside(), trees.limits.band.most_inside)
            }
        };
        self.schedule(now);
        if inside as u64 > most { self.monitor.crowded(most) } else { Ok(()) }
    }

    /// Sets the levels of an input, given the hash of each field's path and its value.
    ///
    /// # Errors
    /// As a compiled model would fail.
    pub fn set_levels(&mut self, now: Time, port: usize, fields: &[(u64, f64)]) -> Result<()> {
        let Self { rules: AnyRules::Trees(trees, station), monitor, random, lookout, .. } = self
        else {
            return Ok(());
        };
        let read =
            |picker: &mut Picker<'_>| RecordedJob { port, class: (0, ""), fields }.read(picker);
        lookout.iter().for_each(|it| it.shared.1.compare(port as u32, &read, &mut monitor.sampler));
        let note = |index, value, was_observed| {
            lookout.iter_mut().for_each(|it| it.watch.value(index, value, was_observed));
        };
        trees.set_levels(station, (port, read), &mut RuleContext { now, random, monitor }, note)?;
        self.schedule(now);
        Ok(())
    }

    /// How many arrivals have met something that was never observed.
    pub fn unseen(&self) -> u64 {
        self.monitor.unseen
    }

    /// When the next jobs leave.
    #[inline]
    pub fn next_departure(&self) -> Time {
        self.next
    }

    /// Lets those jobs leave.
    #[inline]
    pub fn release(&mut self, mut left: impl FnMut(u32, WayOut)) {
        let now = self.week.as_ref().map_or(self.next, |week| week.working(self.next));
        match &mut self.rules {
            AnyRules::Flow(tables, holder) => {
                holder.each_leaving(|port, job| left(*job, WayOut::Port(port)));
                holder.release(now, tables, &mut self.random);
            }
            AnyRules::Delay(tables, holder) => {
                holder.each_leaving(|port, job| left(*job, WayOut::Port(port)));
                holder.release(now, tables, &mut self.random);
            }
            AnyRules::Trees(trees, station) => {
                station.each_leaving(|job| {
                    let stage = trees.after_milestone(job.exit);
                    left(
                        job.slot,
                        stage.map_or(WayOut::Exit(job.exit), |stage| WayOut::Milestone(stage - 1)),
                    );
                });
                station.release(now, &trees.forest, drop);
            }
        }
        self.schedule(self.next);
    }

    #[inline]
    fn schedule(&mut self, now: Time) {
        let next = match &self.rules {
            AnyRules::Flow(_, holder) => holder.next_departure(),
            AnyRules::Delay(_, holder) => holder.next_departure(),
            AnyRules::Trees(_, station) => station.next_departure(),
        };
        self.next = self.week.as_ref().map_or(next, |week| week.real(next).max(now));
    }
}
