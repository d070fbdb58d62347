use super::capped;
use crate::kernel::model::{Behavior, Context, Inputs, Next, Outputs};
use crate::kernel::port::Message;
use crate::modelling::frame::Job;

/// Sends the jobs of each batch that enters at `batch` on `job`, at once and in one bag.
///
/// To split one job into parts, make the batch on the way:
/// `source.job -> map(|job| vec![*job; 3]) -> split.batch`.
///
/// ```
/// use devs_core::blocks::Split;
/// use devs_core::prelude::*;
///
/// let mut sim = Simulator::new(Split::<u32>::new())?;
/// sim.inject(1, |input| input.batch.send(vec![1, 2, 3]))?;
/// sim.run()?;
/// assert!(sim.outputs().job.iter().eq(&[1, 2, 3]));
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(crate::Atomic, Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[devs(input(batch: Vec<J>), output(job: J), keep(batch = |batch| capped(batch.len())))]
pub struct Split<J = Job> {
    #[devs(keep = |leaving| capped(leaving.len()))]
    leaving: Vec<J>,
}

impl<J: Message> Split<J> {
    /// An empty split.
    pub fn new() -> Self {
        Self { leaving: Vec::new() }
    }
}

impl<J: Message> Default for Split<J> {
    fn default() -> Self {
        Self::new()
    }
}

impl<J: Message> Behavior for Split<J> {
    fn output(&self, out: &mut Outputs<Self>) {
        out.job.extend(self.leaving.iter().cloned());
    }

    fn internal(&mut self, _: &mut Context) -> Next {
        self.leaving.clear();
        Next::never()
    }

    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        self.leaving.extend(input.batch.iter().flatten().cloned());
        if self.leaving.is_empty() { Next::never() } else { Next::now() }
    }
}
