//! Jobs that are each due at a time of their own.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use crate::error::Result;
use crate::time::{Time, TimeError};

/// The earliest timer stays outside the heap, so a single server never touches that.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Timers<T> {
    first: Option<Timer<T>>,
    later: BinaryHeap<Timer<T>>,
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Timer<T> {
    pub(crate) due: Time,
    /// Unique among the timers. Of those due together, the lowest goes first.
    pub(crate) serial: u64,
    pub(crate) item: T,
}

impl<T> Default for Timers<T> {
    fn default() -> Self {
        Self { first: None, later: BinaryHeap::new() }
    }
}

impl<T> Timers<T> {
    #[inline]
    pub(crate) fn len(&self) -> usize {
        usize::from(self.first.is_some()) + self.later.len()
    }

    #[inline]
    pub(crate) fn first(&self) -> Option<&T> {
        self.first.as_ref().map(|timer| &timer.item)
    }

    /// When the first is due, which is never if there is none.
    #[inline]
    pub(crate) fn due(&self) -> Time {
        self.first.as_ref().map_or(Time::INFINITY, |timer| timer.due)
    }

    /// Whether another is due together with the first.
    #[inline]
    pub(super) fn is_tied(&self) -> bool {
        self.later.peek().is_some_and(|second| second.due == self.due())
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, mut timer: Timer<T>) {
        match &mut self.first {
            None => self.first = Some(timer),
            Some(first) => {
                if timer > *first {
                    std::mem::swap(first, &mut timer);
                }
                self.later.push(timer);
            }
        }
    }

    #[inline(always)]
    pub(crate) fn pop(&mut self) -> Option<Timer<T>> {
        let second = if self.later.is_empty() { None } else { self.later.pop() };
        std::mem::replace(&mut self.first, second)
    }

    pub(super) fn pop_due(&mut self, now: Time) -> Option<Timer<T>> {
        if self.due() <= now { self.pop() } else { None }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Timer<T>> {
        self.first.iter().chain(&self.later)
    }

    pub(super) fn remove(&mut self, serial: u64) -> Option<Timer<T>> {
        if self.first.as_ref()?.serial == serial {
            return self.pop();
        }
        let mut later = std::mem::take(&mut self.later).into_vec();
        let place = later.iter().position(|timer| timer.serial == serial);
        let removed = place.map(|place| later.swap_remove(place));
        self.later = later.into();
        removed
    }
}

/// The earliest is the greatest, as the heap gives its greatest first.
impl<T> Ord for Timer<T> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        (other.due, other.serial).cmp(&(self.due, self.serial))
    }
}

impl<T> PartialOrd for Timer<T> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> PartialEq for Timer<T> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<T> Eq for Timer<T> {}

/// The end of a `span` that begins `now`. A finite one must end within the range of times.
#[inline(always)]
pub(super) fn end_of(span: Time, now: Time) -> Result<Time> {
    #[cold]
    fn endless(span: Time, now: Time) -> Result<Time> {
        Ok(now.checked_add(span).ok_or(TimeError::OutOfRange(now.as_f64() + span.as_f64()))?)
    }
    let end = now + span;
    if end.is_finite() { Ok(end) } else { endless(span, now) }
}
