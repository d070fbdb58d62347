//! The parts that `#[derive(Coupled)]` builds a coordinator from.

use super::step::{Start, Step};
use super::{Model, Watcher};
use crate::digest;
use crate::error::{Error, ErrorKind, Result};
use crate::path::Segment;
use crate::port::Ports;
use crate::time::Time;

/// One component's companion and bags.
#[derive(Clone, Debug)]
pub struct Slot<C, I, O> {
    /// The component's own companion.
    pub companion: C,
    /// What has been routed to the component in this step.
    pub input: I,
    /// What the component sent when it last fired. It is cleared just before it fires again, so
    /// that the compiler knows it to be empty there.
    pub output: O,
    /// Whether the component took part in this step's output phase.
    pub fired: bool,
}

impl<C, I: Ports, O: Ports> Slot<C, I, O> {
    #[inline]
    pub(crate) fn start<M>(model: &mut M, name: &'static str, start: &mut Start<'_>) -> Result<Self>
    where
        M: Model<__Companion = C>,
    {
        match start.child(digest::of_name(name)).and_then(|start| model.__start(start)) {
            Ok(companion) => {
                Ok(Self { companion, input: I::default(), output: O::default(), fired: false })
            }
            Err(error) => Err(error.within(Segment::Field(name))),
        }
    }

    #[inline]
    pub(crate) fn output<M, W: Watcher>(
        &mut self,
        model: &mut M,
        name: &'static str,
        chosen: bool,
        step: &mut Step<W>,
    ) -> Result<()>
    where
        M: Model<__Companion = C, Outputs = O>,
    {
        if chosen && M::__next(&self.companion) == step.now {
            self.fired = true;
            self.output.__clear();
            output_within(
                Segment::Field(name),
                model,
                &mut self.companion,
                &mut self.output,
                step,
            )?;
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn transition<M, W: Watcher>(
        &mut self,
        model: &mut M,
        name: &'static str,
        step: &mut Step<W>,
    ) -> Result<Time>
    where
        M: Model<__Companion = C, Inputs = I, Outputs = O>,
    {
        if self.fired || !self.input.is_empty() {
            let fired = std::mem::take(&mut self.fired);
            let segment = Segment::Field(name);
            transition_within(segment, model, &mut self.companion, fired, &self.input, step)?;
            self.input.__clear();
        }
        Ok(M::__next(&self.companion))
    }
}

/// The output phase of the component at `segment`.
#[inline]
pub(crate) fn output_within<M: Model, W: Watcher>(
    segment: Segment,
    model: &mut M,
    companion: &mut M::__Companion,
    output: &mut M::Outputs,
    step: &mut Step<W>,
) -> Result<()> {
    step.watcher.__enter(segment);
    let result = model.__output_watched(companion, output, step);
    step.watcher.__leave();
    result.map_err(|error| error.within(segment))
}

/// The transition phase of the component at `segment`.
#[inline]
pub(crate) fn transition_within<M: Model, W: Watcher>(
    segment: Segment,
    model: &mut M,
    companion: &mut M::__Companion,
    fired: bool,
    input: &M::Inputs,
    step: &mut Step<W>,
) -> Result<()> {
    step.watcher.__enter(segment);
    let result = model.__transition_watched(companion, fired, input, step);
    step.watcher.__leave();
    result.map_err(|error| error.within(segment))
}

/// What a coupled model is routing.
#[derive(Debug)]
pub enum Routing<'a, I, O> {
    /// Its components' output, to each other and to these bags: that of the one with this index,
    /// or else of all that have fired.
    Output(&'a mut O, Option<usize>),
    /// This input, to its components.
    Input(&'a I),
}

/// Runs `work` in a stack frame of its own.
#[inline(never)]
pub fn apart<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// The earlier of two times.
#[inline(always)]
pub fn earlier(a: Time, b: Time) -> Time {
    a.min(b)
}

/// Which components may fire in a step.
#[derive(Clone, Copy, Debug)]
pub struct Choice(Option<usize>);

impl Choice {
    /// Parallel DEVS: all that are due.
    pub const ALL: Choice = Choice(None);

    /// Classic DEVS by priority: the first component of `order` that is due.
    pub fn by_priority(order: &[usize], next: &[Time], now: Time) -> Choice {
        Choice(order.iter().copied().find(|&component| next[component] == now))
    }

    /// Classic DEVS by the modeller's function, which is asked only when there is a tie.
    pub fn by_function<M, const N: usize>(
        model: &M,
        names: [&'static str; N],
        next: &[Time; N],
        now: Time,
        select: impl FnOnce(&M, &[&'static str]) -> &'static str,
    ) -> Result<Choice> {
        let (mut due, mut count) = ([""; N], 0);
        for (name, _) in names.iter().zip(next).filter(|(_, next)| **next == now) {
            due[count] = name;
            count += 1;
        }
        let due = &due[..count];
        let chosen = if let [only] = due { only } else { select(model, due) };
        if due.contains(&chosen) {
            Ok(Choice(names.iter().position(|name| *name == chosen)))
        } else {
            let cause = format!("`select` chose `{chosen}`, but those due are {}", due.join(", "));
            Err(Error::new(ErrorKind::Structure, cause).in_model::<M>())
        }
    }

    /// Whether the component with this index may fire.
    #[inline(always)]
    pub fn allows(self, component: usize) -> bool {
        self.0.is_none_or(|chosen| chosen == component)
    }
}
