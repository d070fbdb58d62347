//! Waiting for a time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::pin::Pin;
use std::task::{Context, Poll};

use super::interrupt::{Interrupt, Outcome};
use super::ticket::{Kind, NONE, State};
use super::world::{World, on_drop, with, with_own};
use crate::support::error::ErrorKind;
use crate::support::time::{IntoTime, Time, TimeError};

#[derive(Default)]
pub(super) struct Timers {
    /// The time above the serial number, and the ticket.
    heap: BinaryHeap<Reverse<(u128, u32)>>,
    serial: u64,
    /// Withdrawn timers stay in the heap until they come up, or until they are half of it.
    withdrawn: usize,
}

impl World {
    /// When the first timer that is still wanted is due.
    #[inline(always)]
    pub(super) fn next_timer(&mut self) -> Time {
        if self.timers.withdrawn > 0 {
            self.purge_timers();
        }
        self.timers
            .heap
            .peek()
            .map_or(Time::INFINITY, |Reverse((key, _))| Time::from_ticks((key >> 64) as u64))
    }

    /// Ends the first timer if it is due, and gives its process.
    #[inline(always)]
    pub(super) fn fire_timer(&mut self) -> Option<u32> {
        if self.next_timer() > self.now {
            return None;
        }
        let Reverse((_, ticket)) = self.timers.heap.pop()?;
        self.tickets[ticket].state = State::Ready;
        Some(self.tickets[ticket].process)
    }

    #[inline(never)]
    fn purge_timers(&mut self) {
        let mut heap = std::mem::take(&mut self.timers.heap);
        let is_crowded = 2 * self.timers.withdrawn > heap.len() + 64;
        let mut keeps = |Reverse((_, ticket)): &Reverse<(u128, u32)>| {
            let is_withdrawn = self.tickets[*ticket].state == State::Void;
            if is_withdrawn {
                self.discard(*ticket);
                self.timers.withdrawn -= 1;
            }
            !is_withdrawn
        };
        if is_crowded {
            heap.retain(&mut keeps);
        }
        while heap.peek().is_some_and(|first| !keeps(first)) {
            heap.pop();
        }
        self.timers.heap = heap;
    }
}

/// Waits for `delay`, counted from this call. A negative or NaN delay fails the run.
///
/// A delay of zero lets all that are woken at this instant go first.
#[inline(always)]
pub fn hold(delay: impl IntoTime) -> Hold {
    let delay = delay.into_time();
    with(
        #[inline(always)]
        |world| {
            let due = delay.and_then(|delay| {
                world
                    .now
                    .checked_add(delay)
                    .ok_or_else(|| TimeError::OutOfRange(world.now.as_f64() + delay.as_f64()))
            });
            Hold::until(due, world)
        },
    )
}

/// Waits until the clock shows `time`. A time in the past fails the run.
pub fn hold_until(time: impl IntoTime) -> Hold {
    let time = time.into_time();
    with(|world| {
        if let Ok(time) = time
            && time < world.now
        {
            world.fail(
                ErrorKind::InvalidTime,
                format_args!("it would wait until time {time}, which is in the past"),
            );
        }
        Hold::until(time, world)
    })
}

/// The wait that [`hold`] gives.
#[derive(Debug)]
#[must_use = "a wait does nothing until it is awaited"]
pub struct Hold {
    pub(super) due: Time,
    world: u32,
    ticket: u32,
}

impl Hold {
    #[inline(always)]
    fn until(due: Result<Time, TimeError>, world: &mut World) -> Self {
        let due = due.unwrap_or_else(|error| {
            world.fail(ErrorKind::InvalidTime, error);
            Time::INFINITY
        });
        Self { due, world: world.id, ticket: NONE }
    }

    #[inline(always)]
    fn arm(&mut self, world: &mut World) {
        self.ticket = world.issue(Kind::Timer, 0);
        world.list(self.ticket);
        world.tickets[self.ticket].time = self.due;
        if self.due <= world.now {
            return world.redeem(self.ticket);
        }
        world.timers.serial += 1;
        world.timers.heap.push(Reverse((
            u128::from(self.due.ticks()) << 64 | u128::from(world.timers.serial),
            self.ticket,
        )));
    }
}

impl Future for Hold {
    type Output = Outcome;

    #[inline(always)]
    fn poll(mut self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<Outcome> {
        with_own(
            self.world,
            #[inline(always)]
            |world| {
                if let Some(answer) = world.cut_short() {
                    return answer.map_err(|interrupt| Interrupt {
                        remaining: self.due - world.now,
                        ..interrupt
                    });
                }
                if self.ticket == NONE {
                    self.arm(world);
                } else if world.tickets[self.ticket].state == State::Ready {
                    world.discard(std::mem::replace(&mut self.ticket, NONE));
                    return Poll::Ready(Ok(()));
                }
                Poll::Pending
            },
        )
    }
}

impl Drop for Hold {
    #[inline(always)]
    fn drop(&mut self) {
        #[inline(never)]
        fn withdraw(world: u32, ticket: u32) {
            on_drop(world, |world| {
                if world.tickets[ticket].state == State::Ready {
                    return world.discard(ticket);
                }
                world.unlist(ticket);
                world.tickets[ticket].state = State::Void;
                world.timers.withdrawn += 1;
            });
        }
        if self.ticket != NONE {
            withdraw(self.world, self.ticket);
        }
    }
}
