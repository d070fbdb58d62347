//! What the blocks measure with. Sums are in whole ticks: exact, and a few instructions for a job.

use crate::support::time::Time;

/// The number of jobs in a place, and its mean over time.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Occupancy {
    jobs: usize,
    since: Time,
    /// The times of leaving less those of entering. With the jobs still there, that is the area.
    balance: i128,
}

impl Occupancy {
    #[inline]
    pub(crate) fn jobs(&self) -> usize {
        self.jobs
    }

    #[inline]
    pub(crate) fn enter(&mut self, now: Time) {
        self.jobs += 1;
        self.balance -= i128::from(now.ticks());
    }

    #[inline]
    pub(crate) fn set(&mut self, now: Time, jobs: usize) {
        self.balance -= (jobs as i128 - self.jobs as i128) * i128::from(now.ticks());
        self.jobs = jobs;
    }

    #[inline]
    pub(crate) fn leave(&mut self, now: Time) {
        // A forged checkpoint may hold more jobs than it counts.
        self.jobs = self.jobs.saturating_sub(1);
        self.balance += i128::from(now.ticks());
    }

    pub(crate) fn reset(&mut self, now: Time) {
        (self.since, self.balance) = (now, -self.area_of_those_here(now));
    }

    /// Over no time at all, the mean is the number itself.
    pub(crate) fn mean(&self, now: Time) -> f64 {
        if now > self.since {
            (self.balance + self.area_of_those_here(now)) as f64 / (now - self.since).ticks() as f64
        } else {
            self.jobs as f64
        }
    }

    fn area_of_those_here(&self, now: Time) -> i128 {
        self.jobs as i128 * i128::from(now.ticks())
    }
}

/// The time that jobs have waited.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Waits {
    jobs: u64,
    ticks: u128,
}

impl Waits {
    #[inline]
    pub(crate) fn record(&mut self, wait: Time) {
        self.jobs += 1;
        self.extend(wait);
    }

    /// Adds a further wait of a job that has been counted.
    #[inline]
    pub(crate) fn extend(&mut self, wait: Time) {
        self.ticks += u128::from(wait.ticks());
    }

    pub(crate) fn mean(&self) -> f64 {
        per(self.ticks as f64 / Time::TICKS_PER_UNIT as f64, self.jobs)
    }
}

/// The amount for each of `count`, which is not defined for none.
pub(crate) fn per(amount: f64, count: u64) -> f64 {
    if count == 0 { f64::NAN } else { amount / count as f64 }
}
