use std::fmt;
use std::iter::FusedIterator;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// The messages at one port in one step.
///
/// A bag grows as needed and keeps its room, so a warm simulation does not allocate.
///
/// # Order
/// Messages from siblings come first, by the senders' field order (or index in a group), then by
/// the name of the sending port, then as sent. Messages from the parent's inputs follow. The order
/// in which couplings are declared plays no part.
///
/// In a group, two things come before the port's name. One sender's addressed messages precede
/// those for all members, and several edges or offsets between two members deliver in their order.
#[derive(Clone)]
pub struct Bag<T> {
    // Most bags never hold more than one message, and then they never touch the heap.
    first: Option<T>,
    #[expect(clippy::box_collection, reason = "one word for each port of each member, not three")]
    rest: Option<Box<Vec<T>>>,
}

impl<T> Bag<T> {
    /// An empty bag.
    #[inline]
    pub const fn new() -> Self {
        Self { first: None, rest: None }
    }

    /// Puts a message in the bag.
    #[inline]
    pub fn send(&mut self, message: T) {
        if self.first.is_none() {
            self.first = Some(message);
        } else {
            self.overflow().push(message);
        }
    }

    /// Whether no message is here.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.first.is_none()
    }

    /// The number of messages.
    #[inline]
    pub fn len(&self) -> usize {
        usize::from(self.first.is_some()) + self.rest().len()
    }

    /// The first message, if any.
    #[inline]
    pub fn first(&self) -> Option<&T> {
        self.first.as_ref()
    }

    /// The last message, if any.
    #[inline]
    pub fn last(&self) -> Option<&T> {
        self.rest().last().or(self.first.as_ref())
    }

    /// The messages in order.
    #[inline]
    pub fn iter(&self) -> BagIter<'_, T> {
        BagIter { next: self.first.as_ref(), rest: self.rest().iter() }
    }

    /// Removes every message.
    #[inline]
    pub fn clear(&mut self) {
        self.first = None;
        if let Some(rest) = &mut self.rest {
            rest.clear();
        }
    }

    /// Moves every message to the end of `target`.
    #[inline]
    pub(crate) fn move_to(&mut self, target: &mut Self) {
        if let Some(first) = self.first.take() {
            target.send(first);
            if let Some(rest) = self.rest.as_mut().filter(|rest| !rest.is_empty()) {
                target.overflow().append(rest);
            }
        }
    }

    /// Clones every message to the end of `target`.
    #[inline]
    pub(crate) fn copy_to(&self, target: &mut Self)
    where
        T: Clone,
    {
        if let Some(first) = &self.first {
            target.send(first.clone());
            if !self.rest().is_empty() {
                target.overflow().extend_from_slice(self.rest());
            }
        }
    }

    #[inline]
    fn rest(&self) -> &[T] {
        self.rest.as_deref().map_or(&[], Vec::as_slice)
    }

    #[inline]
    fn overflow(&mut self) -> &mut Vec<T> {
        self.rest.get_or_insert_with(first_overflow)
    }
}

#[cold]
#[expect(clippy::box_collection, reason = "see `Bag::rest`")]
fn first_overflow<T>() -> Box<Vec<T>> {
    Box::default()
}

impl<T> Default for Bag<T> {
    #[inline]
    fn default() -> Self {
        Self::new()
    }
}

impl<T: fmt::Debug> fmt::Debug for Bag<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self).finish()
    }
}

impl<T: PartialEq> PartialEq for Bag<T> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other)
    }
}

impl<T: Eq> Eq for Bag<T> {}

impl<T> Extend<T> for Bag<T> {
    #[inline]
    fn extend<I: IntoIterator<Item = T>>(&mut self, messages: I) {
        messages.into_iter().for_each(|message| self.send(message));
    }
}

impl<T> FromIterator<T> for Bag<T> {
    fn from_iter<I: IntoIterator<Item = T>>(messages: I) -> Self {
        let mut bag = Self::new();
        bag.extend(messages);
        bag
    }
}

impl<T: Serialize> Serialize for Bag<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Bag<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Vec::deserialize(deserializer).map(Self::from_iter)
    }
}

impl<'a, T> IntoIterator for &'a Bag<T> {
    type Item = &'a T;
    type IntoIter = BagIter<'a, T>;

    #[inline]
    fn into_iter(self) -> BagIter<'a, T> {
        self.iter()
    }
}

/// The messages of a [`Bag`], in order.
#[derive(Debug)]
pub struct BagIter<'a, T> {
    next: Option<&'a T>,
    rest: std::slice::Iter<'a, T>,
}

impl<T> Clone for BagIter<'_, T> {
    fn clone(&self) -> Self {
        Self { next: self.next, rest: self.rest.clone() }
    }
}

impl<'a, T> Iterator for BagIter<'a, T> {
    type Item = &'a T;

    #[inline]
    fn next(&mut self) -> Option<&'a T> {
        let message = self.next?;
        self.next = self.rest.next();
        Some(message)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let len = usize::from(self.next.is_some()) + self.rest.len();
        (len, Some(len))
    }
}

impl<T> ExactSizeIterator for BagIter<'_, T> {}

impl<T> FusedIterator for BagIter<'_, T> {}
