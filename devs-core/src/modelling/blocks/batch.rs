use super::bad_setting;
use super::meters::{Occupancy, per};
use super::timers::end_of;
use crate::kernel::model::activity::{ActivityVisitor, each_job};
use crate::kernel::model::{Behavior, Context, Inputs, Measures, Next, Outputs};
use crate::kernel::port::Message;
use crate::modelling::frame::Job;
use crate::support::error::Result;
use crate::support::time::{IntoTime, Time};

/// Gathers the jobs that enter at `job`, and sends them on `batch` in the order they came.
///
/// | Measure | Meaning |
/// |---|---|
/// | `size_mean` | The mean number of jobs in a batch |
/// | `length_mean` | The mean number of jobs that wait for their batch to close |
///
/// ```
/// use devs_core::blocks::Batch;
/// use devs_core::prelude::*;
///
/// let mut sim = Simulator::new(Batch::<char>::of(2).timeout(5)?)?;
/// sim.inject(1, |input| input.job.extend(['a', 'b', 'c']))?;
///
/// let mut sent = Vec::new();
/// sim.run_receiving(10, |time, out| {
///     sent.extend(out.batch.iter().map(|batch| (time.as_f64(), batch.clone())));
/// })?;
/// // The full batch leaves at once, and the other at its timeout.
/// assert_eq!(sent, [(1.0, vec!['a', 'b']), (6.0, vec!['c'])]);
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(crate::Atomic, Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[devs(input(job: J), output(batch: Vec<J>))]
pub struct Batch<J = Job> {
    #[cfg_attr(
        feature = "serde",
        serde(deserialize_with = "crate::support::serde_checks::not_zero")
    )]
    size: usize,
    timeout: Time,
    /// Any full batches, and then the open one.
    #[devs(keep = Vec::len)]
    jobs: Vec<J>,
    /// When the open batch closes, full or not.
    deadline: Time,
    waiting: Occupancy,
    batches_sent: u64,
    jobs_sent: u64,
}

impl<J: Message> Batch<J> {
    /// Closes each batch at `size` jobs. A size of zero is refused when the run starts.
    pub fn of(size: usize) -> Self {
        Self {
            size,
            timeout: Time::INFINITY,
            jobs: Vec::new(),
            deadline: Time::INFINITY,
            waiting: Occupancy::default(),
            batches_sent: 0,
            jobs_sent: 0,
        }
    }

    /// Also closes a batch this long after its first job came. A job that comes just then starts
    /// the next batch.
    ///
    /// # Errors
    /// If the timeout is not a time.
    pub fn timeout(mut self, timeout: impl IntoTime) -> Result<Self> {
        self.timeout = timeout.into_time()?;
        Ok(self)
    }

    /// The jobs that the next event sends: the full batches, or else the open one.
    fn closing(&self) -> &[J] {
        let open = self.jobs.len() % self.size;
        // Without a timeout to wait for, the open batch is due with the full ones.
        let closes_all = open == self.jobs.len() || self.timeout == Time::ZERO;
        if closes_all { &self.jobs } else { &self.jobs[..self.jobs.len() - open] }
    }

    fn schedule(&self) -> Next {
        match self.jobs.len() {
            0 => Next::never(),
            jobs if jobs < self.size => Next::at(self.deadline),
            _ => Next::now(),
        }
    }
}

impl<J: Message> Behavior for Batch<J> {
    fn start(&mut self, cx: &mut Context) -> Next {
        if self.size == 0 {
            return bad_setting("a batch needs room for at least one job").into();
        }
        self.reset_measures(cx.now());
        self.schedule()
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.batch.extend(self.closing().chunks(self.size).map(<[J]>::to_vec));
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        let sent = self.closing().len();
        self.jobs.drain(..sent).for_each(|_| self.waiting.leave(cx.now()));
        self.batches_sent += sent.div_ceil(self.size) as u64;
        self.jobs_sent += sent as u64;
        self.schedule()
    }

    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        for job in &input.job {
            if self.jobs.len().is_multiple_of(self.size) {
                match end_of(self.timeout, cx.now()) {
                    Ok(deadline) => self.deadline = deadline,
                    Err(error) => return error.into(),
                }
            }
            self.jobs.push(job.clone());
            self.waiting.enter(cx.now());
        }
        self.schedule()
    }

    fn measure(&self, measures: &mut Measures) {
        measures.report("size_mean", per(self.jobs_sent as f64, self.batches_sent));
        measures.report("length_mean", self.waiting.mean(measures.now()));
    }

    fn __activities(&self, visit: ActivityVisitor<'_>) -> Option<()> {
        each_job(&self.jobs, true, visit)
    }

    fn reset_measures(&mut self, now: Time) {
        self.waiting.reset(now);
        (self.batches_sent, self.jobs_sent) = (0, 0);
    }
}
