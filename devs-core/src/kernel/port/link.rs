//! Couplings as types, so that rustc checks them and words its errors for a modeller.
//!
//! A derive cannot see the ports of another struct. Each set of ports therefore has a generated
//! `__port` function, which turns a name into a [`Found`] or a [`Misdirected`] or fails with the
//! list of ports. Every later check takes the result of the one before it. After a failure that
//! result's type is unknown, rustc skips the checks that depend on it, and one mistake gives one
//! error.

use std::marker::PhantomData;

use super::{Bag, Message};

/// A port's name as a type: the hash of its text.
///
/// A `&str` cannot be a const parameter. The derives of two models compute the same hash, and so
/// agree on a type without seeing each other.
#[derive(Debug)]
pub struct Name<const HASH: u64>;

/// A type that stands for a port name in a coupling. It is spelt as the port is, for rustc to print.
pub trait Label {
    /// The [`Name`] of the port.
    type Name;
}

/// Access to the bag of the port whose name has this hash, and whose messages are `T`s.
///
/// `T` is a parameter, here and in [`Lookup`], because it may be private and the sets of ports are
/// public: rustc would refuse it as an associated type.
pub trait HasPort<const HASH: u64, T> {
    /// The port's index among the ports of its direction.
    const INDEX: usize;
    /// The port's bag.
    fn bag(&self) -> &Bag<T>;
    /// The port's bag.
    fn bag_mut(&mut self) -> &mut Bag<T>;
}

/// Implemented by a set of ports for the name of each port of its model.
pub trait Lookup<N, T> {
    /// [`Found`] or [`Misdirected`].
    type End;
}

/// A port that the set `P` has.
#[derive(Debug)]
pub struct Found<P, const HASH: u64, T>(PhantomData<(P, T)>);

/// A port that the model has, but in the other direction.
#[derive(Debug)]
pub struct Misdirected;

/// The result of looking up a port: a value of no size whose type says it all.
#[derive(Debug)]
pub struct End<E>(PhantomData<E>);

impl<E> End<E> {
    /// The only value.
    pub const HERE: Self = Self(PhantomData);
}

// By hand, because a derive would require `E: Clone` of a mere marker.
impl<E> Clone for End<E> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<E> Copy for End<E> {}

/// A checked end of a coupling.
pub trait Port {
    /// The set that contains the port.
    type Set;
    /// The type of the port's messages.
    type Message;
    /// The port's index in its set.
    const INDEX: usize;
    /// The port's bag.
    fn bag(set: &Self::Set) -> &Bag<Self::Message>;
    /// The port's bag.
    fn bag_mut(set: &mut Self::Set) -> &mut Bag<Self::Message>;
}

impl<P: HasPort<HASH, T>, const HASH: u64, T> Port for Found<P, HASH, T> {
    type Set = P;
    type Message = T;
    const INDEX: usize = P::INDEX;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn bag(set: &P) -> &Bag<T> {
        set.bag()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn bag_mut(set: &mut P) -> &mut Bag<T> {
        set.bag_mut()
    }
}

/// A port that messages can be taken from.
#[diagnostic::on_unimplemented(
    message = "wrong direction: a coupling cannot start at this port",
    label = "this port receives messages here",
    note = "a coupling starts at a component's output or at an input of `self`"
)]
pub trait Source {
    /// The port, once checked.
    type Port: Port;
}

// `Misdirected` implements neither `Source` nor `Target`, which is what gives "wrong direction".
#[diagnostic::do_not_recommend]
impl<P: HasPort<HASH, T>, const HASH: u64, T> Source for Found<P, HASH, T> {
    type Port = Self;
}

/// A port that messages can be put in.
#[diagnostic::on_unimplemented(
    message = "wrong direction: messages cannot be delivered to this port",
    label = "this port sends messages here",
    note = "a coupling ends at a component's input or at an output of `self`"
)]
pub trait Target {
    /// The port, once checked.
    type Port: Port;
}

#[diagnostic::do_not_recommend]
impl<P: HasPort<HASH, T>, const HASH: u64, T> Target for Found<P, HASH, T> {
    type Port = Self;
}

/// Yields `T`, but only once `Self` is known to be a port.
pub trait Then<T> {
    /// `T`.
    type Next;
}

// Not a blanket impl: rustc must know `Self` to find `Next`. If an earlier check failed it does
// not, and the later check stays silent.
impl<P, const HASH: u64, M, T> Then<T> for Found<P, HASH, M> {
    type Next = T;
}

/// Implemented when a message of type `Self` fits a port of type `Expected`.
#[diagnostic::on_unimplemented(
    message = "the message types differ: the coupling carries `{Self}`, but this port takes `{Expected}`",
    label = "takes `{Expected}`",
    note = "translate the message on the way: `from.port -> map(function) -> to.port`"
)]
pub trait Fits<Expected> {
    /// The bag as one of the sender's type.
    fn bag(bag: &mut Bag<Expected>) -> &mut Bag<Self>
    where
        Self: Sized;
}

// The only impl, so `Fits` is type equality with an error message of our own. `bag` is the
// identity, and lets generic code use that equality without a cast.
#[diagnostic::do_not_recommend]
impl<T> Fits<T> for T {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn bag(bag: &mut Bag<T>) -> &mut Bag<T> {
        bag
    }
}

/// Implemented by a generated marker for each port of a component that some coupling feeds.
pub trait Feeds<N> {}

/// Checks the start of a coupling.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn source<E: Source>(_: End<E>) -> End<E::Port> {
    End::HERE
}

/// Checks the end of a coupling.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn target<E: Target>(_: End<E>) -> End<E::Port> {
    End::HERE
}

/// Hands `next` on to its check only if `checked` passed its own.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn then<E: Then<T>, T>(_checked: End<E>, _next: End<T>) -> End<E::Next> {
    End::HERE
}

/// The bag of a port.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn bag<E: Port>(_: End<E>, set: &E::Set) -> &Bag<E::Message> {
    E::bag(set)
}

/// The bag of a port.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn bag_mut<E: Port>(_: End<E>, set: &mut E::Set) -> &mut Bag<E::Message> {
    E::bag_mut(set)
}

// These three take a pair, so that rustc knows both message types before it looks at `Fits`. Given
// one alone, it would infer the other and report a plain type mismatch.

/// Clones the messages of `from` into `to`.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn copy<A: Clone + Fits<B>, B>((from, to): (&Bag<A>, &mut Bag<B>)) {
    from.copy_to(A::bag(to));
}

/// Moves the messages of `from` into `to`: the last coupling of a port needs no clone.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn hand_over<A: Fits<B>, B>((from, to): (&mut Bag<A>, &mut Bag<B>)) {
    from.move_to(A::bag(to));
}

/// Puts translated messages into `to`.
#[inline]
pub fn deliver<A: Fits<B>, B>((messages, to): (impl Iterator<Item = A>, &mut Bag<B>)) {
    A::bag(to).extend(messages);
}

/// The translation `map(function)`.
#[inline]
pub fn map<A, B>(from: &Bag<A>, function: impl Fn(&A) -> B) -> impl Iterator<Item = B> {
    from.iter().map(function)
}

/// The translation `filter(predicate)`.
#[inline]
pub fn filter<A: Message>(
    from: &Bag<A>,
    predicate: impl Fn(&A) -> bool,
) -> impl Iterator<Item = A> {
    from.iter().filter(move |message| predicate(message)).cloned()
}

/// The translation `filter_map(function)`.
#[inline]
pub fn filter_map<A, B>(
    from: &Bag<A>,
    function: impl Fn(&A) -> Option<B>,
) -> impl Iterator<Item = B> {
    from.iter().filter_map(function)
}

/// The translation `flat_map(function)`.
#[inline(always)]
pub fn flat_map<A, B: IntoIterator>(
    from: &Bag<A>,
    function: impl Fn(&A) -> B,
) -> impl Iterator<Item = B::Item> {
    from.iter().flat_map(function)
}

/// Applies a modeller's function to a value, which tells a closure the type of its argument.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn apply<'a, T, R>(value: &'a T, function: impl FnOnce(&'a T) -> R) -> R {
    function(value)
}
