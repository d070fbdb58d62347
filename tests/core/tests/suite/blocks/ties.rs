//! All that is due at an instant leaves in its first step.

use devs_core::ErrorKind;
use devs_core::blocks::{Batch, Delay, Processor};
use devs_core::frame::Generator;

use super::*;

/// How many messages each step sends, as `time:count`.
fn steps<M: Model>(mut sim: Simulator<M>, count: fn(&Outputs<M>) -> usize) -> String {
    let mut steps = Vec::new();
    while let Some(now) = sim.step().unwrap() {
        steps.push(format!("{now}:{}", count(sim.outputs())));
    }
    steps.join(" ")
}

#[test]
fn jobs_that_finish_together_keep_their_priority_downstream() {
    #[derive(Coupled)]
    #[devs(input(job: Task), output(done: Task))]
    #[couple(
        self.job -> filter(|task| task.priority == 9) -> urgent.job,
        self.job -> filter(|task| task.priority == 1) -> routine.job,
        [urgent.done, routine.done] -> desk.job,
        desk.done -> self.done,
    )]
    struct Merge {
        urgent: Delay<Task, Time>,
        routine: Delay<Task, Time>,
        desk: FullQueue,
    }
    let delay = || Delay::new(Time::from_units(5));
    let model = Merge { urgent: delay(), routine: delay(), desk: with_priority_and_patience() };
    let mut sim = feed(model, &tasks(&[(0, 1, 9), (0, 1, 9), (0, 1, 1)]), |input| &mut input.job);
    assert_eq!(sent(&mut sim, |out| [&out.done]), "6 a, 7 b, 8 c");
}

#[test]
fn a_queue_sends_those_that_finish_and_renege_in_one_step() {
    let mut jobs = tasks(&[(0, 5, 0); 6]);
    jobs[2..].iter_mut().for_each(|job| job.patience = Some(5));
    let sim = feed(with_priority_and_patience().servers(2), &jobs, |input| &mut input.job);
    // Two finish, two take their servers at the end of their patience, and two renege.
    assert_eq!(steps(sim, |out| 10 * out.done.len() + out.reneged.len()), "0:0 5:22 10:20");
}

#[test]
fn a_job_of_no_work_leaves_with_those_that_are_lost() {
    let jobs = tasks(&[(1, 0, 0); 2]);
    let queue = feed(Queue::new(work()).capacity(1), &jobs, |input| &mut input.job);
    assert_eq!(steps(queue, |out| out.done.len() + out.lost.len()), "1:0 1:2");
    let processor = feed(Processor::new(work()), &jobs, |input| &mut input.job);
    assert_eq!(steps(processor, |out| out.done.len() + out.lost.len()), "1:0 1:2");
    let batch =
        feed(Batch::of(2).timeout(0).unwrap(), &tasks(&[(1, 0, 0); 3]), |input| &mut input.job);
    assert_eq!(steps(batch, |out| out.batch.len()), "1:0 1:2");
}

#[test]
fn a_generator_sends_jobs_without_a_gap_in_one_bag() {
    let sent = |source: Generator| steps(Simulator::new(source).unwrap(), |out| out.job.len());
    assert_eq!(sent(Generator::recorded([1, 1, 1, 2, 3, 3, 3]).unwrap().limit(6)), "1:3 2:1 3:2");
    assert_eq!(sent(Generator::every(0).unwrap().limit(4)), "0:4");
    let mut endless = Simulator::new(Generator::every(0).unwrap()).unwrap();
    assert_eq!(endless.run().unwrap_err().kind(), ErrorKind::ZeroDelayCycle);
}
