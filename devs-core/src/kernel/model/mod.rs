//! What a model is, and the protocol between generated code and the engine.
//!
//! # The protocol
//!
//! [`Model`] has only the ports. The rest is in three hidden supertraits, which the derives, the
//! groups and the wrappers implement, one for each job:
//!
//! | Trait | Job | Used by |
//! |---|---|---|
//! | [`Stepping`] | Starting a model and making its transitions. Static calls only | The simulator and parent models |
//! | [`Reflection`] | Showing the hierarchy without its types, as [`Node`]s | Measures, diagrams, checkpoints, paths |
//! | [`Abstraction`] | The state, input and output maps | Observers and lumped models |
//!
//! Generated code reaches a *component* through [`component::AsComponent`] alone, and an atomic
//! model's [`Behavior`] through [`atomic::Simulate`] alone. A type that lacks the trait then gives
//! the same error at every call, which rustc prints once.
//!
//! # A step
//!
//! A step has two phases. In the *output* phase each model that is due fills its output bags, and
//! its parent routes them. In the *transition* phase each model that was due or has input changes
//! state. A parent owns its components' bags and *companions* (clocks, random streams and inner
//! bags), so the whole simulator is one value whose shape mirrors the model's.
//!
//! The phases must be apart only for a model that may get input in the step. Any other is *fired*,
//! which runs both at once. In most steps one component is due, and the code for that case knows
//! at compile time who sends and who can receive.
//!
//! # Visitors
//!
//! Each port has its own message type, so the engine cannot loop over ports. Generated code instead
//! calls a generic method of a visitor once for each port. After inlining, that is straight code.
//!
//! | Visitor | Is given | By |
//! |---|---|---|
//! | `BagVisitor`, `FillVisitor` | Each bag, to read or to change | `Ports::__visit`, `Ports::__fill` |
//! | `PairVisitor` | The bags of one port in two sets | `Ports::__pair` |
//! | `StoreVisitor`, `LoadVisitor` | Each bag, with its serde bounds | `StorablePorts` |
//! | `ClassVisitor` | What a port's map keeps of each message | [`Abstraction::__classify_input`] |
//! | `KeepVisitor` | Each field of the state map | [`Abstraction::__keep`] |
//! | `Mailboxes` | The addressee of each message for a group | [`Abstraction::__sort_input`] |
//! | `SpecialInputs`, `EditingPorts` | The ports that a wiring addresses by or restructures on | `Wiring` |
//! | [`Watcher`] | Each output and transition | `AsComponent::output_watched` and its sibling |

pub(crate) mod activity;
pub(crate) mod agenda;
pub(crate) mod atomic;
mod behavior;
pub(crate) mod change;
pub(crate) mod clock;
pub(crate) mod component;
mod context;
pub(crate) mod coupled;
pub(crate) mod lumping;
mod measures;
mod next;
pub(crate) mod node;
pub(crate) mod schedule;
pub(crate) mod step;
mod tournament;
pub(crate) mod watcher;
pub(crate) mod wrapper;

pub use behavior::Behavior;
pub use context::Context;
pub use measures::Measures;
#[cfg(feature = "continuous")]
pub(crate) use measures::note_missing_reset;
pub use next::Next;
pub use step::MAX_DEPTH;
pub use watcher::Watcher;

use crate::kernel::port::Ports;
use crate::kernel::port::set::{self, ClassVisitor, KeepVisitor, Mailboxes};
use crate::kernel::port::setter::Setter;
use crate::support::error::Result;
use crate::support::path::Segment;
use crate::support::time::Time;
use change::Change;
use node::{Node, Shape};
use step::{Leap, Start, Step};

/// The input bags of the model `M`: a struct with one [`Bag`](crate::Bag) for each input port.
pub type Inputs<M> = <M as Model>::Inputs;

/// The output bags of the model `M`: a struct with one [`Bag`](crate::Bag) for each output port.
pub type Outputs<M> = <M as Model>::Outputs;

/// A DEVS model with typed ports.
///
/// `#[derive(Atomic)]` and `#[derive(Coupled)]` implement it, and groups, `Box<M>` and `Option<M>`
/// have it. It cannot be implemented by hand: its hidden supertraits may change in any release.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a model",
    label = "not a model",
    note = "derive `Atomic` or `Coupled` for it; a field of a coupled model that is no component takes `#[devs(skip)]`"
)]
pub trait Model:
    Stepping<__Inputs = <Self as Model>::Inputs, __Outputs = <Self as Model>::Outputs>
    + Reflection
    + Abstraction
{
    /// The input bags.
    type Inputs: Ports;
    /// The output bags.
    type Outputs: Ports;
}

/// How the engine runs a model.
#[doc(hidden)]
pub trait Stepping: Sized + 'static {
    /// The same as [`Model::Inputs`], which a supertrait cannot name. With the bound `Ports`, a
    /// message that is not `Clone` would give a second error.
    type __Inputs: Default;
    /// The same as [`Model::Outputs`].
    type __Outputs;
    /// Clocks, random streams and inner bags: all that the simulator keeps for this model.
    type __Companion: Clone + 'static;

    fn __start(&mut self, start: Start<'_>) -> Result<Self::__Companion>;

    /// When the next internal event is due.
    fn __next(companion: &Self::__Companion) -> Time;

    /// The output phase. It is always followed by a transition with `fired` set.
    fn __output<W: Watcher>(
        &mut self,
        companion: &mut Self::__Companion,
        output: &mut Self::__Outputs,
        step: &mut Step<W>,
    ) -> Result<()>;

    /// The transition phase. Either `fired` is set or `input` has a message.
    fn __transition<W: Watcher>(
        &mut self,
        companion: &mut Self::__Companion,
        fired: bool,
        input: &Self::__Inputs,
        step: &mut Step<W>,
    ) -> Result<()>;

    /// Both phases at once, for a model that is due and is known to get no input in this step. It is
    /// used in unwatched runs of Parallel DEVS only.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __fire(
        &mut self,
        companion: &mut Self::__Companion,
        output: &mut Self::__Outputs,
        step: &mut Step<()>,
    ) -> Result<()> {
        self.__output(companion, output, step)?;
        self.__transition(companion, true, &Default::default(), step)
    }

    fn __reset_measures(&mut self, now: Time) -> Result<()>;

    /// Between steps, makes `change` to the atomic model at `path`, which is known to be there, and
    /// brings the schedules on the way up to date.
    fn __reach<W: Watcher>(
        &mut self,
        companion: &mut Self::__Companion,
        path: &[Segment],
        change: &mut Change<'_>,
        step: &mut Step<W>,
    ) -> Result<()>;

    /// Whether the model has [`Self::__leap`].
    const __LEAPS: bool = false;

    /// Takes all steps of a stretch of time at once, if it can. The stretch begins at a new instant,
    /// and ends no later than `until`, up to which no input comes. It is used for the outermost model
    /// in unwatched runs of Parallel DEVS only.
    fn __leap(
        &mut self,
        _companion: &mut Self::__Companion,
        _until: Time,
        _zero_delay_limit: u64,
    ) -> Option<Leap<Self::__Outputs>> {
        None
    }
}

/// How a model shows itself to code that does not know its type. Before a run there is no companion.
#[doc(hidden)]
pub trait Reflection: Stepping {
    const __IS_ATOMIC: bool = false;

    fn __shape<'a>(&'a self, companion: Option<&'a Self::__Companion>) -> Shape<'a>;

    fn __children<'a>(
        &'a self,
        _companion: Option<&'a Self::__Companion>,
        _visit: &mut dyn FnMut(Segment, Node<'a>),
    ) {
    }

    /// Offers each field of an atomic model, to be set from text.
    fn __offer_fields(&mut self, _setter: &mut Setter<'_>) {}

    /// An atomic model's state, as far as `Debug` shows it.
    fn __state(&self) -> Option<String> {
        None
    }
}

/// What lumping keeps of a model and of its messages.
#[doc(hidden)]
pub trait Abstraction: Stepping {
    /// The type of the members of a group; for any other model, its own.
    type __Member: Model;

    /// Whether this is a group whose members have no couplings to each other and never change.
    const __HAS_SEPARATE_MEMBERS: bool = false;

    /// Delivers a group's addressed messages, and appends all others to `shared`.
    #[inline]
    fn __sort_input(
        input: &Self::__Inputs,
        shared: &mut Self::__Inputs,
        _mailboxes: &mut impl Mailboxes<Self::__Inputs>,
    ) -> Result<()>
    where
        Self::__Inputs: Ports,
    {
        set::append(shared, input);
        Ok(())
    }

    /// The input map.
    fn __classify_input(input: &Self::__Inputs, visitor: &mut impl ClassVisitor);

    /// The output map.
    fn __classify_output(output: &Self::__Outputs, visitor: &mut impl ClassVisitor);

    /// The state map.
    fn __keep(&self, _visit: KeepVisitor<'_>) {}
}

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
