use std::collections::VecDeque;

use super::capped;
use super::meters::{Occupancy, Waits, per};
use super::timers::end_of;
use crate::kernel::model::activity::{ActivityVisitor, each_job};
use crate::kernel::model::{Behavior, Context, Inputs, Measures, Next, Outputs};
use crate::kernel::port::Message;
use crate::modelling::frame::Job;
use crate::support::error::Result;
use crate::support::time::{IntoTime, Time};

/// The buffer of DEVS-Scheme. It stores the jobs that enter at `job`, and hands them to a
/// [`Processor`](super::Processor) one at a time.
///
/// It sends a job on `next`, and no other until a message comes at `ready`: couple the processor's
/// `done` to that. `true` at `pause` suspends the preparation of a job, and `false` resumes it.
///
/// | Measure | Meaning |
/// |---|---|
/// | `length_mean` | The mean number of jobs that it stores |
/// | `wait_mean` | The mean time for which it stored the jobs sent on `next` |
/// | `lost_share` | With a [`capacity`](Self::capacity): the share of arrivals that left by `lost` |
///
/// ```
/// use devs_core::blocks::{Buffer, Processor};
/// use devs_core::prelude::*;
///
/// #[derive(Coupled)]
/// #[devs(input(job: u32), unfed(buffer.pause))]
/// #[couple(self.job -> buffer.job, buffer.next -> processor.job, processor.done -> buffer.ready)]
/// struct Station {
///     buffer: Buffer<u32>,
///     processor: Processor<u32, Time>,
/// }
///
/// let processor = Processor::new(Time::new(5)?);
/// let mut sim = Simulator::new(Station { buffer: Buffer::new(), processor })?;
/// sim.inject(0, |input| input.job.extend([1, 2, 3]))?;
/// sim.run()?;
/// // The jobs wait for 0, 5 and 10 units.
/// assert_eq!(sim.now(), Time::new(15)?);
/// assert_eq!(sim.measures().get("wait_mean"), Some(5.0));
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(crate::Atomic, Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[devs(input(job: J, ready: J, pause: bool), keep(pause))]
#[devs(output(next: J, unsolved: J, interrupted: J, lost: J))]
pub struct Buffer<J = Job> {
    preparation: Time,
    capacity: usize,
    lifo: bool,
    transfer: Option<Time>,
    /// With their times of arrival. The front one goes next.
    #[devs(keep = |jobs| capped(jobs.len()))]
    jobs: VecDeque<(Time, J)>,
    #[devs(keep)]
    awaits_ready: bool,
    #[devs(keep)]
    paused: bool,
    /// When the job in preparation is sent, which is never if there is none or during a pause.
    send_at: Time,
    preparation_left: Time,
    /// The jobs on their way to `unsolved` and to `interrupted`, with the times when they leave.
    #[devs(keep = |transfers| transfers.each_ref().map(Option::is_some))]
    transfers: [Option<(Time, J)>; 2],
    #[devs(keep = |refused| !refused.is_empty())]
    refused: Vec<J>,
    /// The time of the next event, for the output function to tell what is due.
    wake: Time,
    stored: Occupancy,
    waits: Waits,
    arrived: u64,
    lost: u64,
}

impl<J: Message> Buffer<J> {
    /// A FIFO buffer without a bound, which prepares a job in no time.
    pub fn new() -> Self {
        Self {
            preparation: Time::ZERO,
            capacity: usize::MAX,
            lifo: false,
            transfer: None,
            jobs: VecDeque::new(),
            awaits_ready: false,
            paused: false,
            send_at: Time::INFINITY,
            preparation_left: Time::ZERO,
            transfers: [None, None],
            refused: Vec::new(),
            wake: Time::INFINITY,
            stored: Occupancy::default(),
            waits: Waits::default(),
            arrived: 0,
            lost: 0,
        }
    }

    /// Takes this long to send a job, once there is one and the processor is ready.
    ///
    /// # Errors
    /// If it is not a time.
    pub fn preparation(mut self, time: impl IntoTime) -> Result<Self> {
        self.preparation = time.into_time()?;
        self.preparation_left = self.preparation;
        Ok(self)
    }

    /// Sends the job that is the latest when the preparation ends.
    #[must_use]
    pub fn lifo(mut self) -> Self {
        self.lifo = true;
        self
    }

    /// Leaves room for this many jobs in all, with the one at the processor. A job that finds no
    /// room leaves by `lost`, unless the buffer can [`transfer`](Self::transfer) it.
    #[must_use]
    pub fn capacity(mut self, jobs: usize) -> Self {
        self.capacity = jobs;
        self
    }

    /// Makes it an *active* buffer, which takes this long to pass on a job that finds no room.
    ///
    /// Such a job leaves by `unsolved`. A second that comes meanwhile delays the first, and leaves
    /// by `interrupted`. A third that comes during the second's transfer leaves by `lost`.
    ///
    /// # Errors
    /// If it is not a time.
    pub fn transfer(mut self, time: impl IntoTime) -> Result<Self> {
        self.transfer = Some(time.into_time()?);
        Ok(self)
    }

    /// The number of jobs that it stores.
    pub fn waiting(&self) -> usize {
        self.jobs.len()
    }

    fn offer(&mut self, job: J, now: Time) -> Result<()> {
        self.arrived += 1;
        if self.jobs.len() + usize::from(self.awaits_ready) < self.capacity {
            self.jobs.insert(if self.lifo { 0 } else { self.jobs.len() }, (now, job));
            self.stored.enter(now);
            return Ok(());
        }
        match (self.transfer, &mut self.transfers) {
            (Some(time), [unsolved @ None, None]) => *unsolved = Some((end_of(time, now)?, job)),
            (Some(time), [Some((held_up, _)), interrupted @ None]) => {
                *held_up = end_of(time, *held_up)?;
                *interrupted = Some((end_of(time, now)?, job));
            }
            _ => {
                self.lost += 1;
                self.refused.push(job);
            }
        }
        Ok(())
    }

    fn schedule(&mut self, now: Time) -> Result<Next> {
        let prepares = !(self.paused || self.awaits_ready || self.jobs.is_empty());
        if prepares && !self.send_at.is_finite() {
            self.send_at = end_of(self.preparation_left, now)?;
        } else if !prepares && self.send_at.is_finite() {
            (self.preparation_left, self.send_at) = (self.send_at - now, Time::INFINITY);
        }
        let transfers = self.transfers.iter().flatten().map(|(due, _)| *due);
        self.wake =
            if self.refused.is_empty() { transfers.fold(self.send_at, Time::min) } else { now };
        Ok(Next::at(self.wake))
    }
}

impl<J: Message> Default for Buffer<J> {
    fn default() -> Self {
        Self::new()
    }
}

impl<J: Message> Behavior for Buffer<J> {
    fn start(&mut self, cx: &mut Context) -> Next {
        self.reset_measures(cx.now());
        self.schedule(cx.now()).unwrap_or_else(Next::from)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        if self.send_at == self.wake {
            out.next.extend(self.jobs.front().map(|(_, job)| job.clone()));
        }
        for (transfer, port) in self.transfers.iter().zip([&mut out.unsolved, &mut out.interrupted])
        {
            let due = transfer.as_ref().filter(|(due, _)| *due == self.wake);
            port.extend(due.map(|(_, job)| job.clone()));
        }
        out.lost.extend(self.refused.iter().cloned());
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        let now = cx.now();
        if let Some((since, _)) = self.jobs.pop_front_if(|_| self.send_at == now) {
            self.stored.leave(now);
            self.waits.record(now - since);
            self.awaits_ready = true;
            (self.preparation_left, self.send_at) = (self.preparation, Time::INFINITY);
        }
        for transfer in &mut self.transfers {
            transfer.take_if(|(due, _)| *due == now);
        }
        self.refused.clear();
        self.schedule(now).unwrap_or_else(Next::from)
    }

    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        self.awaits_ready &= input.ready.is_empty();
        self.paused = input.pause.last().copied().unwrap_or(self.paused);
        let offered = input.job.iter().try_for_each(|job| self.offer(job.clone(), cx.now()));
        offered.and_then(|()| self.schedule(cx.now())).unwrap_or_else(Next::from)
    }

    fn measure(&self, measures: &mut Measures) {
        measures.report("length_mean", self.stored.mean(measures.now()));
        measures.report("wait_mean", self.waits.mean());
        if self.capacity != usize::MAX {
            measures.report("lost_share", per(self.lost as f64, self.arrived));
        }
    }

    fn __activities(&self, visit: ActivityVisitor<'_>) -> Option<()> {
        each_job(self.jobs.iter().map(|(_, job)| job), true, visit)
    }

    fn reset_measures(&mut self, now: Time) {
        self.stored.reset(now);
        (self.waits, self.arrived, self.lost) = (Waits::default(), 0, 0);
    }
}
