//! What a model is, and the protocol by which the engine drives it.
//!
//! A step has two phases. In the *output* phase each model that is due fills its output bags, and
//! its parent routes them. In the *transition* phase each model that was due or has input changes
//! state. A parent owns its components' bags and companions, so the whole simulator is one value
//! whose shape mirrors the model's.
//!
//! The phases must be apart only for a model that may get input in the step. Any other is *fired*,
//! which runs both at once. In most steps one component is due, and the code for that case knows
//! at compile time who sends and who can receive.

pub(crate) mod atomic;
mod behavior;
mod context;
pub(crate) mod coupled;
mod measures;
mod next;
pub(crate) mod node;
pub(crate) mod outline;
pub(crate) mod step;
pub(crate) mod watcher;
pub(crate) mod wrapper;

pub use behavior::Behavior;
pub use context::Context;
pub use measures::Measures;
pub use next::Next;
pub use step::MAX_DEPTH;
pub use watcher::Watcher;

use crate::error::Result;
use crate::path::Segment;
use crate::port::Ports;
use crate::port::set::{self, ClassVisitor, KeepVisitor, Mailboxes};
use crate::time::Time;
use coupled::Slot;
use node::{Node, Shape};
use step::{Start, Step};

/// The input bags of the model `M`: a struct with one [`Bag`](crate::Bag) for each input port.
pub type Inputs<M> = <M as Model>::Inputs;

/// The output bags of the model `M`: a struct with one [`Bag`](crate::Bag) for each output port.
pub type Outputs<M> = <M as Model>::Outputs;

/// A DEVS model with typed ports.
///
/// `#[derive(Atomic)]` and `#[derive(Coupled)]` implement it, and groups, `Box<M>` and `Option<M>`
/// have it. It cannot be implemented by hand: its hidden items may change in any release.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a model",
    label = "not a model",
    note = "derive `Atomic` or `Coupled` for it; a field of a coupled model that is no component takes `#[devs(skip)]`"
)]
pub trait Model: Sized + 'static {
    /// The input bags.
    type Inputs: Ports;
    /// The output bags.
    type Outputs: Ports;

    /// Clocks, random streams and inner bags: all that the simulator keeps for this model.
    #[doc(hidden)]
    type __Companion: Clone + 'static;

    /// The type of the members of a group; for any other model, its own.
    #[doc(hidden)]
    type __Member: Model;

    /// Whether this is a group whose members have no couplings to each other and never change.
    #[doc(hidden)]
    const __HAS_SEPARATE_MEMBERS: bool = false;

    #[doc(hidden)]
    const __IS_ATOMIC: bool = false;

    #[doc(hidden)]
    fn __start(&mut self, start: Start<'_>) -> Result<Self::__Companion>;

    /// When the next internal event is due.
    #[doc(hidden)]
    fn __next(companion: &Self::__Companion) -> Time;

    /// The output phase. It is always followed by a transition with `fired` set.
    #[doc(hidden)]
    fn __output<W: Watcher>(
        &mut self,
        companion: &mut Self::__Companion,
        output: &mut Self::Outputs,
        step: &mut Step<W>,
    ) -> Result<()>;

    /// The transition phase. Either `fired` is set or `input` holds a message.
    #[doc(hidden)]
    fn __transition<W: Watcher>(
        &mut self,
        companion: &mut Self::__Companion,
        fired: bool,
        input: &Self::Inputs,
        step: &mut Step<W>,
    ) -> Result<()>;

    /// Both phases at once, for a model that is due and is known to get no input in this step. It is
    /// used in unwatched runs of Parallel DEVS only.
    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __fire(
        &mut self,
        companion: &mut Self::__Companion,
        output: &mut Self::Outputs,
        step: &mut Step<()>,
    ) -> Result<()> {
        self.__output(companion, output, step)?;
        self.__transition(companion, true, &Default::default(), step)
    }

    /// Delivers a group's addressed messages, and appends all others to `shared`.
    #[doc(hidden)]
    #[inline]
    fn __sort_input(
        input: &Self::Inputs,
        shared: &mut Self::Inputs,
        _mailboxes: &mut impl Mailboxes<Self::Inputs>,
    ) -> Result<()> {
        set::append(shared, input);
        Ok(())
    }

    /// The input map.
    #[doc(hidden)]
    fn __classify_input(input: &Self::Inputs, visitor: &mut impl ClassVisitor);

    /// The output map.
    #[doc(hidden)]
    fn __classify_output(output: &Self::Outputs, visitor: &mut impl ClassVisitor);

    /// The state map.
    #[doc(hidden)]
    fn __keep(&self, _visit: KeepVisitor<'_>) {}

    #[doc(hidden)]
    fn __reset_measures(&mut self, now: Time) -> Result<()>;

    #[doc(hidden)]
    fn __shape<'a>(&'a self, companion: Option<&'a Self::__Companion>) -> Shape<'a>;

    #[doc(hidden)]
    fn __children<'a>(
        &'a self,
        _companion: Option<&'a Self::__Companion>,
        _visit: &mut dyn FnMut(Segment, Node<'a>),
    ) {
    }

    /// An atomic model's state, as far as `Debug` shows it.
    #[doc(hidden)]
    fn __state(&self) -> Option<String> {
        None
    }

    // Generated code reaches a component only through `<Type as Model>::...`. If the type is no
    // model, every such call then gives the very same error, which rustc prints once.

    /// The box and the call keep the caller's frame small: a deep model has one for each level.
    #[doc(hidden)]
    #[inline(never)]
    fn __start_field(
        &mut self,
        name: &'static str,
        start: &mut Start<'_>,
    ) -> Result<Box<SlotOf<Self>>> {
        Slot::start(self, name, start).map(Box::new)
    }

    #[doc(hidden)]
    fn __reset_field(&mut self, name: &'static str, now: Time) -> Result<()> {
        self.__reset_measures(now).map_err(|error| error.within(Segment::Field(name)))
    }

    #[doc(hidden)]
    fn __clone_field(slot: &SlotOf<Self>) -> SlotOf<Self> {
        slot.clone()
    }

    #[doc(hidden)]
    #[inline]
    fn __output_field<W: Watcher>(
        &mut self,
        slot: &mut SlotOf<Self>,
        name: &'static str,
        chosen: bool,
        step: &mut Step<W>,
    ) -> Result<()> {
        slot.output(self, name, chosen, step)
    }

    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __fire_field(
        &mut self,
        slot: &mut SlotOf<Self>,
        name: &'static str,
        step: &mut Step<()>,
    ) -> Result<()> {
        slot.output.__clear();
        self.__fire(&mut slot.companion, &mut slot.output, step)
            .map_err(|error| error.within(Segment::Field(name)))
    }

    /// The transition phase of a component that is not due.
    #[doc(hidden)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __receive_field(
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

    /// Returns when the component is next due.
    #[doc(hidden)]
    #[inline]
    fn __transition_field<W: Watcher>(
        &mut self,
        slot: &mut SlotOf<Self>,
        name: &'static str,
        step: &mut Step<W>,
    ) -> Result<Time> {
        slot.transition(self, name, step)
    }

    #[doc(hidden)]
    #[inline]
    fn __output_watched<W: Watcher>(
        &mut self,
        companion: &mut Self::__Companion,
        output: &mut Self::Outputs,
        step: &mut Step<W>,
    ) -> Result<()> {
        self.__output(companion, output, step)?;
        if W::__ON {
            step.watcher.__sent(self, output, step.now)?;
        }
        Ok(())
    }

    #[doc(hidden)]
    #[inline]
    fn __transition_watched<W: Watcher>(
        &mut self,
        companion: &mut Self::__Companion,
        fired: bool,
        input: &Self::Inputs,
        step: &mut Step<W>,
    ) -> Result<()> {
        if W::__ON {
            let event = watcher::Event { model: &*self, companion, fired, input, now: step.now };
            step.watcher.__before(&event)?;
        }
        self.__transition(companion, fired, input, step)?;
        if W::__ON {
            let event = watcher::Event { model: &*self, companion, fired, input, now: step.now };
            step.watcher.__after(&event)?;
        }
        Ok(())
    }

    #[doc(hidden)]
    fn __port_names() -> [&'static [&'static str]; 2] {
        [Self::Inputs::NAMES, Self::Outputs::NAMES]
    }

    #[doc(hidden)]
    fn __node<'a>(&'a self, companion: Option<&'a Self::__Companion>) -> Node<'a> {
        Node::new(self, companion)
    }
}

/// What a coupled model's companion holds for a component of type `M`.
pub(crate) type SlotOf<M> = Slot<<M as Model>::__Companion, Inputs<M>, Outputs<M>>;

/// Any model with the ports of `M`.
///
/// A model has the ports of `M` if it is `M`, declares `#[devs(like = M)]`, is a group, box or
/// option of such a model, or is a lumped version of one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not have the ports of `{M}`",
    label = "needs the ports of `{M}`",
    note = "declare its ports with `#[devs(like = {M})]`"
)]
pub trait Like<M: Model>: Model<Inputs = M::Inputs, Outputs = M::Outputs> {}

#[diagnostic::do_not_recommend]
impl<M: Model, T: Model<Inputs = M::Inputs, Outputs = M::Outputs>> Like<M> for T {}
