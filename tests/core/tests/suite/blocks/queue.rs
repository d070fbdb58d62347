//! Queues worked by hand.

use devs_core::ErrorKind;
use devs_core::blocks::{ByJob, Queue};
use devs_core::frame::Job;
use devs_core::prelude::*;
use devs_core::rand_distr::Exp;

use super::{EXACT, Task, assert_measures, feed, sent, tasks, with_priority_and_patience, work};
use crate::parts::time;

fn start<M: Like<Queue<Task>>>(queue: M, tasks: &[Task]) -> Simulator<M> {
    feed(queue, tasks, |input| &mut input.job)
}

fn exits<M: Like<Queue<Task>>>(sim: &mut Simulator<M>) -> String {
    sent(sim, |out| [&out.done, &out.lost, &out.reneged])
}

fn run(queue: impl Like<Queue<Task>>, list: &[(u32, u32, i64)]) -> String {
    exits(&mut start(queue, &tasks(list)))
}

#[test]
fn one_fifo_server_gives_the_known_departures() {
    let (arrivals, services) = ([1, 2, 3, 5, 7, 8, 10, 11], [1, 4, 4, 2, 10, 20, 2, 1]);
    let list: Vec<_> = arrivals.into_iter().zip(services).map(|(at, work)| (at, work, 0)).collect();
    let mut sim = start(Queue::new(work()), &tasks(&list));
    assert_eq!(exits(&mut sim), "2 a, 6 b, 10 c, 12 d, 22 e, 42 f, 44 g, 45 h");
    // The waits are 0, 0, 3, 5, 5, 14, 32 and 33.
    let expected = [("utilization", 0.044), ("length_mean", 0.092), ("wait_mean", 11.5)];
    assert_measures(&sim, EXACT, &expected);
    assert_eq!(sim.measures().iter().count(), 3);
}

#[test]
fn jobs_that_finish_together_free_their_servers_together_and_leave_in_one_bag() {
    let list = [(0, 4, 0), (1, 3, 0), (4, 2, 0), (4, 1, 0), (4, 1, 0)];
    assert_eq!(run(Queue::new(work()).servers(2), &list), "4 ab, 5 d, 6 ce");
    let without_line = Queue::new(work()).servers(2).capacity(2);
    assert_eq!(run(without_line, &list), "4 ab, 4 lost e, 5 d, 6 c");
}

#[test]
fn the_order_of_service_follows_the_discipline() {
    let list = [(0, 10, 0), (1, 2, 1), (2, 2, 5), (3, 2, 1)];
    assert_eq!(run(Queue::new(work()), &list), "10 a, 12 b, 14 c, 16 d");
    assert_eq!(run(Queue::new(work()).lifo(), &list), "10 a, 12 d, 14 c, 16 b");
    assert_eq!(run(with_priority_and_patience(), &list), "10 a, 12 c, 14 b, 16 d");
    assert_eq!(run(with_priority_and_patience().lifo(), &list), "10 a, 12 c, 14 d, 16 b");
    assert_eq!(run(Queue::new(work()).preemptive(), &list), "10 a, 12 b, 14 c, 16 d");
    assert_eq!(run(Queue::new(work()).lifo().preemptive(), &list), "5 d, 6 c, 7 b, 16 a");
}

#[test]
fn a_free_server_chooses_among_all_that_are_there_at_that_instant() {
    let list = [(0, 1, 1), (0, 3, 2), (3, 1, 3)];
    assert_eq!(run(with_priority_and_patience(), &list), "3 b, 4 c, 5 a");
}

#[test]
fn a_preempted_job_resumes_where_it_stopped_and_keeps_its_place() {
    let list = tasks(&[(0, 10, 1), (1, 10, 0), (2, 1, 0), (3, 4, 2), (5, 1, 2)]);
    let mut sim = start(with_priority_and_patience().servers(2).preemptive(), &list);
    // d stops b from 3 to 7, and e stops a from 5 to 6. c waits from 2 to 11.
    assert_eq!(exits(&mut sim), "6 e, 7 d, 11 a, 12 c, 15 b");
    assert_measures(&sim, EXACT, &[("wait_mean", 14.0 / 5.0), ("utilization", 0.013)]);
}

#[test]
fn a_job_reneges_only_before_it_has_reached_a_server() {
    let mut list = tasks(&[(0, 5, 0), (1, 3, 1), (2, 1, 0), (2, 1, 0), (3, 1, 0), (4, 1, 0)]);
    for (task, patience) in list.iter_mut().zip([0, 0, 2, 6, 0, 4]) {
        task.patience = Some(patience);
    }
    let mut sim = start(with_priority_and_patience().preemptive(), &list);
    // The patience of d and f ends just as the server comes free, which takes one of them.
    assert_eq!(exits(&mut sim), "3 reneged e, 4 b, 4 reneged c, 8 a, 8 reneged f, 9 d");
    assert_measures(&sim, EXACT, &[("reneged_share", 0.5), ("wait_mean", 3.0)]);
}

#[test]
fn three_jobs_queued_when_the_warm_up_ends_are_the_starting_level() {
    let list = tasks(&[(0, 1, 0), (0, 11, 0), (2, 2, 0), (2, 2, 0), (3, 2, 0), (4, 1, 0)]);
    let mut sim = start(Queue::new(work()).capacity(4), &list);
    sim.run_to(10).unwrap();
    assert_measures(&sim, EXACT, &[("wait_mean", 0.5), ("lost_share", 1.0 / 6.0)]);
    sim.reset_measures().unwrap();
    assert_eq!((sim.model().waiting(), sim.model().serving()), (3, 1));
    sim.run_to(11).unwrap();
    assert_measures(&sim, EXACT, &[("length_mean", 3.0), ("utilization", 1.0)]);
    for gone in ["wait_mean", "lost_share"] {
        assert!(sim.measures().get(gone).unwrap().is_nan());
    }
    sim.run_to(20).unwrap();
    // Three wait until 12, two until 14 and one until 16, and have then waited 10, 12 and 13.
    let expected = [("length_mean", 1.2), ("utilization", 0.8), ("wait_mean", 35.0 / 3.0)];
    assert_measures(&sim, EXACT, &expected);
}

#[test]
fn in_classic_devs_a_job_that_is_just_done_is_not_preempted() {
    let queue = with_priority_and_patience().preemptive();
    let mut sim = Simulator::with_settings(queue, Settings::new().classic()).unwrap();
    for task in tasks(&[(0, 2, 0), (2, 1, 9)]) {
        sim.inject(task.arrival, |input| input.job.send(task)).unwrap();
    }
    assert_eq!(exits(&mut sim), "2 a, 3 b");
}

#[test]
fn bad_settings_and_times_are_errors_that_name_the_queue() {
    let error = devs_core::Error::from(Exp::new(-1.0).unwrap_err());
    assert!(error.kind() == ErrorKind::Setting && error.to_string().contains("exponential"));
    let idle: Queue = Queue::new(Exp::new(1.0).unwrap()).servers(0);
    let error = Simulator::new(idle).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Setting);
    assert!(error.to_string().contains("Queue") && error.to_string().contains("one server"));
    for service in [-1.0, f64::NAN, 1.8e10] {
        let mut sim = Simulator::new(Queue::new(ByJob::new(move |_: &Job, _| service))).unwrap();
        sim.inject(1e9, |input| input.job.send(Job::new(0, Time::ZERO))).unwrap();
        let error = sim.run().unwrap_err();
        assert_eq!((error.kind(), error.time()), (ErrorKind::InvalidTime, Some(time(1e9))));
    }
}

#[test]
fn a_capacity_must_have_room_for_the_jobs_in_service() {
    let error = Simulator::new(Queue::new(work()).servers(3).capacity(2)).err().unwrap();
    assert!(error.to_string().contains("a capacity of 2 leaves some of the 3 servers"), "{error}");
}
