//! The leaves, and a family that is written as types. All are deterministic.

use devs_core::blocks::Queue;
use devs_core::frame::{Generator, Job, Transducer};
use devs_core::prelude::*;

/// Sums its input, and sends the sum on after a delay. The order in a bag makes no difference.
#[derive(Entity, Atomic, Clone, Debug)]
#[devs(input(number: u64), output(sum: u64, count: u64))]
pub(crate) struct Adder {
    #[devs(default = 1, range = 1..=9)]
    pub(crate) delay: u32,
    pub(crate) sum: u64,
    pub(crate) count: u64,
}

impl Adder {
    pub(crate) fn after(delay: usize) -> Self {
        Self { delay: delay as u32, sum: 0, count: 0 }
    }
}

impl Behavior for Adder {
    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        let was_idle = self.count == 0;
        self.sum = (self.sum + input.number.iter().sum::<u64>()) % 1_000_003;
        self.count += input.number.len() as u64;
        if was_idle { Next::after(self.delay) } else { Next::unchanged() }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.sum.send(self.sum);
        out.count.send(self.count);
    }

    fn internal(&mut self, _: &mut Context) -> Next {
        self.count = 0;
        Next::never()
    }
}

#[derive(Parameter, Clone, Copy, Debug, PartialEq)]
pub(crate) enum Pace {
    Slow,
    Brisk,
}

#[derive(Entity, Coupled, Clone, Debug)]
#[devs(input(job: Job), output(done: Job))]
#[couple(self.job -> queue.job, queue.done -> self.done)]
pub(crate) struct Counter {
    /// The clerks at it
    #[devs(default = 1, range = 1..=3)]
    clerks: usize,
    #[devs(default = Pace::Slow)]
    pace: Pace,
    #[devs(inherit, default = 1.0)]
    scale: f64,
    #[devs(init = Queue::new(Time::new(scale * if pace == Pace::Slow { 3.0 } else { 1.0 })?).servers(clerks))]
    queue: Queue<Job, Time>,
}

#[derive(Wiring)]
#[devs(member = Counter, address(job = |job| job.serial as usize % 2))]
#[couple(member.done -> filter(|job| job.serial % 3 == 0) -> neighbor.job)]
pub(crate) struct Referrals;

#[derive(Entity, Alternatives, Clone, Debug)]
pub(crate) enum Service {
    Single(Counter),
    #[devs(set(count, default = 3, range = 2..=4), set(member.pace, default = "brisk"))]
    Line(Network<Counter, Referrals>),
}

#[derive(Entity, Coupled, Clone, Debug)]
#[devs(require(scale <= 2))]
#[couple(
    door.job -> filter(|job| job.serial != 5) -> desk.job,
    desk.done -> till.job,
    till.done -> hall.job,
    hall.done -> [exit.done, spare.job],
)]
pub(crate) struct Office {
    #[devs(default = 0.5, above = 0.0)]
    scale: f64,
    #[devs(init = Generator::every(scale)?.limit(40))]
    door: Generator,
    #[devs(set(clerks, default = 2))]
    desk: Counter,
    #[devs(set(clerks, default = 3))]
    till: Counter,
    hall: Service,
    spare: Option<Counter>,
    #[devs(init = Transducer::new())]
    exit: Transducer,
}
