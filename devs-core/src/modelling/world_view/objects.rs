//! Objects that come and go, and the collections that a condition can range over.

use std::cmp::Ordering;
use std::collections::{BTreeMap, VecDeque};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::ops::{Index, IndexMut, Range};

use serde::{Deserialize, Serialize};

/// Objects that are created and destroyed during a run. Each has an [`Id`] that an alarm can carry.
///
/// Indexing with the id of a destroyed object panics; [`Objects::get`] gives `None`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Objects<T> {
    living: BTreeMap<u64, T>,
    created: u64,
}

/// Names one object of an [`Objects`]. It is never used for another.
#[derive(Serialize, Deserialize)]
#[serde(transparent, bound = "")]
pub struct Id<T> {
    serial: u64,
    #[serde(skip)]
    object: PhantomData<fn() -> T>,
}

impl<T> Objects<T> {
    /// No objects.
    pub fn new() -> Self {
        Self { living: BTreeMap::new(), created: 0 }
    }

    /// Adds an object.
    pub fn create(&mut self, object: T) -> Id<T> {
        let id = Id::new(self.created);
        self.created += 1;
        self.living.insert(id.serial, object);
        id
    }

    /// Removes an object and gives it back, unless it is gone already.
    pub fn destroy(&mut self, id: Id<T>) -> Option<T> {
        self.living.remove(&id.serial)
    }

    /// The object, unless it was destroyed.
    pub fn get(&self, id: Id<T>) -> Option<&T> {
        self.living.get(&id.serial)
    }

    /// The object, unless it was destroyed.
    pub fn get_mut(&mut self, id: Id<T>) -> Option<&mut T> {
        self.living.get_mut(&id.serial)
    }

    /// The objects, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = (Id<T>, &T)> {
        self.living.iter().map(|(&serial, object)| (Id::new(serial), object))
    }

    /// The number of objects.
    pub fn len(&self) -> usize {
        self.living.len()
    }

    /// Whether there are no objects.
    pub fn is_empty(&self) -> bool {
        self.living.is_empty()
    }
}

impl<T> Default for Objects<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Index<Id<T>> for Objects<T> {
    type Output = T;

    #[track_caller]
    fn index(&self, id: Id<T>) -> &T {
        self.get(id).expect("the object has been destroyed")
    }
}

impl<T> IndexMut<Id<T>> for Objects<T> {
    #[track_caller]
    fn index_mut(&mut self, id: Id<T>) -> &mut T {
        self.get_mut(id).expect("the object has been destroyed")
    }
}

impl<T> Id<T> {
    fn new(serial: u64) -> Self {
        Self { serial, object: PhantomData }
    }
}

// A derive would ask each of these traits of `T` too.
impl<T> Clone for Id<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Id<T> {}

impl<T> PartialEq for Id<T> {
    fn eq(&self, other: &Self) -> bool {
        self.serial == other.serial
    }
}

impl<T> Eq for Id<T> {}

impl<T> PartialOrd for Id<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Older objects come first.
impl<T> Ord for Id<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.serial.cmp(&other.serial)
    }
}

impl<T> Hash for Id<T> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.serial.hash(hasher);
    }
}

impl<T> fmt::Debug for Id<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Id({})", self.serial)
    }
}

/// What names a member of a collection. Different members have different keys.
pub trait Key: Copy {
    /// The key.
    fn key(self) -> u64;
}

impl Key for usize {
    #[inline]
    fn key(self) -> u64 {
        self as u64
    }
}

impl<T> Key for Id<T> {
    #[inline]
    fn key(self) -> u64 {
        self.serial
    }
}

/// A collection that `some` can range over.
#[diagnostic::on_unimplemented(
    message = "`some` cannot range over `{Self}`",
    label = "needs a `Vec`, `VecDeque`, array, boxed slice or `Objects`"
)]
pub trait Members {
    /// What names a member.
    type Key: Key;

    /// The members whose keys are in this range, in order.
    fn members(&self, keys: Range<u64>) -> impl Iterator<Item = Self::Key>;
}

impl<T> Members for Objects<T> {
    type Key = Id<T>;

    fn members(&self, keys: Range<u64>) -> impl Iterator<Item = Id<T>> {
        self.living.range(keys).map(|(&serial, _)| Id::new(serial))
    }
}

macro_rules! by_position {
    ($([$($parameters:tt)*] $sequence:ty),*) => {$(
        impl<$($parameters)*> Members for $sequence {
            type Key = usize;

            #[inline]
            fn members(&self, keys: Range<u64>) -> impl Iterator<Item = usize> {
                let within = |key: u64| key.min(self.len() as u64) as usize;
                within(keys.start)..within(keys.end)
            }
        }
    )*};
}

by_position!([T] Vec<T>, [T] VecDeque<T>, [T] Box<[T]>, [T, const N: usize] [T; N]);
