//! How generated code asks rustc about the types that the analysis has made assumptions about.
//!
//! Each question is an inherent method that exists only where the answer is yes. Elsewhere, method
//! lookup goes on to the method of [`Otherwise`] with the same name.

use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, VecDeque};
use std::marker::PhantomData;
use std::ops::Deref;

use super::objects::{Key, Objects};

/// A question about the type `T` and the class `C`.
#[derive(Debug)]
pub struct Probe<T: ?Sized, C>(PhantomData<C>, PhantomData<T>);

/// A question about the type of a part of the model `M`. The function is never called.
#[inline]
pub fn probe<M, T: ?Sized, C>(_: fn(&M) -> &T, _: C) -> Probe<T, C> {
    Probe(PhantomData, PhantomData)
}

/// A question about the type `T`.
#[inline]
pub fn probe_type<T, C>(_: C) -> Probe<T, C> {
    Probe(PhantomData, PhantomData)
}

/// A question about the type of a constant.
#[inline]
pub fn probe_value<T, C>(_: &T, _: C) -> Probe<T, C> {
    Probe(PhantomData, PhantomData)
}

/// Stands for an index in the function given to [`probe`].
pub fn any<T>() -> T {
    unreachable!("a probe is never called")
}

impl<T: In<C> + ?Sized, C> Probe<T, C> {
    /// Whether the type is in the class.
    #[inline]
    pub fn holds(&self) -> bool {
        true
    }
}

impl<T: Key> Probe<T, ()> {
    /// The key that a value is, if it is one.
    #[inline]
    pub fn key(&self, value: &T) -> Option<u64> {
        Some(value.key())
    }
}

impl<T> Probe<T, ()> {
    /// The value, with the type that it would have if it were assigned to the place.
    pub fn stored(&self, value: T) -> T {
        value
    }

    /// Two values that the place is compared with.
    pub fn pair<'a, U, V>(&self, one: &'a U, other: &'a V) -> Pair<'a, T, U, V> {
        Pair(one, other, PhantomData)
    }
}

/// See [`Probe::pair`].
#[derive(Debug)]
pub struct Pair<'a, T, U, V>(&'a U, &'a V, PhantomData<T>);

impl<T: PartialEq> Pair<'_, T, T, T> {
    /// Whether nothing can be equal to both.
    pub fn holds(&self) -> bool {
        self.0 != self.1
    }
}

/// The two sides of a comparison.
#[derive(Debug)]
pub struct Sides<'a, U, V>(pub &'a U, pub &'a V);

impl<U: PartialOrd<V>, V> Sides<'_, U, V> {
    /// The outcome of `<`, or of `<=`.
    pub fn is_less(&self, or_equal: bool) -> Option<bool> {
        Some(if or_equal { self.0 <= self.1 } else { self.0 < self.1 })
    }
}

/// The answer no.
pub trait Otherwise {
    /// See [`Probe::holds`].
    #[inline]
    fn holds(&self) -> bool {
        false
    }

    /// See [`Sides::is_less`].
    fn is_less(&self, _: bool) -> Option<bool> {
        None
    }

    /// See [`Probe::key`].
    #[inline]
    fn key<T>(&self, _: &T) -> Option<u64> {
        None
    }
}

impl<T: ?Sized, C> Otherwise for Probe<T, C> {}

impl<T, U, V> Otherwise for Pair<'_, T, U, V> {}

impl<U, V> Otherwise for Sides<'_, U, V> {}

/// The types of the class `C`.
pub trait In<C> {}

macro_rules! classes {
    ($($(#[$doc:meta])* $class:ident: $([$($parameters:tt)*] $member:ty),*;)*) => {$(
        $(#[$doc])*
        #[derive(Debug)]
        pub struct $class;

        $(impl<$($parameters)*> In<$class> for $member {})*
    )*};
}

classes! {
    /// What seems to be a field of it may belong to anything else.
    Pointer: [T: Deref + ?Sized] T;
    /// It holds no cell, lock or atomic, and points to no cell.
    Value: [T: Copy + Sync] T;
    /// It holds no `Cell`, `RefCell` or `Rc`.
    Unshared: [T: Sync + ?Sized] T;
    /// Its operators are those of the integers.
    Integer: [] u8, [] u16, [] u32, [] u64, [] u128, [] usize, [] i8, [] i16, [] i32, [] i64, [] i128, [] isize;
    /// It is never below zero.
    Unsigned: [] u8, [] u16, [] u32, [] u64, [] u128, [] usize;
    /// It names one member.
    Index: [T: Key] T;
    /// Different keys give different members.
    Indexed: [T] Vec<T>, [T] VecDeque<T>, [T] Box<[T]>, [T, const N: usize] [T; N], [T] Objects<T>;
    /// It has the usual `len` and `is_empty`.
    Collection: [T] Vec<T>, [T] VecDeque<T>, [T] Box<[T]>, [T, const N: usize] [T; N], [T] Objects<T>,
        [T] BinaryHeap<T>, [T] BTreeSet<T>, [K, V] BTreeMap<K, V>, [T, S] HashSet<T, S>, [K, V, S] HashMap<K, V, S>;
    /// It has the usual `push` and `pop`.
    Stack: [T] Vec<T>, [T] BinaryHeap<T>;
    /// It has the usual `push_back`, `pop_front` and the like.
    Deque: [T] VecDeque<T>;
    /// It is an `Option`.
    Optional: [T] Option<T>;
}
