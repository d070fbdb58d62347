//! Delays, batches and splits, worked by hand.

use devs_core::ErrorKind;
use devs_core::blocks::{Batch, Delay, Split};
use devs_core::prelude::*;

use super::{EXACT, Task, assert_measures, feed, sent, tasks, work};

#[test]
fn jobs_overtake_in_a_delay_and_leave_together_in_the_order_they_came() {
    let list = tasks(&[(0, 5, 0), (1, 1, 0), (2, 3, 0), (3, 0, 0), (4, 1, 0), (5, 2, 0)]);
    let mut sim = feed(Delay::new(work()), &list, |input| &mut input.job);
    sim.run_to(1).unwrap();
    sim.reset_measures().unwrap();
    assert_eq!(sent(&mut sim, |out| [&out.done]), "2 b, 3 d, 5 ace, 7 f");
    assert_measures(&sim, EXACT, &[("inside_mean", 11.0 / 999.0)]);
}

fn batches(batch: Batch<Task>, arrivals: &[u32]) -> (Vec<String>, Simulator<Batch<Task>>) {
    let list: Vec<_> = arrivals.iter().map(|arrival| (*arrival, 0, 0)).collect();
    let (mut sim, mut batches) = (feed(batch, &tasks(&list), |input| &mut input.job), Vec::new());
    let names = |batch: &Vec<Task>| batch.iter().map(|task| task.name).collect::<String>();
    sim.run_receiving(20, |now, out| {
        batches.extend(out.batch.iter().map(|batch| format!("{now} {}", names(batch))));
    })
    .unwrap();
    (batches, sim)
}

#[test]
fn a_batch_closes_when_it_is_full() {
    let (batches, sim) = batches(Batch::of(2), &[1, 3, 3, 3, 3, 4, 9]);
    assert_eq!(batches, ["3 ab", "3 cd", "4 ef"]);
    assert_measures(&sim, EXACT, &[("size_mean", 2.0), ("length_mean", 14.0 / 20.0)]);
}

#[test]
fn a_timeout_counts_from_the_first_job_of_each_batch() {
    let batch = Batch::of(3).timeout(4).unwrap();
    let (batches, mut sim) = batches(batch, &[0, 1, 2, 2, 5, 6, 19]);
    assert_eq!(batches, ["2 abc", "6 de", "10 f"]);
    assert_measures(&sim, EXACT, &[("size_mean", 2.0)]);
    sim.reset_measures().unwrap();
    sim.run_to(26).unwrap();
    assert_measures(&sim, EXACT, &[("size_mean", 1.0), ("length_mean", 0.5)]);
}

#[test]
fn a_batch_of_nothing_is_refused() {
    assert_eq!(Simulator::new(Batch::<u8>::of(0)).unwrap_err().kind(), ErrorKind::Setting);
    assert_eq!(Batch::<u8>::of(1).timeout(-1).unwrap_err().kind(), ErrorKind::InvalidTime);
}

#[test]
fn a_split_sends_every_job_of_every_batch_at_once() {
    let (mut sim, list) = (Simulator::new(Split::new()).unwrap(), tasks(&[(0, 0, 0); 4]));
    sim.inject(1, |input| input.batch.extend([list[..2].to_vec(), list[2..3].to_vec()])).unwrap();
    sim.inject(2, |input| input.batch.send(Vec::new())).unwrap();
    sim.inject(3, |input| input.batch.send(list[3..].to_vec())).unwrap();
    assert_eq!(sent(&mut sim, |out| [&out.job]), "1 abc, 3 d");
}
