//! The fab's own list of future events.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use devs_core::Time;

#[derive(Clone, Copy, Debug)]
pub(super) enum Event {
    /// The outage with this index is due.
    Outage(u32),
    /// The lot in this slot reaches its next step, or the exit.
    Arrival(u32),
    /// This tool can take a lot.
    Free(u32),
}

const INDEX_BITS: u32 = 30;

impl Event {
    #[inline]
    fn pack(self) -> u32 {
        match self {
            Self::Outage(index) => index,
            Self::Arrival(index) => 1 << INDEX_BITS | index,
            Self::Free(index) => 2 << INDEX_BITS | index,
        }
    }

    #[inline]
    fn unpack(packed: u32) -> Self {
        let index = packed % (1 << INDEX_BITS);
        match packed >> INDEX_BITS {
            0 => Self::Outage(index),
            1 => Self::Arrival(index),
            _ => Self::Free(index),
        }
    }
}

/// An event with its time in the high half, so that a heap compares it without a branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Entry(u128);

impl Entry {
    #[inline]
    fn new(ticks: u64, event: u32) -> Reverse<Self> {
        Reverse(Self(u128::from(ticks) << 64 | u128::from(event)))
    }

    #[inline]
    fn ticks(self) -> u64 {
        (self.0 >> 64) as u64
    }
}

/// A bucket spans 2^17 ticks, or 11 seconds, and all together span longer than most steps.
const BUCKET_BITS: u32 = 17;
const BUCKETS: u64 = 4096;

/// A bucket is a list of nodes. They all share one vector, so that they stay in the cache.
#[derive(Clone, Copy, Debug)]
struct Node {
    ticks: u64,
    event: u32,
    next: u32,
}

const END: u32 = u32::MAX;

/// A calendar queue: most events wait unsorted in a ring of buckets, which keeps the heaps small.
#[derive(Clone, Debug)]
pub(super) struct Agenda {
    /// The events up to the end of the current bucket. It is empty only if all else is.
    near: BinaryHeap<Reverse<Entry>>,
    current: u64,
    /// Each bucket's first node.
    ring: Vec<u32>,
    nodes: Vec<Node>,
    free_nodes: Vec<u32>,
    /// The events that were beyond the ring when they were added.
    far: BinaryHeap<Reverse<Entry>>,
}

impl Agenda {
    pub fn new() -> Self {
        Self {
            near: BinaryHeap::new(),
            current: 0,
            ring: vec![END; BUCKETS as usize],
            nodes: Vec::new(),
            free_nodes: Vec::new(),
            far: BinaryHeap::new(),
        }
    }

    #[inline]
    pub fn add(&mut self, time: Time, event: Event) {
        let (ticks, event) = (time.ticks(), event.pack());
        let bucket = ticks >> BUCKET_BITS;
        match bucket.saturating_sub(self.current) {
            0 => self.near.push(Entry::new(ticks, event)),
            1..BUCKETS => {
                let first = &mut self.ring[(bucket % BUCKETS) as usize];
                let node = Node { ticks, event, next: *first };
                if let Some(free) = self.free_nodes.pop() {
                    (*first, self.nodes[free as usize]) = (free, node);
                } else {
                    *first = self.nodes.len() as u32;
                    self.nodes.push(node);
                }
            }
            _ => self.far.push(Entry::new(ticks, event)),
        }
        if self.near.is_empty() {
            self.refill();
        }
    }

    #[inline]
    pub fn next_time(&self) -> Time {
        self.near.peek().map_or(Time::INFINITY, |first| Time::from_ticks(first.0.ticks()))
    }

    #[inline]
    pub fn take_due(&mut self, now: Time) -> Option<Event> {
        if self.next_time() > now {
            return None;
        }
        let Reverse(Entry(entry)) = self.near.pop()?;
        if self.near.is_empty() {
            self.refill();
        }
        Some(Event::unpack(entry as u32))
    }

    /// Moves on to the next bucket that has any events.
    fn refill(&mut self) {
        let far_bucket = |agenda: &Self| agenda.far.peek().map(|it| it.0.ticks() >> BUCKET_BITS);
        let has_events = |bucket: &u64| self.ring[(bucket % BUCKETS) as usize] != END;
        let ahead = if self.nodes.len() == self.free_nodes.len() { 0 } else { BUCKETS };
        let in_ring = (self.current + 1..self.current + ahead).find(has_events);
        let Some(bucket) = in_ring.into_iter().chain(far_bucket(self)).min() else { return };
        self.current = bucket;
        let mut next = std::mem::replace(&mut self.ring[(bucket % BUCKETS) as usize], END);
        while next != END {
            let node = self.nodes[next as usize];
            self.near.push(Entry::new(node.ticks, node.event));
            self.free_nodes.push(next);
            next = node.next;
        }
        while far_bucket(self) == Some(bucket) {
            self.near.extend(self.far.pop());
        }
    }
}
