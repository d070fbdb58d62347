//! What runs inside a lumped model: the rules of each method, on tables that instances share.

mod automaton;
mod class_cache;
mod delay;
mod fitted;
mod flow;
mod gauges;
pub(crate) mod jobs;
mod members;
mod monitor;
mod outline;
mod phase;
mod population;
mod portless;
pub(crate) mod rows;
pub(crate) mod signals;
mod single_message;
mod sojourn;

use std::any::{Any, TypeId};
use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub use delay::Delay;
pub use fitted::{AnyTables, Lumped};
pub use flow::Flow;
pub use gauges::Sampler;
pub use phase::Phase;
pub use population::Population;
pub use portless::{Portless, RecordedJob, WayOut};
pub use sojourn::MAX_INSIDE_INDEX;

use super::hooks::Hooks;
use super::v3::{Cyclic, Week};
use super::v4::{Gauges, Watched};
use super::{Method, Unseen, fingerprint, v1};
use crate::kernel::model::lumping::{Lumping, Outline};
use crate::kernel::model::{Behavior, Context, Inputs, Model, Next, Outputs};
use crate::kernel::port::{Ports, set};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::random::RandomStream;
use crate::support::time::Time;
use gauges::Panel;
use monitor::{Alarms, Frame, Monitor};

/// The state and the transitions of one method's models, for a base model `B`.
pub trait Rules<B: Model>: Clone + Default + fmt::Debug + 'static {
    /// The tables in the form that is fastest to run.
    type Tables: Default + 'static;

    fn method(tables: &Self::Tables) -> Method;
    fn start(&mut self, tables: &Self::Tables, step: &mut RuleContext) -> Result<Time>;
    fn output(&self, tables: &Self::Tables, out: &mut B::Outputs);
    fn internal(&mut self, tables: &Self::Tables, step: &mut RuleContext) -> Result<Time>;
    fn external(
        &mut self,
        tables: &Self::Tables,
        input: &B::Inputs,
        elapsed: Time,
        step: &mut RuleContext,
    ) -> Result<Time>;

    /// The number of states.
    fn states(tables: &Self::Tables) -> usize;
    /// Raises the alarms that the monitor cannot see.
    fn check_frame(&self, _tables: &Self::Tables, _alarms: &mut Alarms) {}
    /// The state map, so that a lumped model can be lumped again.
    fn kept(&self) -> Vec<u32>;
    /// Rebuilds what is not stored, and tells whether what is stored fits the tables.
    fn revive(&mut self, tables: &Self::Tables) -> bool;
}

/// What a transition works with, beside its state and its tables.
#[derive(Debug)]
pub struct RuleContext<'a> {
    now: Time,
    random: &'a mut RandomStream,
    monitor: &'a mut Monitor,
}

impl<'a> RuleContext<'a> {
    #[inline(always)]
    fn new<T>(shared: &Shared<T>, monitor: &'a mut Monitor, cx: &'a mut Context) -> Self {
        Self { now: shared.working(cx.now()), random: cx.rng(), monitor }
    }

    /// A copy for a call that is not inlined, so that the original can stay in registers.
    #[inline(always)]
    fn apart(&mut self) -> RuleContext<'_> {
        RuleContext { now: self.now, random: self.random, monitor: self.monitor }
    }
}

/// Tables as generated source has them, which can be made ready to run as `T`.
pub trait Source<T>: fmt::Debug + Serialize {
    /// What was observed.
    fn frame(&self) -> v1::Frame<'_>;
    /// Checks the tables and builds their fast form.
    fn prepare(&self) -> Result<T>;
    /// Sums up tables that have been checked.
    fn outline(&self) -> Option<Outline> {
        None
    }
    /// The calendar, if the tables count working time.
    fn week(&self) -> Option<&Week> {
        None
    }
    /// The gauges of the frame, and what reads the jobs for them.
    fn gauges(&self) -> Option<(&Gauges, Hooks)> {
        None
    }
}

impl<T, S: Source<T>> Source<T> for Watched<'_, S> {
    fn frame(&self) -> v1::Frame<'_> {
        self.0.frame()
    }

    fn prepare(&self) -> Result<T> {
        self.0.prepare()
    }

    fn outline(&self) -> Option<Outline> {
        self.0.outline()
    }

    fn gauges(&self) -> Option<(&Gauges, Hooks)> {
        Some((self.1, self.2.0(Hooks::default())))
    }
}

impl<T, S: Source<T>> Source<T> for Cyclic<S> {
    fn frame(&self) -> v1::Frame<'_> {
        self.0.frame()
    }

    fn prepare(&self) -> Result<T> {
        self.0.prepare()
    }

    fn outline(&self) -> Option<Outline> {
        self.0.outline()
    }

    fn week(&self) -> Option<&Week> {
        Some(&self.1)
    }
}

/// All that the instances of one lumped model share.
#[derive(Debug)]
struct Shared<T> {
    tables: T,
    frame: Frame,
    /// Tells a checkpoint of these tables from one of a model that was fitted anew.
    fingerprint: u64,
    /// Why the tables cannot be used. The model's start then fails.
    problem: Option<Error>,
    outline: Option<Arc<Outline>>,
    week: Option<Box<Week>>,
    panel: Option<Box<Panel>>,
}

impl<T> Shared<T> {
    /// The time as the rules count it.
    #[inline(always)]
    fn working(&self, now: Time) -> Time {
        self.week.as_ref().map_or(now, |week| week.working(now))
    }

    /// What the rules have answered, on the simulator's clock.
    #[inline(always)]
    fn answer(&self, next: Result<Time>, now: Time) -> Next {
        let real = |next| self.week.as_ref().map_or(next, |week| week.real(next).max(now));
        next.map(real).map_or_else(Next::from, Next::at)
    }
}

/// A lumped model of `B` that follows the rules `R`.
#[derive(crate::Atomic)]
#[devs(like = B)]
pub struct Machine<B: Model, R: Rules<B>> {
    shared: Arc<Shared<R::Tables>>,
    #[devs(keep = R::kept)]
    state: R,
    monitor: Monitor,
    /// The levels that it is given as it starts.
    preset: Option<Box<B::Inputs>>,
}

impl<B: Model, R: Rules<B>> Machine<B, R> {
    fn new(source: &impl Source<R::Tables>) -> Self {
        Self::sharing(Arc::new(Self::share(source)))
    }

    /// A model on generated tables, which are prepared once for each thread.
    pub fn of_static<S: Source<R::Tables>>(source: &'static S) -> Self {
        thread_local!(static PREPARED: RefCell<HashMap<(usize, TypeId), Box<dyn Any>>> = RefCell::default());
        let key = (std::ptr::from_ref(source).addr(), TypeId::of::<Self>());
        let known = PREPARED.with_borrow(|prepared| prepared.get(&key)?.downcast_ref().cloned());
        Self::sharing(known.unwrap_or_else(|| {
            let shared = Arc::new(Self::share(source));
            PREPARED
                .with_borrow_mut(|prepared| prepared.insert(key, Box::new(Arc::clone(&shared))));
            shared
        }))
    }

    fn share(source: &impl Source<R::Tables>) -> Shared<R::Tables> {
        let (frame, fingerprint) = (Frame::new(source.frame()), fingerprint::of(source));
        let prepared = monitor::check_ports::<B>(source.frame()).and_then(|()| source.prepare());
        let has_outline = cfg!(feature = "report") && prepared.is_ok();
        Shared {
            outline: has_outline.then(|| source.outline()).flatten().map(Arc::new),
            week: source.week().cloned().map(Box::new),
            panel: source.gauges().map(|(gauges, hooks)| Box::new(Panel::new(gauges, hooks))),
            problem: prepared.as_ref().err().cloned(),
            tables: prepared.unwrap_or_default(),
            frame,
            fingerprint,
        }
    }

    fn sharing(shared: Arc<Shared<R::Tables>>) -> Self {
        Self {
            shared,
            state: R::default(),
            monitor: Monitor::new(B::Inputs::NAMES.len()),
            preset: None,
        }
    }

    /// Makes a model that has just been made count working time.
    fn following(mut self, week: &Week) -> Self {
        if let Some(shared) = Arc::get_mut(&mut self.shared) {
            shared.week = Some(Box::new(week.clone()));
        }
        self
    }

    /// Gives a model that has just been made the gauges of its frame.
    fn watching(mut self, gauges: &Gauges, hooks: Hooks) -> Self {
        if let Some(shared) = Arc::get_mut(&mut self.shared) {
            shared.panel = Some(Box::new(Panel::new(gauges, hooks)));
        }
        self
    }

    /// Says what to do on meeting something that was never observed.
    #[must_use]
    pub fn on_unseen(mut self, unseen: Unseen) -> Self {
        self.monitor.policy = unseen;
        self
    }

    /// Gives it the levels that `send` sends, as it starts, with which it is valid up to this rate of jobs.
    /// Generated source calls this.
    #[must_use]
    pub fn preset(mut self, highest_rate: f64, send: impl FnOnce(&mut B::Inputs)) -> Self {
        let mut levels = Box::<B::Inputs>::default();
        send(&mut levels);
        self.monitor.highest_rate = Some(highest_rate);
        Self { preset: Some(levels), ..self }
    }

    /// The state map.
    pub fn kept(&self) -> Vec<u32> {
        self.state.kept()
    }

    /// Stores the state without the tables.
    ///
    /// # Errors
    /// If the serializer fails.
    pub fn save<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error>
    where
        R: Serialize,
    {
        (self.shared.fingerprint, &self.state, &self.monitor).serialize(serializer)
    }

    /// Takes up a stored state. `source` is what this model was made from.
    ///
    /// # Errors
    /// If it was stored with other tables.
    pub fn restore<'de, D: Deserializer<'de>>(
        self,
        source: &impl Source<R::Tables>,
        deserializer: D,
    ) -> Result<Self, D::Error>
    where
        R: Deserialize<'de>,
    {
        let (stored, mut state, monitor) = <(u64, R, Monitor)>::deserialize(deserializer)?;
        if let Some(problem) = &self.shared.problem {
            return Err(D::Error::custom(problem));
        }
        if (stored != self.shared.fingerprint && stored != fingerprint::of_debug_text(source))
            || !state.revive(&self.shared.tables)
            || !monitor.fits::<B>()
            || self.shared.panel.as_ref().is_some_and(|panel| !panel.fits(&monitor.sampler))
        {
            return Err(D::Error::custom(
                "the lumped model was stored with other tables or code than it has now",
            ));
        }
        Ok(Self { state, monitor, ..self })
    }
}

impl<B: Model, R: Rules<B>> Behavior for Machine<B, R> {
    fn start(&mut self, cx: &mut Context) -> Next {
        let (shared, now) = (&*self.shared, cx.now());
        self.monitor.start = shared.working(now);
        match &self.shared.problem {
            Some(problem) => problem.clone().into(),
            None => {
                let mut step = RuleContext::new(shared, &mut self.monitor, cx);
                let next = self.state.start(&shared.tables, &mut step);
                let preset = |next| match &self.preset {
                    Some(levels) => {
                        self.state.external(&shared.tables, levels, Time::ZERO, &mut step)
                    }
                    None => Ok(next),
                };
                shared.answer(next.and_then(preset), now)
            }
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn output(&self, out: &mut Outputs<Self>) {
        self.state.output(&self.shared.tables, out);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn internal(&mut self, cx: &mut Context) -> Next {
        self.monitor.transitions += 1;
        let (shared, now) = (&*self.shared, cx.now());
        let mut step = RuleContext::new(shared, &mut self.monitor, cx);
        shared.answer(self.state.internal(&shared.tables, &mut step), now)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        self.monitor.transitions += 1;
        let (shared, now, elapsed) = (&*self.shared, cx.now(), cx.elapsed());
        let mut step = RuleContext::new(shared, &mut self.monitor, cx);
        let next = self.state.external(&shared.tables, input, elapsed, &mut step);
        // Counted last: after a write to the heap, the messages would have to be loaded anew.
        set::count_messages(input, &mut self.monitor.received);
        if let Some(panel) = &shared.panel {
            panel.watch(input, now, &mut self.monitor.sampler);
        }
        shared.answer(next, now)
    }

    fn __lumping(&self, now: Time) -> Option<Lumping> {
        let (Shared { tables, frame, outline, week, panel, .. }, now) =
            (&*self.shared, self.shared.working(now));
        let counts = [self.monitor.transitions, self.monitor.unseen];
        let lumping = Lumping::__new(R::method(tables).name(), R::states(tables), counts);
        let span = (now - self.monitor.start).as_f64();
        let mut alarms = Alarms {
            lumping,
            span,
            counts_working_time: week.is_some(),
            has_gauges: panel.is_some(),
        };
        self.monitor.check_frame(frame, &mut alarms);
        self.state.check_frame(tables, &mut alarms);
        panel
            .iter()
            .for_each(|panel| panel.check(&self.monitor.sampler, B::Inputs::NAMES, &mut alarms));
        Some(Lumping { outline: outline.clone(), ..alarms.lumping })
    }
}

/// When an event is due that follows after `hold`. It stays finite, so it is never lost in silence.
#[inline]
fn due_after(now: Time, hold: Time) -> Time {
    (now + hold).min(Time::MAX)
}

#[cold]
fn unsound(what: &str) -> Error {
    Error::new(
        ErrorKind::Format,
        format_args!("the lumped model's tables are unsound: {what}; generate it again"),
    )
}

/// The part of `len` items that starts at `first` and holds `count`, which must be at least one.
fn checked_span(first: u32, count: u32, len: usize) -> Result<()> {
    if count > 0 && first as usize + count as usize <= len {
        Ok(())
    } else {
        Err(unsound("samples are missing"))
    }
}

/// For each weight, the highest 32-bit random number that chooses it.
fn thresholds(weights: impl Iterator<Item = u64> + Clone) -> impl Iterator<Item = u32> {
    let total: u128 = weights.clone().map(|weight| u128::from(weight.max(1))).sum();
    weights.scan(0, move |sum: &mut u128, weight| {
        *sum += u128::from(weight.max(1));
        Some((*sum * u128::from(u32::MAX) / total) as u32)
    })
}

/// One of `count` equally likely indices, from the low half of `random`.
#[inline]
fn pick(random: u64, count: u32) -> u32 {
    (((random & 0xffff_ffff) * u64::from(count)) >> 32) as u32
}

impl<B: Model, R: Rules<B>> Clone for Machine<B, R> {
    fn clone(&self) -> Self {
        Self {
            shared: Arc::clone(&self.shared),
            state: self.state.clone(),
            monitor: self.monitor.clone(),
            preset: self.preset.clone(),
        }
    }
}

impl<B: Model, R: Rules<B>> fmt::Debug for Machine<B, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.state.fmt(f)
    }
}
