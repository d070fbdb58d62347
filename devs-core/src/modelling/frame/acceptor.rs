use std::marker::PhantomData;

use super::Job;
use crate::kernel::model::{Behavior, Context, Inputs, Next};
use crate::kernel::port::Message;
use crate::support::time::Time;

/// Stops the run once enough messages have reached its input `job`.
///
/// To wait for messages of some kind, put a `filter` on its coupling.
///
/// ```
/// use devs_core::Stop;
/// use devs_core::frame::Acceptor;
/// use devs_core::prelude::*;
///
/// let mut sim = Simulator::new(Acceptor::<u32>::after(2))?;
/// for time in 1..=5 {
///     sim.inject(time, |input| input.job.send(time))?;
/// }
/// assert_eq!(sim.run()?, Stop::Requested);
/// assert_eq!(sim.now(), Time::new(2)?);
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(crate::Atomic, Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[devs(input(job: J))]
#[cfg_attr(feature = "serde", serde(bound = ""))]
pub struct Acceptor<J = Job> {
    missing: u64,
    accepted: Option<Time>,
    #[cfg_attr(feature = "serde", serde(skip))]
    job: PhantomData<fn(J)>,
}

impl<J: Message> Acceptor<J> {
    /// An acceptor that waits for `count` messages.
    pub fn after(count: u64) -> Self {
        Self { missing: count, accepted: None, job: PhantomData }
    }

    /// When the count was reached, if it has been.
    pub fn accepted(&self) -> Option<Time> {
        self.accepted
    }

    #[inline]
    fn count(&mut self, messages: usize, cx: &mut Context) -> Next {
        self.missing = self.missing.saturating_sub(messages as u64);
        if self.missing == 0 && self.accepted.is_none() {
            self.accepted = Some(cx.now());
            cx.stop();
        }
        Next::never()
    }
}

impl<J: Message> Behavior for Acceptor<J> {
    fn start(&mut self, cx: &mut Context) -> Next {
        self.count(0, cx)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        self.count(input.job.len(), cx)
    }
}
