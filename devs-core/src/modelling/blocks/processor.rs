use rand_distr::Exp;

use super::Rule;
use super::meters::{Occupancy, per};
use super::timers::end_of;
use crate::kernel::model::activity::{ActivityVisitor, each_job};
use crate::kernel::model::{Behavior, Context, Inputs, Measures, Next, Outputs};
use crate::kernel::port::Message;
use crate::modelling::frame::Job;
use crate::support::error::Result;
use crate::support::time::Time;

/// The processor of DEVS-Scheme. It works on a job that enters at `job` for the time that the
/// [`Rule`] `S` gives, and sends it on `done`. Jobs that come meanwhile leave by `lost`, so it
/// usually stands behind a [`Buffer`](super::Buffer).
///
/// | Measure | Meaning |
/// |---|---|
/// | `utilization` | The share of the time in which it is busy |
/// | `lost_share` | The share of arrivals that found it busy |
///
/// ```
/// use devs_core::blocks::Processor;
/// use devs_core::prelude::*;
///
/// let processor: Processor<&str, Time> = Processor::new(Time::new(3)?);
/// let mut sim = Simulator::new(processor)?;
/// sim.inject(0, |input| input.job.send("served"))?;
/// sim.inject(1, |input| input.job.send("turned away"))?;
/// sim.run()?;
/// assert_eq!(sim.outputs().done.first(), Some(&"served"));
/// assert_eq!(sim.measures().get("lost_share"), Some(0.5));
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(crate::Atomic, Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[devs(input(job: J), output(done: J, lost: J))]
pub struct Processor<J = Job, S: Rule<J, Time> = Exp<f64>> {
    service: S,
    #[devs(keep = Option::is_some)]
    job: Option<J>,
    due: Time,
    /// Jobs that were turned away, and are sent in the next step.
    #[devs(keep = |refused| !refused.is_empty())]
    refused: Vec<J>,
    /// Whether the job is done in that step too.
    #[cfg_attr(feature = "serde", serde(default))]
    is_done_now: bool,
    busy: Occupancy,
    arrived: u64,
    lost: u64,
}

impl<J: Message, S: Rule<J, Time>> Processor<J, S> {
    /// A processor whose `service` rule is asked for each job that it takes.
    pub fn new(service: S) -> Self {
        let (refused, busy) = (Vec::new(), Occupancy::default());
        Self {
            service,
            job: None,
            due: Time::INFINITY,
            refused,
            is_done_now: false,
            busy,
            arrived: 0,
            lost: 0,
        }
    }

    /// Whether it is working on a job.
    pub fn is_busy(&self) -> bool {
        self.job.is_some()
    }

    fn offer(&mut self, job: &J, cx: &mut Context) -> Result<()> {
        self.arrived += 1;
        if self.is_busy() {
            self.lost += 1;
            self.refused.push(job.clone());
        } else {
            self.due = end_of(self.service.apply(job, cx)?, cx.now())?;
            self.job = Some(job.clone());
            self.busy.enter(cx.now());
        }
        Ok(())
    }

    fn schedule(&mut self, now: Time) -> Next {
        self.is_done_now = self.due == now;
        if self.refused.is_empty() { Next::at(self.due) } else { Next::now() }
    }
}

impl<J: Message, S: Rule<J, Time>> Behavior for Processor<J, S> {
    fn start(&mut self, cx: &mut Context) -> Next {
        self.reset_measures(cx.now());
        self.schedule(cx.now())
    }

    fn output(&self, out: &mut Outputs<Self>) {
        if self.refused.is_empty() || self.is_done_now {
            out.done.extend(self.job.clone());
        }
        out.lost.extend(self.refused.iter().cloned());
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        if self.refused.is_empty() || self.is_done_now {
            (self.job, self.due) = (None, Time::INFINITY);
            self.busy.leave(cx.now());
        }
        self.refused.clear();
        self.schedule(cx.now())
    }

    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        let offered = input.job.iter().try_for_each(|job| self.offer(job, cx));
        offered.map_or_else(Next::from, |()| self.schedule(cx.now()))
    }

    fn measure(&self, measures: &mut Measures) {
        measures.report("utilization", self.busy.mean(measures.now()));
        measures.report("lost_share", per(self.lost as f64, self.arrived));
    }

    fn __activities(&self, visit: ActivityVisitor<'_>) -> Option<()> {
        each_job(&self.job, false, visit)
    }

    fn reset_measures(&mut self, now: Time) {
        self.busy.reset(now);
        (self.arrived, self.lost) = (0, 0);
    }
}
