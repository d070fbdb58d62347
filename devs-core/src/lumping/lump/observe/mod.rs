//! The observer: a watcher that streams one component's behaviour to a trace file.

mod automaton;
mod explorable;
mod growth;
mod halt;
mod jobs;
mod probe;
mod session;
mod snapshot;
mod state;
mod stopwatch;

use std::any::{Any, TypeId};
use std::cell::Cell;
use std::fmt;
use std::hash::Hash;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;

pub use explorable::{BaseRun, Explorable};

use super::Method;
use super::hooks::Hooks;
use crate::kernel::model::node::Node;
use crate::kernel::model::watcher::{Event, Sealed};
use crate::kernel::model::{Model, Watcher};
use crate::kernel::port::{Message, StorablePorts};
use crate::support::digest;
use crate::support::error::Result;
use crate::support::path::Segment;
use crate::support::thread_safety::Shareable;
use crate::support::time::Time;
use session::Session;

/// A model that can be observed: it is `Clone`, and serde can store what it sends.
pub trait Observable:
    Model<Outputs: StorablePorts, __Member: Model<Outputs: StorablePorts> + Clone> + Clone
{
}

impl<T: Model<Outputs: StorablePorts, __Member: Model<Outputs: StorablePorts> + Clone> + Clone>
    Observable for T
{
}

/// Records the component of type `T` at one path, atomic or coupled, in a trace file.
///
/// Give it to [`Simulator::watch`](crate::Simulator::watch). The file appears when
/// [`Simulator::finish`](crate::Simulator::finish) is called. Memory does not grow with the length
/// of the run, and the run's result is the same as without the observer.
///
/// The observer runs transitions on clones of the component. State that clones share, as through
/// an `Rc<RefCell<_>>`, would see those too.
///
/// ```
/// use devs_core::frame::Generator;
/// use devs_core::lump::Observer;
/// use devs_core::prelude::*;
///
/// #[derive(Coupled)]
/// struct Plant {
///     source: Generator,
/// }
///
/// # let folder = tempfile::tempdir().unwrap();
/// let file = folder.path().join("source.trace");
/// let plant = Simulator::new(Plant { source: Generator::poisson(2.0)? })?;
/// let mut sim = plant.watch(Observer::<Generator>::new("source", &file))?;
/// sim.run_to(1000)?;
/// sim.finish()?;
/// assert!(file.exists());
/// # Ok::<(), devs_core::Error>(())
/// ```
#[must_use]
pub struct Observer<T: Observable> {
    options: Options,
    /// The way down to the component, how much of it the engine is on, and how deep the engine is.
    target: Vec<Segment>,
    matched: usize,
    depth: usize,
    /// The member of the component that the engine is in.
    member: usize,
    session: Option<Session<T>>,
}

/// A modeller's function that identifies jobs, without its types.
#[derive(Clone)]
pub struct Identify {
    of: TypeId,
    digest: Arc<Digest>,
    /// Whether the function can be called only on the thread that made it.
    is_local: bool,
}

type Digest = dyn Fn(&dyn Any) -> Option<u64> + Send + Sync;

impl Identify {
    /// Identifies the jobs of type `J`.
    pub fn new<J: Message, K: Hash>(identity: impl Fn(&J) -> K + 'static) -> Self {
        let identity = Shareable::new(identity);
        let is_local = identity.is_local();
        let digest =
            move |job: &dyn Any| job.downcast_ref().map(|job| digest::of_value(&identity(job)));
        Self { of: TypeId::of::<J>(), digest: Arc::new(digest), is_local }
    }
}

impl fmt::Debug for Identify {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

/// What an observer leaves for the generator when it finishes.
#[derive(Default)]
pub struct Handover {
    /// The component, if it can be explored.
    pub component: Cell<Option<Box<dyn Explorable>>>,
    /// The mean seconds of an atomic transition inside the component and outside it.
    pub seconds: Cell<Option<[f64; 2]>>,
}

impl fmt::Debug for Handover {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

struct Options {
    path: String,
    file: PathBuf,
    method: Option<Method>,
    max_states: usize,
    probe_depth: u32,
    identities: Vec<Identify>,
    hooks: Hooks,
    is_explored: bool,
    handover: Rc<Handover>,
}

impl<T: Observable> Observer<T> {
    /// An observer of the component at `path`, such as `lan.stations`; `""` is the whole model.
    pub fn new(path: impl Into<String>, file: impl Into<PathBuf>) -> Self {
        let (path, file) = (path.into(), file.into());
        let options = Options {
            path,
            file,
            method: None,
            max_states: 10_000,
            probe_depth: 4,
            identities: Vec::new(),
            hooks: Hooks::default(),
            is_explored: false,
            handover: Rc::default(),
        };
        Self { options, target: Vec::new(), matched: 0, depth: 0, member: 0, session: None }
    }

    /// Records only what this method needs, which is faster. By default all methods are served.
    pub fn only_for(mut self, method: Method) -> Self {
        self.options.method = Some(method);
        self
    }

    /// Sets the budget of states, 10,000 by default.
    ///
    /// Past it, the observer gives up on `phase` or `population`, and notes what caused the growth
    /// for the generator's error. Probing stops at the budget too.
    pub fn max_states(mut self, states: usize) -> Self {
        self.options.max_states = states;
        self
    }

    /// Sets how many inputs in a row probing may add to what the run did; 4 by default, 0 for no
    /// probing.
    pub fn probe_depth(mut self, inputs: u32) -> Self {
        self.options.probe_depth = inputs;
        self
    }

    /// Says what identifies a job of type `J`. Call it once for each type: for a request and its
    /// response, with functions that give equal values of one type.
    ///
    /// By default a job is known by its `Debug` text or, if the component changes it, by the fields
    /// that stay the same.
    pub fn identify_jobs<J: Message, K: Hash>(
        mut self,
        identity: impl Fn(&J) -> K + 'static,
    ) -> Self {
        self.options.identities.push(Identify::new(identity));
        self
    }

    /// Records the fields of a request, whose type `J` is that of no output. The fields of other jobs
    /// are recorded anyway.
    pub fn read_fields<J: Message + Serialize + DeserializeOwned>(mut self) -> Self {
        self.options.hooks = self.options.hooks.with_fields::<J>();
        self
    }

    #[doc(hidden)]
    pub fn __for_generator(
        mut self,
        identities: Vec<Identify>,
        hooks: Hooks,
        is_explored: bool,
        handover: Rc<Handover>,
    ) -> Self {
        self.options = Options { identities, hooks, is_explored, handover, ..self.options };
        self
    }

    /// The session, if the engine is this many levels below the component.
    #[inline]
    fn at(&mut self, levels_below: usize) -> Option<&mut Session<T>> {
        let is_there =
            self.matched == self.target.len() && self.depth == self.matched + levels_below;
        self.session.as_mut().filter(|_| is_there)
    }

    /// Has the session record something, if there is something and the engine is that far below.
    #[inline]
    fn record<E>(
        &mut self,
        levels_below: usize,
        event: Option<E>,
        record: impl FnOnce(&mut Session<T>, E) -> Result<()>,
    ) -> Result<()> {
        let (Some(event), Some(session)) = (event, self.at(levels_below)) else { return Ok(()) };
        record(session, event)
    }
}

impl<T: Observable> Sealed for Observer<T> {}

impl<T: Observable> Watcher for Observer<T> {
    fn __attach(&mut self, root: Node<'_>, now: Time, classic: bool) -> Result<()> {
        self.target = root.find(&self.options.path)?.0;
        let (model, companion) = root.find_as::<T>(&self.options.path)?;
        self.session =
            Some(Session::begin(&self.options, Node::new(model, companion), now, classic)?);
        Ok(())
    }

    #[inline]
    fn __enter(&mut self, segment: Segment) {
        if self.matched == self.depth {
            match (self.target.get(self.depth), segment) {
                (Some(wanted), _) => self.matched += usize::from(*wanted == segment),
                (None, Segment::Member(member)) => self.member = member,
                (None, Segment::Field(_)) => {}
            }
        }
        self.depth += 1;
    }

    #[inline]
    fn __leave(&mut self) {
        self.depth -= 1;
        self.matched = self.matched.min(self.depth);
    }

    #[inline]
    fn __sent<M: Model>(&mut self, model: &M, output: &M::Outputs, now: Time) -> Result<()> {
        let (model, output, member) = (model as &dyn Any, output as &dyn Any, self.member);
        let sent = output.downcast_ref().filter(|_| model.is::<T>());
        self.record(0, sent, |session, output| session.sent(output, now))?;
        let sent = output.downcast_ref().filter(|_| model.is::<T::__Member>());
        self.record(1, sent, |session, output| session.member_sent(member, output))
    }

    #[inline]
    fn __before<M: Model>(&mut self, event: &Event<'_, M>) -> Result<()> {
        let (member, is_inside) = (self.member, self.matched == self.target.len());
        self.record(0, downcast(event), |session, event| session.before(&event))?;
        self.record(1, downcast(event), |session, event| session.member_before(member, &event))?;
        if let Some(session) = self.session.as_mut().filter(|_| M::__IS_ATOMIC) {
            session.effort.all += 1;
            session.effort.inner += u64::from(is_inside);
            session.stopwatch.start(session.effort.all);
        }
        Ok(())
    }

    #[inline]
    fn __after<M: Model>(&mut self, event: &Event<'_, M>) -> Result<()> {
        let (member, is_inside) = (self.member, self.matched == self.target.len());
        if let Some(session) = self.session.as_mut().filter(|_| M::__IS_ATOMIC) {
            session.stopwatch.stop(is_inside);
        }
        self.record(0, downcast(event), |session, event| session.after(&event))?;
        self.record(1, downcast(event), |session, event| session.member_after(member, &event))
    }

    fn __finish(&mut self, now: Time) -> Result<()> {
        self.session.take().map_or(Ok(()), |session| session.finish(now, &self.options.handover))
    }
}

/// The event as one of a `T`. The compiler knows the answer, so hooks on other types vanish.
#[inline]
fn downcast<'a, M: Model, T: Model>(event: &Event<'a, M>) -> Option<Event<'a, T>> {
    Some(Event {
        model: (event.model as &dyn Any).downcast_ref()?,
        companion: (event.companion as &dyn Any).downcast_ref()?,
        input: (event.input as &dyn Any).downcast_ref()?,
        fired: event.fired,
        now: event.now,
    })
}

impl<T: Observable> fmt::Debug for Observer<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Options { path, file, .. } = &self.options;
        f.debug_struct("Observer").field("path", path).field("file", file).finish_non_exhaustive()
    }
}
