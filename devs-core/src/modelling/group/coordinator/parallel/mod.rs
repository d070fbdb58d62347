//! A group whose wide steps are spread over the cores.
//!
//! The members are cut into runs of indices, the *shards*. Each shard makes its members' outputs and
//! delivers those for its own members. It then fetches what other shards have for it, in the order
//! of the senders, and makes its transitions. The shards take turns to update the schedule.

mod output;
mod transition;

use std::ops::{Deref, DerefMut};
use std::time::Duration;

use super::{CoordinatorOf, MemberSlot};
use crate::kernel::model::change::Change;
use crate::kernel::model::component::AsComponent;
use crate::kernel::model::node::Shape;
use crate::kernel::model::step::{Start, Step};
use crate::kernel::model::wrapper::model_like;
use crate::kernel::model::{Model, Reflection, Stepping, Watcher};
use crate::kernel::port::set::ClassVisitor;
use crate::modelling::group::threads::{Cost, Fault, LEAST_WORK, Threadsafe};
use crate::modelling::group::topology::Topology;
use crate::modelling::group::{Group, Wiring};
use crate::support::error::Result;
use crate::support::path::Segment;
use crate::support::time::Time;

/// More shards than threads, so that one with heavy members does not keep the others waiting.
const SHARDS_PER_THREAD: usize = 4;
/// A wide step has a shard for so many members, which shortens the wait for the last one.
const USUAL_SHARD: usize = 4096;
/// But not over this many for that reason, as each shard looks for messages from every other.
const MANY_SHARDS: usize = 64;

/// The group `G`, with the members that are active in one step spread over the cores.
///
/// Results are the same as the group's own, bit for bit, with any number of threads. Paths, ports and
/// stored data are the group's too. Needs the Cargo feature `parallel`.
///
/// ```
/// use devs_core::frame::Generator;
/// use devs_core::group::Parallel;
/// use devs_core::prelude::*;
///
/// let sources: Broadcast<Generator> = Broadcast::new(vec![Generator::every(1)?; 10_000]);
/// let mut sim = Simulator::new(Parallel::new(sources))?;
/// sim.run_to(5)?;
/// assert!(sim.model().iter().all(|source| source.sent() == 5));
/// # Ok::<(), devs_core::Error>(())
/// ```
///
/// A step stays on one thread if it has too little work, if the run is watched, and in Classic DEVS.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
pub struct Parallel<G> {
    group: G,
    #[cfg_attr(feature = "serde", serde(skip))]
    least_work: Option<Duration>,
}

impl<M, T, W> Parallel<Group<M, T, W>> {
    /// Lets the group use the threads of rayon's pool.
    pub fn new(group: Group<M, T, W>) -> Self
    where
        M: Threadsafe,
    {
        Self { group, least_work: None }
    }

    /// Shares a phase of a step only if it is expected to take this long. The default is 200 µs,
    /// and zero shares every phase with two members. A checkpoint does not hold this.
    #[must_use]
    pub fn least_work(self, time: Duration) -> Self {
        Self { least_work: Some(time), ..self }
    }

    /// The group itself.
    pub fn into_inner(self) -> Group<M, T, W> {
        self.group
    }
}

impl<G> Deref for Parallel<G> {
    type Target = G;

    fn deref(&self) -> &G {
        &self.group
    }
}

impl<G> DerefMut for Parallel<G> {
    fn deref_mut(&mut self) -> &mut G {
        &mut self.group
    }
}

/// The companion: the group's own, and what the threads work with.
pub struct Crew<C, I, O> {
    coordinator: C,
    shards: Shards<I, O>,
    output_cost: Cost,
    transition_cost: Cost,
}

impl<C: Clone, I, O> Clone for Crew<C, I, O> {
    fn clone(&self) -> Self {
        Self::new(self.coordinator.clone())
    }
}

impl<C, I, O> std::fmt::Debug for Crew<C, I, O> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Crew").finish_non_exhaustive()
    }
}

impl<C, I, O> Crew<C, I, O> {
    fn new(coordinator: C) -> Self {
        let shards = Shards {
            starts: Vec::new(),
            each: Vec::new(),
            crossings: Vec::new(),
            routing_threads: None,
        };
        Self { coordinator, shards, output_cost: Cost::default(), transition_cost: Cost::default() }
    }
}

/// It is kept between steps only for the room in its lists.
struct Shards<I, O> {
    /// The first member of each shard.
    starts: Vec<usize>,
    each: Vec<Shard<O>>,
    /// What each shard has for the members of others, by receiver.
    crossings: Vec<Vec<Crossing<I>>>,
    /// The number of threads, from a shared output phase until its transition phase.
    routing_threads: Option<usize>,
}

// Threads write to neighbouring shards, which must not share a cache line.
#[derive(Default)]
#[repr(align(128))]
struct Shard<O> {
    /// The members that have input and do not fire, each with a sender.
    touched: Vec<(u32, u32)>,
    output: O,
    requests: Vec<(usize, O)>,
    times: Vec<(u32, Time)>,
    ready: Vec<u32>,
    stop: bool,
    work: u64,
    faults: Vec<(Stage, u32, Fault)>,
}

/// The parts of a step, in the order that one thread takes them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    Output,
    GroupInput,
    Fired,
    Touched,
}

struct Crossing<I> {
    receiver: u32,
    sender: u32,
    input: I,
}

/// One shard's members, from the index `first` on.
struct Part<'a, M: Model> {
    first: usize,
    members: &'a mut [M],
    slots: &'a mut [MemberSlot<M::__Companion, M::Inputs>],
    /// Those that fire.
    ready: &'a [u32],
    shard: &'a mut Shard<M::Outputs>,
}

impl<I, O: Default> Shards<I, O> {
    /// Cuts so that each shard has as many of `ready`, or without those as many members.
    fn cut(&mut self, threads: usize, ready: &[u32], members: usize) {
        let items = if ready.is_empty() { members } else { ready.len() };
        let count =
            (items / USUAL_SHARD).min(MANY_SHARDS).max(threads * SHARDS_PER_THREAD).min(items);
        let start = |shard: usize| {
            let position = shard * items / count;
            ready.get(position).filter(|_| shard > 0).map_or(position, |member| *member as usize)
        };
        self.starts = (0..count).map(start).collect();
        self.each.resize_with(count, Shard::default);
        self.crossings.resize_with(count, Vec::new);
        self.crossings.iter_mut().for_each(Vec::clear);
    }
}

fn parts<'a, M: Model>(
    starts: &'a [usize],
    shards: &'a mut [Shard<M::Outputs>],
    mut members: &'a mut [M],
    mut slots: &'a mut [MemberSlot<M::__Companion, M::Inputs>],
    mut ready: &'a [u32],
) -> impl Iterator<Item = Part<'a, M>> {
    shards.iter_mut().enumerate().map_while(move |(number, shard)| {
        let first = starts[number];
        let len = starts.get(number + 1).map_or(members.len(), |next| next - first);
        let fired = ready.partition_point(|member| (*member as usize) < first + len);
        Some(Part {
            first,
            members: members.split_off_mut(..len)?,
            slots: slots.split_off_mut(..len)?,
            ready: ready.split_off(..fired)?,
            shard,
        })
    })
}

model_like!(impl[M: Threadsafe, T: Topology<M> + Sync, W: Wiring<M>] Parallel<Group<M, T, W>>, like M {
    type __Member = Self;
});

impl<M: Threadsafe, T: Topology<M> + Sync, W: Wiring<M>> Stepping for Parallel<Group<M, T, W>> {
    type __Inputs = M::Inputs;
    type __Outputs = M::Outputs;
    type __Companion = Crew<CoordinatorOf<M>, M::Inputs, M::Outputs>;

    fn __start(&mut self, start: Start<'_>) -> Result<Self::__Companion> {
        self.group.__start(start).map(Crew::new)
    }

    #[inline]
    fn __next(crew: &Self::__Companion) -> Time {
        crew.coordinator.next
    }

    #[inline]
    fn __output<X: Watcher>(
        &mut self,
        crew: &mut Self::__Companion,
        output: &mut M::Outputs,
        step: &mut Step<X>,
    ) -> Result<()> {
        let (Crew { coordinator: co, shards, output_cost, .. }, group) = (crew, &mut self.group);
        let Some(step) = X::__unwatched(step).filter(|step| !step.classic) else {
            return group.output_watched(co, output, step);
        };
        let has_unlisted = Group::<M, T, W>::gather(co, step.now);
        let items = co.ready.len();
        // Births are numbered in the order of their causes, and a broadcast has every member for a neighbour.
        let is_local = W::__LINKS.is_empty() || !(T::COMPLETE || group.topology.may_give_birth());
        let threads = output_cost.threads(items, self.least_work.unwrap_or(LEAST_WORK));
        if threads > 1 && is_local {
            return group
                .share_outputs(co, shards, threads, output, step)
                .map(|busy| output_cost.record(items, busy));
        }
        if has_unlisted {
            co.ready.iter().for_each(|member| co.slots[*member as usize].listed = true);
        }
        output_cost.alone(items, || group.send_outputs(co, output, step))
    }

    #[inline]
    fn __transition<X: Watcher>(
        &mut self,
        crew: &mut Self::__Companion,
        fired: bool,
        input: &M::Inputs,
        step: &mut Step<X>,
    ) -> Result<()> {
        let (Crew { coordinator: co, shards, transition_cost, .. }, group) =
            (crew, &mut self.group);
        let Some(step) = X::__unwatched(step).filter(|step| !step.classic) else {
            return group.transition_watched(co, fired, input, step);
        };
        let is_for_all = group.is_for_all(input);
        let items = if is_for_all { co.slots.len() } else { co.ready.len() + co.touched.len() };
        if let Some(threads) = shards.routing_threads.take() {
            return group.share_transitions(co, shards, threads, input, step).map(drop);
        }
        let threads = transition_cost.threads(items, self.least_work.unwrap_or(LEAST_WORK));
        if threads == 1 {
            return transition_cost.alone(items, || group.transition_phase(co, input, step));
        }
        let is_by_ready = !is_for_all && co.ready.len() >= threads * SHARDS_PER_THREAD;
        shards.cut(threads, if is_by_ready { &co.ready } else { &[] }, co.slots.len());
        group
            .share_transitions(co, shards, threads, input, step)
            .map(|busy| transition_cost.record(items, busy))
    }

    #[inline]
    fn __fire(
        &mut self,
        crew: &mut Self::__Companion,
        output: &mut M::Outputs,
        step: &mut Step<()>,
    ) -> Result<()> {
        let co = &mut crew.coordinator;
        // One sender can have many receivers only in a broadcast.
        if co.ready.is_empty()
            && co.schedule.sole_earliest().is_some()
            && (!T::COMPLETE || W::__LINKS.is_empty())
        {
            return self.group.fire(co, output, step);
        }
        self.__output(crew, output, step)?;
        self.__transition(crew, true, &Default::default(), step)
    }

    fn __reset_measures(&mut self, now: Time) -> Result<()> {
        self.group.__reset_measures(now)
    }

    fn __reach<X: Watcher>(
        &mut self,
        crew: &mut Self::__Companion,
        path: &[Segment],
        change: &mut Change<'_>,
        step: &mut Step<X>,
    ) -> Result<()> {
        self.group.__reach(&mut crew.coordinator, path, change, step)
    }
}

impl<M: Threadsafe, T: Topology<M> + Sync, W: Wiring<M>> Reflection for Parallel<Group<M, T, W>> {
    fn __shape<'a>(&'a self, crew: Option<&'a Self::__Companion>) -> Shape<'a> {
        Shape::Wrapper(self.group.node(crew.map(|crew| &crew.coordinator)))
    }
}
