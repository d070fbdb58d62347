//! What `#[derive(Wiring)]` implements, and how addressed input is sorted out with it.

use super::Editor;
use crate::kernel::model::Model;
use crate::kernel::model::node::Wire;
use crate::kernel::port::link::{End, Port};
use crate::kernel::port::set::{Mailboxes, PairVisitor};
use crate::kernel::port::{Bag, Message, Ports};
use crate::support::error::Result;

/// The couplings inside a group of `M`s. Derive it; `()` is the wiring with none.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a wiring for members of type `{M}`",
    note = "give it `#[derive(Wiring)]` and `#[devs(member = {M})]`"
)]
pub trait Wiring<M: Model>: 'static {
    /// The couplings between neighbours, each with the one label that it is limited to.
    #[doc(hidden)]
    const __LINKS: &'static [Wire] = &[];
    #[doc(hidden)]
    const __LABELS: &'static [Option<usize>] = &[];
    /// The inputs that have an address.
    #[doc(hidden)]
    const __ADDRESSED: &'static [&'static str] = &[];
    /// The function for each of those, as written.
    #[doc(hidden)]
    const __ADDRESSES: &'static [&'static str] = &[];
    /// The inputs that change the structure.
    #[doc(hidden)]
    const __EDITING_INPUTS: &'static [&'static str] = &[];
    #[doc(hidden)]
    const __HAS_EDITING_OUTPUTS: bool = false;
    #[doc(hidden)]
    const __SELECT: Option<SelectMember> = None;

    /// Routes a member's output to the input of its neighbour with this label.
    #[doc(hidden)]
    #[inline]
    fn __link(_output: &M::Outputs, _label: usize, _input: &mut M::Inputs) {}

    /// Shows the visitor each input that is addressed or changes the structure.
    #[doc(hidden)]
    #[inline]
    fn __special_inputs(_visitor: &mut impl SpecialInputs<M>) {}

    /// Shows the visitor each output that changes the structure.
    #[doc(hidden)]
    #[inline]
    fn __editing_outputs(_visitor: &mut impl EditingPorts<M, M::Outputs>) {}
}

impl<M: Model> Wiring<M> for () {}

/// Chooses one of the members that are due, in Classic DEVS.
pub type SelectMember = fn(&[usize]) -> usize;

/// What an address function returns.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not the address of a member",
    label = "return a `usize`, or an `Option<usize>` whose `None` means all members"
)]
pub trait Address {
    /// The member's index, or `None` for all.
    fn member(self) -> Option<usize>;
}

#[diagnostic::do_not_recommend]
impl Address for usize {
    #[inline]
    fn member(self) -> Option<usize> {
        Some(self)
    }
}

#[diagnostic::do_not_recommend]
impl Address for Option<usize> {
    #[inline]
    fn member(self) -> Option<usize> {
        self
    }
}

/// Sees the ports of the set `P` whose messages change a group's structure.
pub trait EditingPorts<M, P> {
    /// Called with a port and its function.
    fn editing<E: Port<Set = P>>(
        &mut self,
        port: End<E>,
        edit: impl Fn(&E::Message, &mut Editor<'_, M>),
    );
}

/// Sees the inputs that do not simply go to every inlet.
pub trait SpecialInputs<M: Model>: EditingPorts<M, M::Inputs> {
    /// Called with an addressed port and its address function.
    fn addressed<E, A>(&mut self, port: End<E>, address: impl Fn(&E::Message) -> A)
    where
        E: Port<Set = M::Inputs, Message: Clone>,
        A: Address;
}

/// Whether `W` sends any input elsewhere than to every inlet.
pub(crate) const fn sorts_input<M: Model, W: Wiring<M>>() -> bool {
    !W::__ADDRESSED.is_empty() || !W::__EDITING_INPUTS.is_empty()
}

/// Delivers the addressed messages of `input`, and appends those for all members to `shared`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn sort_input<M: Model, W: Wiring<M>>(
    input: &M::Inputs,
    shared: &mut M::Inputs,
    mailboxes: &mut impl Mailboxes<M::Inputs>,
) -> Result<()> {
    shared.__pair(input, &mut Unsorted::<M, W>(std::marker::PhantomData));
    let mut sorter = Sorter { input, shared, mailboxes, result: Ok(()) };
    W::__special_inputs(&mut sorter);
    sorter.result
}

struct Sorter<'a, P, B> {
    input: &'a P,
    shared: &'a mut P,
    mailboxes: &'a mut B,
    result: Result<()>,
}

impl<M, P, B> EditingPorts<M, P> for Sorter<'_, P, B> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn editing<E: Port<Set = P>>(
        &mut self,
        _: End<E>,
        _: impl Fn(&E::Message, &mut Editor<'_, M>),
    ) {
    }
}

impl<M: Model, B: Mailboxes<M::Inputs>> SpecialInputs<M> for Sorter<'_, M::Inputs, B> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn addressed<E, A>(&mut self, _: End<E>, address: impl Fn(&E::Message) -> A)
    where
        E: Port<Set = M::Inputs, Message: Clone>,
        A: Address,
    {
        for message in E::bag(self.input) {
            let bags = match address(message).member() {
                Some(member) => self.mailboxes.open(member, M::Inputs::NAMES[E::INDEX]),
                None => Ok(&mut *self.shared),
            };
            match bags {
                Ok(bags) => E::bag_mut(bags).send(message.clone()),
                Err(error) => return self.result = Err(error),
            }
        }
    }
}

/// Copies the ports that [`Sorter`] does not see.
struct Unsorted<M, W>(std::marker::PhantomData<(M, W)>);

impl<M: Model, W: Wiring<M>> PairVisitor for Unsorted<M, W> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn pair<T: Message>(&mut self, port: usize, own: &mut Bag<T>, other: &Bag<T>) {
        let mut search = Search { port, found: false };
        W::__special_inputs(&mut search);
        if !search.found {
            other.copy_to(own);
        }
    }
}

struct Search {
    port: usize,
    found: bool,
}

impl<M, P> EditingPorts<M, P> for Search {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn editing<E: Port<Set = P>>(
        &mut self,
        _: End<E>,
        _: impl Fn(&E::Message, &mut Editor<'_, M>),
    ) {
        self.found |= E::INDEX == self.port;
    }
}

impl<M: Model> SpecialInputs<M> for Search {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn addressed<E: Port, A>(&mut self, _: End<E>, _: impl Fn(&E::Message) -> A) {
        self.found |= E::INDEX == self.port;
    }
}

/// Runs the wiring's function for each message in `ports` that asks for a change.
pub(super) struct Apply<'a, 'e, M, P> {
    pub(super) ports: &'a P,
    pub(super) editor: &'a mut Editor<'e, M>,
}

impl<M, P> EditingPorts<M, P> for Apply<'_, '_, M, P> {
    fn editing<E: Port<Set = P>>(
        &mut self,
        _: End<E>,
        edit: impl Fn(&E::Message, &mut Editor<'_, M>),
    ) {
        E::bag(self.ports).iter().for_each(|message| edit(message, self.editor));
    }
}

impl<M: Model> SpecialInputs<M> for Apply<'_, '_, M, M::Inputs> {
    fn addressed<E: Port, A>(&mut self, _: End<E>, _: impl Fn(&E::Message) -> A) {}
}

/// Finds out whether any message in `ports` asks for a change.
pub(super) struct Detect<'a, P> {
    pub(super) ports: &'a P,
    pub(super) found: bool,
}

impl<M, P> EditingPorts<M, P> for Detect<'_, P> {
    #[inline]
    fn editing<E: Port<Set = P>>(
        &mut self,
        _: End<E>,
        _: impl Fn(&E::Message, &mut Editor<'_, M>),
    ) {
        self.found |= !E::bag(self.ports).is_empty();
    }
}
