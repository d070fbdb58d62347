//! Long runs against queueing theory.

use devs_core::blocks::{ByJob, Delay, Queue};
use devs_core::frame::Factory;
use devs_core::frame::{Generator, Job, Transducer};
use devs_core::prelude::*;
use devs_core::rand::RngExt;
use devs_core::rand_distr::{Exp, Uniform};

use super::assert_measures;
use crate::parts::time;

const JOBS: f64 = 200_000.0;

#[derive(Coupled)]
#[couple(source.job -> queue.job, queue.done -> sink.done)]
struct Station<Q = Queue> {
    source: Generator,
    queue: Q,
    sink: Transducer,
}

fn exp(rate: f64) -> Exp<f64> {
    Exp::new(rate).unwrap()
}

fn run<M: Model>(rate: f64, model: impl FnOnce(Generator) -> M) -> Simulator<M> {
    let mut sim = Simulator::new(model(Generator::poisson(rate).unwrap())).unwrap();
    sim.run_to(JOBS / rate).unwrap();
    sim
}

fn station<Q: Like<Queue>>(rate: f64, queue: Q) -> Simulator<Station<Q>> {
    run(rate, |source| Station { source, queue, sink: Transducer::new() })
}

#[test]
fn m_m_1_has_one_mean_under_every_order_that_ignores_the_work() {
    let queue = Queue::new(exp(1.0));
    for queue in [queue.clone(), queue.lifo()] {
        let sim = station(0.5, queue);
        assert_measures(&sim, 0.03, &[("sojourn_mean", 2.0), ("utilization", 0.5)]);
        assert_measures(&sim, 0.06, &[("wait_mean", 1.0), ("length_mean", 0.5)]);
    }
}

#[test]
fn m_d_1_waits_half_as_long_but_not_under_preemptive_lifo() {
    let queue = Queue::new(time(1.0));
    assert_measures(&station(0.5, queue.clone()), 0.02, &[("sojourn_mean", 1.5)]);
    // Under pre-emptive LIFO the mean is that of M/M/1, whatever the law of the service times.
    assert_measures(&station(0.5, queue.lifo().preemptive()), 0.03, &[("sojourn_mean", 2.0)]);
}

#[test]
fn m_m_3_has_erlangs_mean() {
    let sim = station(2.4, Queue::new(exp(1.0)).servers(3));
    assert_measures(&sim, 0.07, &[("sojourn_mean", 2.07865)]);
    assert_measures(&sim, 0.015, &[("utilization", 0.8)]);
}

#[test]
fn m_m_1_with_room_for_five_loses_its_share() {
    let sim = station(0.9, Queue::new(exp(1.0)).capacity(5));
    assert_measures(&sim, 0.05, &[("lost_share", 0.12602)]);
    assert_measures(&sim, 0.01, &[("throughput", 0.9 * (1.0 - 0.12602))]);
}

#[test]
fn impatient_callers_follow_erlang_a() {
    let (arrivals, servers, impatience) = (4.0, 3, 0.5);
    // The weights of the birth-and-death chain, with a rate of service of 1.
    let (mut weight, mut total, mut waiting) = (1.0, 1.0, 0.0);
    for inside in 1..200 {
        let in_line = f64::from((inside - servers).max(0));
        weight *= arrivals / (f64::from(inside.min(servers)) + impatience * in_line);
        total += weight;
        waiting += weight * in_line;
    }
    let length = waiting / total;
    let reneged = impatience * length / arrivals;
    let sim = station(arrivals, Queue::new(exp(1.0)).servers(3).patience(exp(impatience)));
    assert_measures(&sim, 0.03, &[("length_mean", length), ("reneged_share", reneged)]);
    assert_measures(&sim, 0.01, &[("utilization", arrivals * (1.0 - reneged) / 3.0)]);
}

/// Gives each job a class of 0 or 1 in place of its number.
struct Classes;

impl Factory for Classes {
    type Job = Job;

    fn make(&mut self, _: u64, cx: &mut Context) -> Job {
        Job::new(cx.rng().random_range(0..2), cx.now())
    }
}

#[derive(Coupled)]
#[couple(
    source.job -> queue.job,
    queue.done -> filter(|job| job.serial == 1) -> high.done,
    queue.done -> filter(|job| job.serial == 0) -> low.done,
)]
struct TwoClasses {
    source: Generator<Classes>,
    queue: Queue<Job, Exp<f64>, ByJob<Job, i64>>,
    high: Transducer,
    low: Transducer,
}

#[test]
fn two_classes_have_the_means_of_priority_with_and_without_preemption() {
    let queue = Queue::new(exp(1.0)).priority(ByJob::new(|job: &Job, _| job.serial as i64));
    // Each class brings a load of 0.3. The first pair is Cobham's formula.
    let cobham = (1.0 + 0.6 / 0.7, 1.0 + 0.6 / (0.7 * 0.4));
    let resumed = (1.0 / 0.7, 1.0 / (0.7 * 0.4));
    for (queue, (first, second)) in [(queue.clone(), cobham), (queue.preemptive(), resumed)] {
        let (high, low) = (Transducer::new(), Transducer::new());
        let sim =
            run(0.6, |source| TwoClasses { source: source.making(Classes), queue, high, low });
        assert_measures(&sim, 0.03, &[("high.sojourn_mean", first)]);
        assert_measures(&sim, 0.05, &[("low.sojourn_mean", second)]);
    }
}

#[derive(Coupled)]
#[couple(source.job -> delay.job, delay.done -> sink.done)]
struct Road {
    source: Generator,
    delay: Delay<Job, Uniform<f64>>,
    sink: Transducer,
}

#[test]
fn the_number_in_m_g_infinity_is_poisson() {
    let delay = Delay::new(Uniform::new(0.0, 2.0).unwrap());
    let road = Road { source: Generator::poisson(5.0).unwrap(), delay, sink: Transducer::new() };
    let mut sim = Simulator::new(road).unwrap();
    // Counts two units apart have no job in common.
    let count = |sample: u32| {
        sim.run_to(2 * sample).unwrap();
        sim.model().delay.inside() as f64
    };
    let counts: devs_core::stats::Tally = (1..=20_000).map(count).collect();
    assert!((counts.variance() - 5.0).abs() < 0.25, "{counts:?}");
    let expected = [("inside_mean", 5.0), ("sojourn_mean", 1.0), ("sojourn_p95", 1.9)];
    assert_measures(&sim, 0.012, &expected);
}
