use std::fmt;
use std::iter::FusedIterator;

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
    head: Head<T>,
    #[expect(clippy::box_collection, reason = "one word for each port of each member, not three")]
    rest: Option<Box<Vec<T>>>,
}

/// Most bags never contain more than one message. They never touch the heap, and one tag tells the
/// compiler all about them, so it can often pass the message in a register.
#[derive(Clone)]
enum Head<T> {
    Empty,
    Only(T),
    /// More follow in `rest`, which is empty otherwise.
    First(T),
}

impl<T> Bag<T> {
    /// An empty bag.
    #[inline]
    pub const fn new() -> Self {
        Self { head: Head::Empty, rest: None }
    }

    /// Puts a message in the bag.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn send(&mut self, message: T) {
        if self.is_empty() {
            self.head = Head::Only(message);
        } else {
            self.send_another(message);
        }
    }

    /// Whether no message is here.
    #[inline]
    pub fn is_empty(&self) -> bool {
        matches!(self.head, Head::Empty)
    }

    /// The number of messages.
    #[inline]
    pub fn len(&self) -> usize {
        usize::from(!self.is_empty()) + self.rest().len()
    }

    /// The first message, if any.
    #[inline]
    pub fn first(&self) -> Option<&T> {
        match &self.head {
            Head::Empty => None,
            Head::Only(first) | Head::First(first) => Some(first),
        }
    }

    /// The last message, if any.
    #[inline]
    pub fn last(&self) -> Option<&T> {
        self.rest().last().or(self.first())
    }

    /// The messages in order.
    #[inline]
    pub fn iter(&self) -> BagIter<'_, T> {
        BagIter { next: self.first(), rest: self.rest().iter() }
    }

    /// Removes every message.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn clear(&mut self) {
        // Only `First` has anything in `rest`. Its allocation is kept for the next step.
        if let (Head::First(_), Some(rest)) = (&self.head, &mut self.rest) {
            rest.clear();
        }
        self.head = Head::Empty;
    }

    /// The message, if there is exactly one.
    #[inline]
    pub(crate) fn only(&self) -> Option<&T> {
        if let Head::Only(only) = &self.head { Some(only) } else { None }
    }

    #[cfg(feature = "lump")]
    #[inline]
    pub(crate) fn only_mut(&mut self) -> Option<&mut T> {
        if let Head::Only(only) = &mut self.head { Some(only) } else { None }
    }

    /// Visits each message, with no loop where there is one.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn each(&self, mut visit: impl FnMut(&T)) {
        // Out of line, so that the loop is not copied into every place that inlines `each`.
        #[inline(never)]
        fn several<T>(bag: &Bag<T>, visit: impl FnMut(&T)) {
            bag.iter().for_each(visit);
        }
        match &self.head {
            Head::Empty => {}
            Head::Only(only) => visit(only),
            Head::First(_) => several(self, visit),
        }
    }

    /// Moves every message to the end of `target`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn move_to(&mut self, target: &mut Self) {
        match std::mem::replace(&mut self.head, Head::Empty) {
            Head::Empty => {}
            Head::Only(only) => target.send(only),
            Head::First(first) => self.move_several(first, target),
        }
    }

    /// Clones every message to the end of `target`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn copy_to(&self, target: &mut Self)
    where
        T: Clone,
    {
        match &self.head {
            Head::Empty => {}
            Head::Only(only) => target.send(only.clone()),
            Head::First(first) => self.copy_several(first, target),
        }
    }

    #[inline]
    fn rest(&self) -> &[T] {
        match (&self.head, &self.rest) {
            (Head::First(_), Some(rest)) => rest,
            _ => &[],
        }
    }

    #[inline(never)]
    fn send_another(&mut self, message: T) {
        self.overflow().push(message);
    }

    #[inline(never)]
    fn move_several(&mut self, first: T, target: &mut Self) {
        target.send(first);
        // `append` leaves `rest` empty, as the `Empty` head now requires, and keeps its capacity.
        target.overflow().append(self.rest.get_or_insert_default());
    }

    #[inline(never)]
    fn copy_several(&self, first: &T, target: &mut Self)
    where
        T: Clone,
    {
        target.send(first.clone());
        target.overflow().extend_from_slice(self.rest());
    }

    /// Where the messages after the first go. The bag must not be empty.
    #[inline]
    fn overflow(&mut self) -> &mut Vec<T> {
        // Changing the variant means moving the message out and back. The first test keeps
        // `replace` from dropping the message of a head that is `First` already.
        if let Head::Only(_) = self.head
            && let Head::Only(first) = std::mem::replace(&mut self.head, Head::Empty)
        {
            self.head = Head::First(first);
        }
        self.rest.get_or_insert_default()
    }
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
    /// One message ahead of `rest`, so that the head needs no special case in `next`.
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
