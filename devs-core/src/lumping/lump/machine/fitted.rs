use std::fmt;

use super::jobs::{Blend, ByTrees};
use super::signals::BySteps;
use super::{Delay, Flow, Machine, Phase, Population};
use crate::kernel::model::lumping::Lumping;
use crate::kernel::model::{Behavior, Context, Inputs, Model, Next, Outputs};
use crate::kernel::port::StorablePorts;
use crate::lumping::lump::{Method, Unseen, v1, v2, v3, v4};
use crate::support::time::Time;

/// The tables of any machine, in the form that generated source has.
#[derive(Clone, Copy, Debug)]
pub enum AnyTables<'a> {
    /// Of `phase`, or of `population` with this many members.
    Automaton(&'a v1::Automaton<'a>, usize),
    /// Of `flow` or `delay`.
    Passage(&'a v1::Passage<'a>),
    /// Of `tree`, `shared` or `ranked`.
    Jobs(&'a v2::Jobs<'a>),
    /// Of `tree` or `shared`, fitted on a log.
    Logged(v3::Logged<'a>),
    /// Of `recurrent`.
    Signals(&'a v4::Signals<'a>),
}

/// A lumped model of `B` that `devs-lump-gen` has fitted or loaded while the program runs.
///
/// It behaves exactly as the generated source would, for when the data are not known at build
/// time. It cannot be checkpointed.
#[derive(crate::Atomic)]
#[devs(like = B)]
pub struct Lumped<B: Model>(#[devs(keep = Any::kept)] Any<B>);

#[allow(
    clippy::large_enum_variant,
    reason = "a model has one, and a box would cost a load in each event"
)]
enum Any<B: Model> {
    Phase(Machine<B, Phase>),
    Population(Machine<B, Population<B>>),
    Flow(Machine<B, Flow<B>>),
    Delay(Machine<B, Delay<B>>),
    ByTrees(Machine<B, ByTrees<B>>),
    BySteps(Machine<B, BySteps<B>>),
    #[cfg_attr(not(feature = "experiment"), expect(dead_code, reason = "only a study blends"))]
    Blend(Machine<B, Blend<B>>),
}

/// Evaluates `$body` for the machine in `$any`, with `$wrap` as its variant.
macro_rules! each_method {
    ($any:expr, |$machine:ident $(, $wrap:ident)?| $body:expr) => {
        match $any {
            Any::Phase($machine) => { $(let $wrap = Any::Phase;)? $body }
            Any::Population($machine) => { $(let $wrap = Any::Population;)? $body }
            Any::Flow($machine) => { $(let $wrap = Any::Flow;)? $body }
            Any::Delay($machine) => { $(let $wrap = Any::Delay;)? $body }
            Any::ByTrees($machine) => { $(let $wrap = Any::ByTrees;)? $body }
            Any::BySteps($machine) => { $(let $wrap = Any::BySteps;)? $body }
            Any::Blend($machine) => { $(let $wrap = Any::Blend;)? $body }
        }
    };
}

impl<B: Model> Any<B> {
    fn kept(&self) -> Vec<u32> {
        each_method!(self, |machine| machine.kept())
    }
}

impl<B: Model> Lumped<B> {
    #[doc(hidden)]
    pub fn __new(tables: AnyTables<'_>, method: Method) -> Self
    where
        B::Outputs: StorablePorts,
    {
        Self(match (tables, method) {
            (AnyTables::Automaton(tables, members), Method::Population) => {
                Any::Population(Machine::new(tables).with_members(members))
            }
            (AnyTables::Automaton(tables, _), _) => Any::Phase(Machine::new(tables)),
            (AnyTables::Passage(tables), Method::Flow) => Any::Flow(Machine::new(tables)),
            (AnyTables::Passage(tables), _) => Any::Delay(Machine::new(tables)),
            (AnyTables::Jobs(tables), _) => Any::ByTrees(Machine::new(tables)),
            (AnyTables::Logged(tables), _) => Any::ByTrees(Machine::new(&v3::WithFields(tables))),
            (AnyTables::Signals(tables), _) => Any::BySteps(Machine::new(tables)),
        })
    }

    #[doc(hidden)]
    #[must_use]
    pub fn __following(self, week: &v3::Week) -> Self {
        Self(each_method!(self.0, |machine, wrap| wrap(machine.following(week))))
    }

    #[doc(hidden)]
    #[must_use]
    pub fn __watching(self, gauges: &v4::Gauges, hooks: v4::Hooks) -> Self
    where
        B::Outputs: StorablePorts,
    {
        let hooks = hooks.with_ports::<B::Inputs, B::Outputs>();
        Self(each_method!(self.0, |machine, wrap| wrap(machine.watching(gauges, hooks))))
    }

    /// A model between others, each given with its weight and its observed rate of jobs, for jobs at
    /// `rate`. There is none unless their method allows it.
    #[cfg(feature = "experiment")]
    pub(crate) fn blend(models: &[(Self, f64, f64)], rate: f64) -> Option<Self> {
        let machines = models.iter().map(|(Self(model), weight, observed)| match model {
            Any::ByTrees(machine) => Some((machine, *weight, *observed)),
            _ => None,
        });
        Machine::blending(&machines.collect::<Option<Vec<_>>>()?, rate).map(Any::Blend).map(Self)
    }

    /// Sets the number of members of a `population` model, which is at first the number observed.
    /// Models of other methods have one size, and stay as they are.
    #[must_use]
    pub fn members(self, members: usize) -> Self {
        match self.0 {
            Any::Population(machine) => Self(Any::Population(machine.with_members(members))),
            _ => self,
        }
    }

    /// Says what to do on meeting something that was never observed.
    #[must_use]
    pub fn on_unseen(self, unseen: Unseen) -> Self {
        Self(each_method!(self.0, |machine, wrap| wrap(machine.on_unseen(unseen))))
    }
}

impl<B: Model> Behavior for Lumped<B> {
    fn start(&mut self, cx: &mut Context) -> Next {
        each_method!(&mut self.0, |machine| machine.start(cx))
    }

    #[inline]
    fn output(&self, out: &mut Outputs<Self>) {
        each_method!(&self.0, |machine| machine.output(out));
    }

    #[inline]
    fn internal(&mut self, cx: &mut Context) -> Next {
        each_method!(&mut self.0, |machine| machine.internal(cx))
    }

    #[inline]
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        each_method!(&mut self.0, |machine| machine.external(input, cx))
    }

    fn __lumping(&self, now: Time) -> Option<Lumping> {
        each_method!(&self.0, |machine| machine.__lumping(now))
    }
}

impl<B: Model> Clone for Lumped<B> {
    fn clone(&self) -> Self {
        Self(each_method!(&self.0, |machine, wrap| wrap(machine.clone())))
    }
}

impl<B: Model> fmt::Debug for Lumped<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        each_method!(&self.0, |machine| machine.fmt(f))
    }
}
