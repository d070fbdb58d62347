use std::sync::Arc;

use super::Source;
use super::delay::Timers;
use super::flow::Fifo;
use super::sojourn::{Holder, Sojourns};
use crate::lumping::lump::{Method, v1};
use crate::support::error::Result;
use crate::support::random::RandomStream;
use crate::support::time::Time;

/// Drives the rules of `flow` or `delay` with recorded arrivals, without ports or a simulator, so
/// that the generator can judge tables before there is any source.
#[derive(Clone, Debug)]
pub struct Replay {
    tables: Arc<Sojourns>,
    holder: AnyHolder,
    random: RandomStream,
}

/// A job is its time of arrival and a number that the caller gives it.
#[derive(Clone, Debug)]
enum AnyHolder {
    Flow(Fifo<(Time, u32)>),
    Delay(Timers<(Time, u32)>),
}

impl Replay {
    /// An empty system under the rules of `flow`, or else of `delay`.
    ///
    /// # Errors
    /// If the tables are unsound.
    pub fn new(tables: &v1::Passage<'_>, method: Method) -> Result<Self> {
        let holder = if method == Method::Flow {
            AnyHolder::Flow(Fifo::default())
        } else {
            AnyHolder::Delay(Timers::default())
        };
        Ok(Self { tables: Arc::new(tables.prepare()?), holder, random: RandomStream::from_key(0) })
    }

    /// A copy with a random stream of its own.
    #[must_use]
    pub fn with_seed(&self, seed: u64) -> Self {
        Self { random: RandomStream::from_key(seed), ..self.clone() }
    }

    /// Lets a job of a class in the tables enter, under the number `tag`. Call [`Replay::advance`] to this time first.
    #[inline]
    pub fn arrive(&mut self, now: Time, class: u32, tag: u32) {
        match &mut self.holder {
            AnyHolder::Flow(holder) => {
                holder.admit((now, tag), class, now, &self.tables, &mut self.random)
            }
            AnyHolder::Delay(holder) => {
                holder.admit((now, tag), class, now, &self.tables, &mut self.random)
            }
        }
    }

    /// When the next job leaves.
    #[inline]
    pub fn next_departure(&self) -> Time {
        match &self.holder {
            AnyHolder::Flow(holder) => holder.next_departure(),
            AnyHolder::Delay(holder) => holder.next_departure(),
        }
    }

    /// Calls `left` with the arrival, the departure, the tag and the output of each job that leaves by `until`.
    pub fn advance(&mut self, until: Time, left: impl FnMut(Time, Time, u32, u32)) {
        match &mut self.holder {
            AnyHolder::Flow(holder) => drain(holder, until, &self.tables, &mut self.random, left),
            AnyHolder::Delay(holder) => drain(holder, until, &self.tables, &mut self.random, left),
        }
    }
}

fn drain(
    holder: &mut impl Holder<Job = (Time, u32)>,
    until: Time,
    tables: &Sojourns,
    random: &mut RandomStream,
    mut left: impl FnMut(Time, Time, u32, u32),
) {
    while holder.inside() > 0 && holder.next_departure() <= until {
        let now = holder.next_departure();
        holder.each_leaving(|port, (arrival, tag)| left(*arrival, now, *tag, port));
        holder.release(now, tables, random);
    }
}
