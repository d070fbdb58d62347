use std::cell::Cell;

use crate::support::time::Time;

thread_local! {
    /// Whether a model is starting in mid-run. A level has no other way to learn that it did not
    /// exist at time zero, if its model has no `reset_measures`.
    static IS_JOINING: Cell<bool> = const { Cell::new(false) };
}

/// Has each new level that is set during `start` begin at that time.
pub(crate) fn joining<T>(start: impl FnOnce() -> T) -> T {
    struct Restore(bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            IS_JOINING.set(self.0);
        }
    }
    let _restore = Restore(IS_JOINING.replace(true));
    start()
}

/// The time-weighted mean of a piecewise constant quantity, such as a queue's length.
///
/// Call [`set`](Self::set) whenever the quantity changes. In a transition, pass it `cx.now()`.
///
/// ```
/// use devs_core::Time;
/// use devs_core::stats::Level;
///
/// let mut length = Level::new(0.0);
/// length.set(Time::new(2)?, 3.0);
/// length.set(Time::new(6)?, 1.0);
/// // It was 0 for two units, 3 for four, and 1 for four.
/// assert_eq!(length.mean(Time::new(10)?), 1.6);
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Level {
    value: f64,
    since: Time,
    start: Time,
    area: f64,
}

impl Level {
    /// A level that stands at `value` from time zero.
    ///
    /// In a member that joins a group in mid-run, it begins at that time instead, provided that the
    /// model resets it in `reset_measures` or sets it in `start`.
    pub fn new(value: f64) -> Self {
        Self { value, ..Self::default() }
    }

    /// Changes the level at time `now`.
    #[inline]
    pub fn set(&mut self, now: Time, value: f64) {
        if self.since == Time::ZERO && IS_JOINING.get() {
            self.reset(now);
        }
        self.area = self.area_until(now);
        self.since = self.since.max(now);
        self.value = value;
    }

    /// Forgets all before `now`, as at the end of a warm-up. The level stays where it is.
    pub fn reset(&mut self, now: Time) {
        *self = Self { value: self.value, since: now, start: now, area: 0.0 };
    }

    /// The level now.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The time-weighted mean until `now`. Over no time at all it is the level itself.
    pub fn mean(&self, now: Time) -> f64 {
        if now > self.start {
            self.area_until(now) / (now - self.start).as_f64()
        } else {
            self.value
        }
    }

    #[inline]
    fn area_until(&self, now: Time) -> f64 {
        self.area + self.value * (now - self.since).as_f64()
    }
}
