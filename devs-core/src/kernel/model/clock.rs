//! When an atomic model last changed and is next due.

use crate::support::random::RandomStream;
use crate::support::time::Time;

/// The companion of an atomic model.
#[derive(Clone, Debug)]
pub struct Clock {
    /// The tick of the last transition. It wraps below zero for an initial elapsed time.
    pub(super) last: u64,
    pub(super) next: Time,
    pub(super) stream: RandomStream,
}

impl Clock {
    /// When the next internal event is due.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn next(&self) -> Time {
        self.next
    }

    /// The same clock with another random stream.
    #[cfg(feature = "lump")]
    pub(crate) fn with_stream(&self, key: u64) -> Self {
        Self { stream: RandomStream::from_key(key), ..*self }
    }

    #[inline]
    pub(crate) fn elapsed(&self, now: Time) -> Time {
        Time::from_ticks(now.ticks().wrapping_sub(self.last))
    }
}

#[cfg(feature = "checkpoint")]
impl Clock {
    pub(crate) fn resumed(now: Time, elapsed: Time, next: Time, stream: RandomStream) -> Self {
        Self { last: now.ticks().wrapping_sub(elapsed.ticks()), next, stream }
    }

    pub(crate) fn stream(&self) -> &RandomStream {
        &self.stream
    }
}
