use std::fmt;

use super::{Broadcast, Wiring};
use crate::kernel::model::change::Change;
use crate::kernel::model::component::AsComponent;
use crate::kernel::model::component::SlotOf;
use crate::kernel::model::node::{Node, Shape, Wire};
use crate::kernel::model::step::{Start, Step};
use crate::kernel::model::wrapper::model_like;
use crate::kernel::model::{Model, Watcher};
use crate::kernel::model::{Reflection, Stepping};
use crate::kernel::port::Ports;
use crate::kernel::port::set::{self, ClassVisitor};
use crate::support::error::Result;
use crate::support::path::Segment;
use crate::support::time::Time;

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

model_like!(impl[C: Model, M: Model, W: Control<C, M>] Controlled<C, M, W>, like C {
    type __Member = Self;
});

impl<C: Model, M: Model, W: Control<C, M>> Stepping for Controlled<C, M, W> {
    type __Inputs = C::Inputs;
    type __Outputs = C::Outputs;
    type __Companion = (SlotOf<C>, SlotOf<Broadcast<M, W>>);

    fn __start(&mut self, mut start: Start<'_>) -> Result<Self::__Companion> {
        let controller = *self.controller.start_field(CONTROLLER, &mut start)?;
        Ok((controller, *self.members.start_field(MEMBERS, &mut start)?))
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
        self.controller.output_field(controller, CONTROLLER, true, step)?;
        self.members.output_field(members, MEMBERS, !(step.classic && controller.fired), step)?;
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
        self.controller.transition_field(controller, CONTROLLER, step)?;
        self.members.transition_field(members, MEMBERS, step)?;
        Ok(())
    }

    fn __reach<X: Watcher>(
        &mut self,
        (controller, members): &mut Self::__Companion,
        path: &[Segment],
        change: &mut Change<'_>,
        step: &mut Step<X>,
    ) -> Result<()> {
        self.controller.reach_field(controller, CONTROLLER, path, change, step)?;
        self.members.reach_field(members, MEMBERS, path, change, step)
    }

    fn __reset_measures(&mut self, now: Time) -> Result<()> {
        self.controller.reset_field(CONTROLLER, now)?;
        self.members.reset_field(MEMBERS, now)
    }
}

impl<C: Model, M: Model, W: Control<C, M>> Reflection for Controlled<C, M, W> {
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
            self.controller.node(slots.map(|slots| &slots.0.companion)),
        );
        visit(Segment::Field(MEMBERS), self.members.node(slots.map(|slots| &slots.1.companion)));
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
