//! A model as its parent sees it.

use super::change::Change;
use super::node::Node;
use super::step::{Start, Step};
use super::watcher::Event;
use super::{Model, Watcher};
use crate::kernel::port::Ports;
use crate::kernel::port::set::ClassVisitor;
use crate::support::digest;
use crate::support::error::Result;
use crate::support::path::Segment;
use crate::support::time::Time;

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

/// What a coupled model's companion has for a component of type `M`.
pub(crate) type SlotOf<M> =
    Slot<<M as AsComponent>::Companion, <M as AsComponent>::In, <M as AsComponent>::Out>;

/// All that generated code may ask of another model. Every model has it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a model",
    label = "not a model",
    note = "derive `Atomic` or `Coupled` for it; a field of a coupled model that is no component takes `#[devs(skip)]`"
)]
#[expect(missing_docs, reason = "the others pass on an item of the protocol")]
pub trait AsComponent {
    type In: Ports;
    type Out: Ports;
    type Companion: Clone + 'static;

    fn start_field(
        &mut self,
        name: &'static str,
        start: &mut Start<'_>,
    ) -> Result<Box<SlotOf<Self>>>;
    fn reset_field(&mut self, name: &'static str, now: Time) -> Result<()>;
    fn clone_field(slot: &SlotOf<Self>) -> SlotOf<Self>;
    fn has_input(slot: &SlotOf<Self>) -> bool;
    /// Passes the change on, if `path` leads through this component.
    fn reach_field<W: Watcher>(
        &mut self,
        slot: &mut SlotOf<Self>,
        name: &'static str,
        path: &[Segment],
        change: &mut Change<'_>,
        step: &mut Step<W>,
    ) -> Result<()>;
    /// When the component is next due.
    fn next_of(slot: &SlotOf<Self>) -> Time;
    /// The output phase, if the component is due and `chosen`.
    fn output_field<W: Watcher>(
        &mut self,
        slot: &mut SlotOf<Self>,
        name: &'static str,
        chosen: bool,
        step: &mut Step<W>,
    ) -> Result<()>;
    /// Both phases of a component that is due and gets no input.
    fn fire_field(
        &mut self,
        slot: &mut SlotOf<Self>,
        name: &'static str,
        step: &mut Step<()>,
    ) -> Result<()>;
    /// The transition phase of a component that is not due.
    fn receive_field(
        &mut self,
        slot: &mut SlotOf<Self>,
        name: &'static str,
        step: &mut Step<()>,
    ) -> Result<()>;
    /// The transition phase. It returns when the component is next due.
    fn transition_field<W: Watcher>(
        &mut self,
        slot: &mut SlotOf<Self>,
        name: &'static str,
        step: &mut Step<W>,
    ) -> Result<Time>;
    /// The output phase, shown to the watcher.
    fn output_watched<W: Watcher>(
        &mut self,
        companion: &mut Self::Companion,
        output: &mut Self::Out,
        step: &mut Step<W>,
    ) -> Result<()>;
    /// The transition phase, shown to the watcher.
    fn transition_watched<W: Watcher>(
        &mut self,
        companion: &mut Self::Companion,
        fired: bool,
        input: &Self::In,
        step: &mut Step<W>,
    ) -> Result<()>;
    fn classify_input(input: &Self::In, visitor: &mut impl ClassVisitor);
    fn classify_output(output: &Self::Out, visitor: &mut impl ClassVisitor);
    #[cfg(feature = "entity")]
    fn port_types() -> PortTypes;
    fn node<'a>(&'a self, companion: Option<&'a Self::Companion>) -> Node<'a>;
}

/// A model's ports: the identity of the two sets, and each port's name and full message type.
#[cfg(feature = "entity")]
#[derive(Clone, Debug)]
pub struct PortTypes {
    pub(crate) identity: std::any::TypeId,
    pub(crate) ports: [Vec<(&'static str, &'static str)>; 2],
}

#[cfg(feature = "entity")]
impl PortTypes {
    pub(crate) fn of<M: Model>() -> Self {
        use crate::kernel::port::set::typed_names;
        let identity = std::any::TypeId::of::<(M::Inputs, M::Outputs)>();
        Self { identity, ports: [typed_names::<M::Inputs>(), typed_names::<M::Outputs>()] }
    }
}

// Written as `type In = M::Inputs`, each associated type would add an error of its own.
impl<M, I: Ports, O: Ports, C: Clone + 'static> AsComponent for M
where
    M: Model<Inputs = I, Outputs = O, __Companion = C>,
{
    type In = I;
    type Out = O;
    type Companion = C;

    #[inline(never)]
    // The box and the call keep the caller's frame small: a deep model has one for each level.
    fn start_field(
        &mut self,
        name: &'static str,
        start: &mut Start<'_>,
    ) -> Result<Box<SlotOf<Self>>> {
        match start.child(digest::of_name(name)).and_then(|start| self.__start(start)) {
            Ok(companion) => Ok(Box::new(Slot {
                companion,
                input: Default::default(),
                output: Default::default(),
                fired: false,
            })),
            Err(error) => Err(error.within(Segment::Field(name))),
        }
    }

    fn reset_field(&mut self, name: &'static str, now: Time) -> Result<()> {
        self.__reset_measures(now).map_err(|error| error.within(Segment::Field(name)))
    }

    fn clone_field(slot: &SlotOf<Self>) -> SlotOf<Self> {
        slot.clone()
    }

    #[inline(always)]
    fn has_input(slot: &SlotOf<Self>) -> bool {
        !slot.input.is_empty()
    }

    fn reach_field<W: Watcher>(
        &mut self,
        slot: &mut SlotOf<Self>,
        name: &'static str,
        path: &[Segment],
        change: &mut Change<'_>,
        step: &mut Step<W>,
    ) -> Result<()> {
        if path.first() == Some(&Segment::Field(name)) {
            reach_within(self, &mut slot.companion, path, change, step)?;
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_of(slot: &SlotOf<Self>) -> Time {
        M::__next(&slot.companion)
    }

    #[inline]
    fn output_field<W: Watcher>(
        &mut self,
        slot: &mut SlotOf<Self>,
        name: &'static str,
        chosen: bool,
        step: &mut Step<W>,
    ) -> Result<()> {
        if chosen && M::__next(&slot.companion) == step.now {
            slot.fired = true;
            slot.output.__clear();
            output_within(Segment::Field(name), self, &mut slot.companion, &mut slot.output, step)?;
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn fire_field(
        &mut self,
        slot: &mut SlotOf<Self>,
        name: &'static str,
        step: &mut Step<()>,
    ) -> Result<()> {
        slot.output.__clear();
        self.__fire(&mut slot.companion, &mut slot.output, step)
            .map_err(|error| error.within(Segment::Field(name)))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn receive_field(
        &mut self,
        slot: &mut SlotOf<Self>,
        name: &'static str,
        step: &mut Step<()>,
    ) -> Result<()> {
        if !slot.input.is_empty() {
            let result = self.__transition(&mut slot.companion, false, &slot.input, step);
            result.map_err(|error| error.within(Segment::Field(name)))?;
            slot.input.__clear();
        }
        Ok(())
    }

    #[inline]
    fn transition_field<W: Watcher>(
        &mut self,
        slot: &mut SlotOf<Self>,
        name: &'static str,
        step: &mut Step<W>,
    ) -> Result<Time> {
        if slot.fired || !slot.input.is_empty() {
            let (fired, segment) = (std::mem::take(&mut slot.fired), Segment::Field(name));
            transition_within(segment, self, &mut slot.companion, fired, &slot.input, step)?;
            slot.input.__clear();
        }
        Ok(M::__next(&slot.companion))
    }

    #[inline]
    fn output_watched<W: Watcher>(
        &mut self,
        companion: &mut Self::Companion,
        output: &mut Self::Out,
        step: &mut Step<W>,
    ) -> Result<()> {
        self.__output(companion, output, step)?;
        if W::__ON {
            step.watcher.__sent(self, output, step.now)?;
        }
        Ok(())
    }

    #[inline]
    fn transition_watched<W: Watcher>(
        &mut self,
        companion: &mut Self::Companion,
        fired: bool,
        input: &Self::In,
        step: &mut Step<W>,
    ) -> Result<()> {
        if W::__ON {
            step.watcher.__before(&Event {
                model: &*self,
                companion,
                fired,
                input,
                now: step.now,
            })?;
        }
        self.__transition(companion, fired, input, step)?;
        if W::__ON {
            step.watcher.__after(&Event {
                model: &*self,
                companion,
                fired,
                input,
                now: step.now,
            })?;
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn classify_input(input: &Self::In, visitor: &mut impl ClassVisitor) {
        M::__classify_input(input, visitor);
    }

    #[inline]
    fn classify_output(output: &Self::Out, visitor: &mut impl ClassVisitor) {
        M::__classify_output(output, visitor);
    }

    #[cfg(feature = "entity")]
    fn port_types() -> PortTypes {
        PortTypes::of::<M>()
    }

    fn node<'a>(&'a self, companion: Option<&'a Self::Companion>) -> Node<'a> {
        Node::new(self, companion)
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
    let result = model.output_watched(companion, output, step);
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
    let result = model.transition_watched(companion, fired, input, step);
    step.watcher.__leave();
    result.map_err(|error| error.within(segment))
}

/// Passes a change to the component at the first segment of `path`.
pub(crate) fn reach_within<M: Model, W: Watcher>(
    model: &mut M,
    companion: &mut M::__Companion,
    path: &[Segment],
    change: &mut Change<'_>,
    step: &mut Step<W>,
) -> Result<()> {
    step.watcher.__enter(path[0]);
    let result = model.__reach(companion, &path[1..], change, step);
    step.watcher.__leave();
    result.map_err(|error| error.within(path[0]))
}
