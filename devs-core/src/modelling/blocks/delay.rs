use rand_distr::Exp;

use super::meters::Occupancy;
use super::timers::{Timer, Timers, end_of};
use super::{Rule, capped};
use crate::kernel::model::activity::{ActivityVisitor, each_job};
use crate::kernel::model::{Behavior, Context, Inputs, Measures, Next, Outputs};
use crate::kernel::port::Message;
use crate::modelling::frame::Job;
use crate::support::error::Result;
use crate::support::time::Time;

/// Delays each job that enters at `job` for the time that the [`Rule`] `S` gives, and sends it on
/// `done`. No job waits for another. Those due together leave in one bag, in the order they came.
///
/// Its measure `inside_mean` is the mean number of jobs inside it.
///
/// Here each word is delayed by its length, so a short one overtakes a long one:
///
/// ```
/// use devs_core::blocks::{ByJob, Delay};
/// use devs_core::prelude::*;
///
/// let delay = Delay::new(ByJob::new(|word: &&str, _| word.len() as f64));
/// let mut sim = Simulator::<Delay<&str, _>>::new(delay)?;
/// sim.inject(0, |input| input.job.extend(["tortoise", "hare"]))?;
///
/// let mut order: Vec<&str> = Vec::new();
/// sim.run_receiving(10, |_, out| order.extend(&out.done))?;
/// assert_eq!(order, ["hare", "tortoise"]);
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(crate::Atomic, Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[devs(input(job: J), output(done: J))]
pub struct Delay<J = Job, S: Rule<J, Time> = Exp<f64>> {
    time: S,
    #[devs(keep = |held| capped(held.len()))]
    held: Timers<J>,
    /// Jobs to send at once. Only a checkpoint of version 1 has any.
    leaving: Vec<J>,
    serial: u64,
    inside: Occupancy,
}

impl<J: Message, S: Rule<J, Time>> Delay<J, S> {
    /// A delay whose rule is asked as each job enters.
    pub fn new(time: S) -> Self {
        let (held, inside) = (Timers::default(), Occupancy::default());
        Self { time, held, leaving: Vec::new(), serial: 0, inside }
    }

    /// The number of jobs inside it.
    pub fn inside(&self) -> usize {
        self.inside.jobs()
    }

    #[inline]
    fn hold(&mut self, job: &J, cx: &mut Context) -> Result<()> {
        let due = end_of(self.time.apply(job, cx)?, cx.now())?;
        self.held.push(Timer { due, serial: self.serial, item: job.clone() });
        self.serial += 1;
        self.inside.enter(cx.now());
        Ok(())
    }

    #[inline]
    fn schedule(&self) -> Next {
        if self.leaving.is_empty() { Next::at(self.held.due()) } else { Next::now() }
    }
}

impl<J: Message, S: Rule<J, Time>> Behavior for Delay<J, S> {
    fn start(&mut self, cx: &mut Context) -> Next {
        self.reset_measures(cx.now());
        self.schedule()
    }

    #[inline]
    fn output(&self, out: &mut Outputs<Self>) {
        if self.leaving.is_empty() {
            self.held.each_earliest(|job| out.done.send(job.clone()));
        } else {
            out.done.extend(self.leaving.iter().cloned());
        }
    }

    #[inline]
    fn internal(&mut self, cx: &mut Context) -> Next {
        if self.leaving.is_empty() {
            self.held.pop_earliest(|_| self.inside.leave(cx.now()));
        }
        self.leaving.clear();
        self.schedule()
    }

    #[inline]
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        let held = input.job.iter().try_for_each(|job| self.hold(job, cx));
        held.map_or_else(Next::from, |()| self.schedule())
    }

    fn measure(&self, measures: &mut Measures) {
        measures.report("inside_mean", self.inside.mean(measures.now()));
    }

    fn __activities(&self, visit: ActivityVisitor<'_>) -> Option<()> {
        each_job(self.held.iter().map(|timer| &timer.item), false, visit)
    }

    fn reset_measures(&mut self, now: Time) {
        self.inside.reset(now);
    }
}
