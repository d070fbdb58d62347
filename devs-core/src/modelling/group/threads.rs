//! Sharing work among threads, when there is enough of it.
//!
//! The results never depend on whether work is shared, so the wall clock may decide that.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::kernel::model::Model;
use crate::support::error::{Error, Result};

/// Several times what it costs to wake the other threads and to wait for them.
pub(super) const LEAST_WORK: Duration = Duration::from_micros(200);
/// Reading the clock would be felt in small steps, so only one in this many is timed.
const TIMED_ONE_IN: u32 = 64;

/// A model that can run on another thread: it is `Send`, and its messages are `Send` and `Sync`.
///
/// Every such model has this trait. Needs the Cargo feature `parallel`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot run on another thread",
    note = "the model and its components must be `Send`, and their messages `Send + Sync`; use `Arc` for `Rc`"
)]
pub trait Threadsafe:
    Model<Inputs: Send + Sync, Outputs: Send + Sync, __Companion: Send> + Send
{
}

impl<M: Model<Inputs: Send + Sync, Outputs: Send + Sync, __Companion: Send> + Send> Threadsafe
    for M
{
}

/// What an item of work has lately cost.
#[derive(Clone, Debug)]
pub(super) struct Cost {
    nanoseconds: f64,
    untimed: u32,
}

impl Default for Cost {
    fn default() -> Self {
        Self { nanoseconds: 50.0, untimed: TIMED_ONE_IN }
    }
}

impl Cost {
    /// The number of threads that this many items deserve.
    #[inline]
    pub(super) fn threads(&self, items: usize, least_work: Duration) -> usize {
        let is_worth_it =
            items > 1 && items as f64 * self.nanoseconds >= least_work.as_nanos() as u64 as f64;
        if is_worth_it { rayon::current_num_threads().min(items) } else { 1 }
    }

    /// Does the work on this thread.
    #[inline(always)]
    pub(super) fn alone<R>(&mut self, items: usize, work: impl FnOnce() -> R) -> R {
        self.untimed = self.untimed.saturating_add(1);
        let start = (items > 1 && self.untimed >= TIMED_ONE_IN).then(Instant::now);
        let result = work();
        start.inspect(|start| self.record(items, start.elapsed()));
        result
    }

    pub(super) fn record(&mut self, items: usize, busy: Duration) {
        *self = Self { nanoseconds: busy.as_nanos() as f64 / items.max(1) as f64, untimed: 0 };
    }
}

/// Has this thread and `threads - 1` others take `jobs` in turn, and gives the time that they were
/// busy. The others are of the pool that this thread is in, so an experiment keeps to its threads.
pub(super) fn share<J>(
    threads: usize,
    jobs: impl Iterator<Item = J> + Send,
    work: impl Fn(J) + Sync,
) -> Duration {
    let (jobs, busy) = (Mutex::new(jobs), AtomicU64::new(0));
    let take = || jobs.lock().unwrap_or_else(PoisonError::into_inner).next();
    let drain = || {
        let start = Instant::now();
        std::iter::from_fn(take).for_each(&work);
        busy.fetch_add(start.elapsed().as_nanos() as u64, Ordering::Relaxed);
    };
    rayon::in_place_scope(|scope| {
        (1..threads).for_each(|_| scope.spawn(|_| drain()));
        drain();
    });
    Duration::from_nanos(busy.into_inner())
}

/// A member's error or panic, kept until it is known which would have come first on one thread.
pub(super) enum Fault {
    Error(Error),
    Panic(Box<dyn Any + Send>),
}

impl Fault {
    #[inline(always)]
    pub(super) fn catch(work: impl FnOnce() -> Result<()>) -> Result<(), Fault> {
        catch_unwind(AssertUnwindSafe(work)).map_err(Fault::Panic)?.map_err(Fault::Error)
    }

    /// Gives the error, or goes on with the panic.
    pub(super) fn raise(self) -> Error {
        match self {
            Fault::Error(error) => error,
            Fault::Panic(panic) => resume_unwind(panic),
        }
    }
}
