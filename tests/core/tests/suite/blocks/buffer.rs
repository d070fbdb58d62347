//! The buffer and the processor of DEVS-Scheme, worked by hand.

use devs_core::blocks::{Buffer, ByJob, Processor};
use devs_core::prelude::*;

use super::{EXACT, Task, assert_measures, feed, sent, tasks, work};

#[derive(Coupled)]
#[devs(input(job: Task, pause: bool))]
#[devs(output(done: Task, unsolved: Task, interrupted: Task, lost: Task))]
#[couple(
    self.job -> buffer.job,
    self.pause -> buffer.pause,
    buffer.next -> processor.job,
    processor.done -> [buffer.ready, self.done],
    buffer.unsolved -> self.unsolved,
    buffer.interrupted -> self.interrupted,
    [buffer.lost, processor.lost] -> self.lost,
)]
struct Element {
    buffer: Buffer<Task>,
    processor: Processor<Task, ByJob<Task, u32>>,
}

fn start(buffer: Buffer<Task>, list: &[(u32, u32, i64)]) -> Simulator<Element> {
    let element = Element { buffer, processor: Processor::new(work()) };
    feed(element, &tasks(list), |input| &mut input.job)
}

fn exits(sim: &mut Simulator<Element>) -> String {
    sent(sim, |out| [&out.done, &out.unsolved, &out.interrupted, &out.lost])
}

#[test]
fn a_processor_loses_what_comes_while_it_is_busy() {
    let list = tasks(&[(0, 3, 0), (1, 9, 0), (3, 2, 0), (3, 9, 0)]);
    let mut sim = feed(Processor::new(work()), &list, |input| &mut input.job);
    assert_eq!(sent(&mut sim, |out| [&out.done, &out.lost]), "1 lost b, 3 a, 3 lost d, 5 c");
    assert_measures(&sim, EXACT, &[("utilization", 0.005), ("lost_share", 0.5)]);
}

#[test]
fn a_buffer_and_a_processor_are_a_queue() {
    let list = [(1, 1, 0), (2, 4, 0), (3, 4, 0), (5, 2, 0), (7, 10, 0), (8, 20, 0), (10, 2, 0)];
    let mut fifo = start(Buffer::new(), &list);
    assert_eq!(exits(&mut fifo), "2 a, 6 b, 10 c, 12 d, 22 e, 42 f, 44 g");
    assert_measures(&fifo, EXACT, &[("wait_mean", 59.0 / 7.0), ("length_mean", 0.059)]);
    let mut lifo = start(Buffer::new().lifo(), &list);
    assert_eq!(exits(&mut lifo), "2 a, 6 b, 8 d, 28 f, 30 g, 40 e, 44 c");
}

#[test]
fn a_pause_keeps_the_preparation_done_so_far() {
    let mut sim = start(Buffer::new().preparation(3).unwrap(), &[(0, 5, 0), (2, 1, 0)]);
    for (time, pause) in [(1, true), (2, true), (10, false), (11, false), (13, true), (20, false)] {
        sim.inject(time, |input| input.pause.send(pause)).unwrap();
    }
    // a is sent at 12. The processor is ready at 17, but b's preparation waits until 20.
    assert_eq!(exits(&mut sim), "17 a, 24 b");
}

#[test]
fn a_full_buffer_loses_jobs_unless_it_is_active() {
    let list = [(0, 20, 0), (0, 1, 0), (1, 1, 0), (2, 1, 0), (3, 1, 0), (7, 1, 0), (20, 1, 0)];
    let mut passive = start(Buffer::new().capacity(2), &list);
    assert_eq!(exits(&mut passive), "1 lost c, 2 lost d, 3 lost e, 7 lost f, 20 a, 21 b, 22 g");
    assert_measures(&passive, EXACT, &[("buffer.lost_share", 4.0 / 7.0)]);
    let mut active = start(Buffer::new().capacity(2).transfer(4).unwrap(), &list);
    // c's transfer is held up twice, by d and by f.
    let expected = "3 lost e, 6 interrupted d, 11 interrupted f, 13 unsolved c, 20 a, 21 b, 22 g";
    assert_eq!(exits(&mut active), expected);
}
