use std::marker::PhantomData;

use crate::kernel::model::{Behavior, Context, Inputs, Measures, Next};
use crate::kernel::port::Message;
use crate::modelling::frame::Job;
use crate::support::time::Time;

/// Counts the messages of any type that reach its input `job`.
///
/// Its measure `rate` is their number in each unit of time. For times in system, use a
/// [`Transducer`](crate::frame::Transducer).
///
/// ```
/// use devs_core::blocks::Sink;
/// use devs_core::prelude::*;
///
/// let mut sim = Simulator::new(Sink::<&str>::new())?;
/// sim.inject(1, |input| input.job.extend(["bolt", "nut"]))?;
/// sim.run_to(4)?;
/// assert_eq!(sim.model().count(), 2);
/// assert_eq!(sim.measures().get("rate"), Some(0.5));
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(crate::Atomic, Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[devs(input(job: J))]
#[cfg_attr(feature = "serde", serde(bound = ""))]
pub struct Sink<J = Job> {
    count: u64,
    since: Time,
    #[cfg_attr(feature = "serde", serde(skip))]
    job: PhantomData<fn(J)>,
}

impl<J: Message> Sink<J> {
    /// A sink that has counted nothing.
    pub fn new() -> Self {
        Self { count: 0, since: Time::ZERO, job: PhantomData }
    }

    /// The number of messages since the start, or since the measures were reset.
    pub fn count(&self) -> u64 {
        self.count
    }
}

impl<J: Message> Default for Sink<J> {
    fn default() -> Self {
        Self::new()
    }
}

impl<J: Message> Behavior for Sink<J> {
    fn start(&mut self, cx: &mut Context) -> Next {
        self.reset_measures(cx.now());
        Next::never()
    }

    #[inline]
    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        self.count += input.job.len() as u64;
        Next::never()
    }

    fn measure(&self, measures: &mut Measures) {
        let span = (measures.now() - self.since).as_f64();
        measures.report("rate", if span > 0.0 { self.count as f64 / span } else { f64::NAN });
    }

    fn reset_measures(&mut self, now: Time) {
        (self.count, self.since) = (0, now);
    }
}
