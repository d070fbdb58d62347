use std::fmt;

use super::{Broadcast, Wiring};
use crate::error::Result;
use crate::model::coupled::Slot;
use crate::model::node::{Node, Shape, Wire};
use crate::model::step::{Start, Step};
use crate::model::wrapper::ports_of;
use crate::model::{Model, SlotOf, Watcher};
use crate::path::Segment;
use crate::port::Ports;
use crate::port::set::{self, ClassVisitor};
use crate::time::Time;

const CONTROLLER: &str = "controller";
const MEMBERS: &str = "members";

/// A controller of type `C` and the members of type `M` that it commands.
///
/// The model has the controller's ports: only the controller is coupled to the outside. The wiring
/// `W` couples it to the members, and may address single ones. In Classic DEVS the controller
/// goes first.
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(
    feature = "serde",
    serde(bound(
        serialize = "C: serde::Serialize, M: serde::Serialize",
        deserialize = "C: serde::Deserialize<'de>, M: serde::Deserialize<'de>"
    ))
)]
pub struct Controlled<C, M, W> {
    controller: C,
    members: Broadcast<M, W>,
}

/// A [`Wiring`] that also couples a controller of type `C` to the members.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not couple a `{C}` to members of type `{M}`",
    note = "give it `#[derive(Wiring)]` and `#[devs(controller = {C}, member = {M})]`"
)]
pub trait Control<C: Model, M: Model>: Wiring<M> {
    /// The couplings between the controller and the members.
    #[doc(hidden)]
    const __CONTROL_WIRES: &'static [Wire];

    #[doc(hidden)]
    fn __command(output: &C::Outputs, input: &mut M::Inputs);

    #[doc(hidden)]
    fn __report(output: &M::Outputs, input: &mut C::Inputs);
}

impl<C, M, W> Controlled<C, M, W> {
    /// A controller and its members.
    pub fn new(controller: C, members: impl IntoIterator<Item = M>) -> Self {
        Self { controller, members: Broadcast::new(members) }
    }

    /// The controller, whose path is `controller`.
    pub fn controller(&self) -> &C {
        &self.controller
    }

    /// The members, whose paths are `members[0]` and so on.
    pub fn members(&self) -> &Broadcast<M, W> {
        &self.members
    }
}

#[diagnostic::do_not_recommend]
impl<C: Model, M: Model, W: Control<C, M>> Model for Controlled<C, M, W> {
    ports_of!(C);
    type __Member = Self;
    type __Companion = (SlotOf<C>, SlotOf<Broadcast<M, W>>);

    fn __start(&mut self, mut start: Start<'_>) -> Result<Self::__Companion> {
        let controller = Slot::start(&mut self.controller, CONTROLLER, &mut start)?;
        Ok((controller, Slot::start(&mut self.members, MEMBERS, &mut start)?))
    }

    #[inline]
    fn __next((controller, members): &Self::__Companion) -> Time {
        C::__next(&controller.companion).min(Broadcast::<M, W>::__next(&members.companion))
    }

    #[inline]
    fn __output<X: Watcher>(
        &mut self,
        (controller, members): &mut Self::__Companion,
        output: &mut C::Outputs,
        step: &mut Step<X>,
    ) -> Result<()> {
        controller.output(&mut self.controller, CONTROLLER, true, step)?;
        members.output(&mut self.members, MEMBERS, !(step.classic && controller.fired), step)?;
        if controller.fired {
            W::__command(&controller.output, &mut members.input);
            set::append(output, &controller.output);
        }
        if members.fired {
            W::__report(&members.output, &mut controller.input);
        }
        Ok(())
    }

    #[inline]
    fn __transition<X: Watcher>(
        &mut self,
        (controller, members): &mut Self::__Companion,
        _fired: bool,
        input: &C::Inputs,
        step: &mut Step<X>,
    ) -> Result<()> {
        if !input.is_empty() {
            set::append(&mut controller.input, input);
        }
        controller.transition(&mut self.controller, CONTROLLER, step)?;
        members.transition(&mut self.members, MEMBERS, step)?;
        Ok(())
    }

    fn __reset_measures(&mut self, now: Time) -> Result<()> {
        self.controller.__reset_field(CONTROLLER, now)?;
        self.members.__reset_field(MEMBERS, now)
    }

    fn __shape<'a>(&'a self, _: Option<&'a Self::__Companion>) -> Shape<'a> {
        Shape::Coupled { wires: W::__CONTROL_WIRES, exposes: Some(CONTROLLER) }
    }

    fn __children<'a>(
        &'a self,
        slots: Option<&'a Self::__Companion>,
        visit: &mut dyn FnMut(Segment, Node<'a>),
    ) {
        visit(
            Segment::Field(CONTROLLER),
            self.controller.__node(slots.map(|slots| &slots.0.companion)),
        );
        visit(Segment::Field(MEMBERS), self.members.__node(slots.map(|slots| &slots.1.companion)));
    }
}

impl<C: Clone, M: Clone, W> Clone for Controlled<C, M, W> {
    fn clone(&self) -> Self {
        Self { controller: self.controller.clone(), members: self.members.clone() }
    }
}

impl<C: fmt::Debug, M: fmt::Debug, W> fmt::Debug for Controlled<C, M, W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Controlled")
            .field(CONTROLLER, &self.controller)
            .field(MEMBERS, &self.members)
            .finish()
    }
}
