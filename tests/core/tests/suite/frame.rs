//! The generator, the transducer and the acceptor.

use std::collections::VecDeque;

use devs_core::frame::{Acceptor, Factory, Generator, Job, Transducer};
use devs_core::prelude::*;
use devs_core::rand_distr::{Exp1, Uniform};
use devs_core::stats::Tally;
use devs_core::{ErrorKind, Stop};

use crate::parts::time;

/// Serves its jobs in turn: each for its entry in `work`, or else for an exponential time.
#[derive(Atomic, Clone, Default)]
#[devs(input(job: Job), output(done: Job))]
struct Server {
    queue: VecDeque<Job>,
    work: &'static [f64],
}

impl Server {
    fn serve(&self, cx: &mut Context) -> Next {
        let Some(job) = self.queue.front() else { return Next::never() };
        Next::after(self.work.get(job.serial as usize).copied().unwrap_or_else(|| cx.sample(Exp1)))
    }
}

impl Behavior for Server {
    fn output(&self, out: &mut Outputs<Self>) {
        out.done.send(self.queue[0]);
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        self.queue.pop_front();
        self.serve(cx)
    }

    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        self.queue.extend(&input.job);
        if cx.remaining().is_finite() { Next::unchanged() } else { self.serve(cx) }
    }
}

#[derive(Coupled, Clone)]
#[devs(like = Generator)]
#[couple(source.job -> server.job, server.done -> [sink.done, acceptor.job, self.job])]
struct Shop {
    source: Generator,
    server: Server,
    sink: Transducer,
    acceptor: Acceptor,
}

fn shop(source: Generator, work: &'static [f64]) -> Shop {
    let server = Server { work, ..Server::default() };
    Shop { source, server, sink: Transducer::new(), acceptor: Acceptor::after(u64::MAX) }
}

/// The times in system are 1, 4, 7, 7, 15, 34, 34 and 34.
fn textbook() -> Shop {
    let arrivals = Generator::recorded([1, 2, 3, 5, 7, 8, 10, 11]).unwrap();
    shop(arrivals, &[1.0, 4.0, 4.0, 2.0, 10.0, 20.0, 2.0, 1.0])
}

fn send_times<M: Model>(model: M, end: f64) -> Vec<f64> {
    let mut times = Vec::new();
    Simulator::new(model).unwrap().run_receiving(end, |now, _| times.push(now.as_f64())).unwrap();
    times
}

fn measures(shop: Shop, end: f64) -> [f64; 3] {
    let mut sim = Simulator::new(shop).unwrap();
    sim.run_to(end).unwrap();
    ["throughput", "sojourn_mean", "sojourn_p95"].map(|name| sim.measures().get(name).unwrap())
}

#[test]
fn a_generator_sends_at_its_times_up_to_its_limit() {
    assert_eq!(send_times(Generator::every(0.5).unwrap(), 2.0), [0.5, 1.0, 1.5, 2.0]);
    assert_eq!(send_times(Generator::every(2).unwrap().limit(3), 99.0), [2.0, 4.0, 6.0]);
    assert_eq!(send_times(Generator::recorded([3, 0, 1, 3]).unwrap(), 99.0), [0.0, 1.0, 3.0]);
    assert!(send_times(Generator::every(2).unwrap().limit(0), 99.0).is_empty());
    assert!(send_times(Generator::poisson(0.0).unwrap(), 1e9).is_empty());
}

#[test]
fn a_generators_gaps_follow_their_law() {
    let gaps = |times: Vec<f64>| times.windows(2).map(|pair| pair[1] - pair[0]).collect::<Tally>();
    let poisson = gaps(send_times(Generator::poisson(4.0).unwrap(), 10_000.0));
    assert!((poisson.mean() - 0.25).abs() < 0.005 && (poisson.variance() - 0.0625).abs() < 0.004);
    let uniform = gaps(send_times(Generator::with_gaps(Uniform::new(1.0, 3.0).unwrap()), 40_000.0));
    assert!((uniform.mean() - 2.0).abs() < 0.02 && uniform.min() >= 1.0 && uniform.max() <= 3.0);
}

#[test]
fn a_factory_sees_each_jobs_number_and_the_time_at_which_it_is_sent() {
    struct Labels;
    impl Factory for Labels {
        type Job = String;
        fn make(&mut self, serial: u64, cx: &mut Context) -> String {
            format!("{serial} at {}", cx.now())
        }
    }
    let mut sim = Simulator::new(Generator::every(1.5).unwrap().limit(2).making(Labels)).unwrap();
    let mut labels = Vec::new();
    sim.run_receiving(9, |_, out| labels.extend(out.job.iter().cloned())).unwrap();
    assert_eq!(labels, ["0 at 1.5", "1 at 3"]);
    assert_eq!(sim.model().sent(), 2);
}

#[test]
fn a_generator_refuses_what_is_no_rate_or_no_time() {
    for rate in [-1.0, f64::NAN, f64::INFINITY] {
        assert_eq!(Generator::poisson(rate).unwrap_err().kind(), ErrorKind::Setting);
    }
    assert_eq!(Generator::every(-1).unwrap_err().kind(), ErrorKind::InvalidTime);
    assert_eq!(Generator::recorded([1.0, f64::NAN]).unwrap_err().kind(), ErrorKind::InvalidTime);
}

#[test]
fn a_fifo_server_gives_the_known_departures() {
    assert_eq!(send_times(textbook(), 99.0), [2.0, 6.0, 10.0, 12.0, 22.0, 42.0, 44.0, 45.0]);
}

#[test]
fn a_transducer_measures_from_the_end_of_its_warm_up() {
    assert_eq!(measures(textbook(), 50.0), [8.0 / 50.0, 17.0, 34.0]);
    let mut sim = Simulator::new(textbook()).unwrap();
    sim.run_to(20).unwrap();
    sim.reset_measures().unwrap();
    assert!(sim.measures().iter().all(|(_, value)| value.is_nan()));
    sim.run_to(50).unwrap();
    assert!(sim.measures().iter().map(|(_, value)| value).eq([4.0 / 30.0, 117.0 / 4.0, 34.0]));
}

#[test]
fn m_m_1_has_the_mean_and_the_percentile_of_its_formula() {
    let [throughput, mean, p95] = measures(shop(Generator::poisson(0.5).unwrap(), &[]), 400_000.0);
    // Time in system is exponential, with the rate of service less that of arrivals.
    assert!((throughput / 0.5 - 1.0).abs() < 0.01, "{throughput}");
    assert!((mean / 2.0 - 1.0).abs() < 0.03, "{mean}");
    assert!((p95 / (2.0 * 20_f64.ln()) - 1.0).abs() < 0.04, "{p95}");
}

#[test]
fn measures_read_twice_in_mid_run_agree_and_change_nothing() {
    let mut read = Simulator::new(shop(Generator::poisson(0.5).unwrap(), &[])).unwrap();
    let mut unread = read.clone();
    read.run_to(100).unwrap();
    let halfway = read.measures();
    assert_eq!(read.measures(), halfway);
    read.run_to(200).unwrap();
    unread.run_to(200).unwrap();
    assert_eq!(read.measures(), unread.measures());
    assert_ne!(read.measures().get("sojourn_mean"), halfway.get("sojourn_mean"));
}

#[test]
fn an_acceptor_stops_the_run_once() {
    for (count, at) in [(0, 0.0), (3, 10.0)] {
        let mut sim =
            Simulator::new(Shop { acceptor: Acceptor::after(count), ..textbook() }).unwrap();
        assert_eq!((sim.run().unwrap(), sim.now()), (Stop::Requested, time(at)));
        assert_eq!((sim.run().unwrap(), sim.now()), (Stop::Passive, time(45.0)));
        assert_eq!(sim.model().acceptor.accepted(), Some(time(at)));
    }
}

#[test]
fn an_acceptor_counts_every_message_of_a_bag() {
    let mut sim = Simulator::new(Acceptor::<u8>::after(3)).unwrap();
    sim.inject(1, |input| input.job.extend([1, 2])).unwrap();
    sim.inject(2, |input| input.job.extend([3, 4])).unwrap();
    sim.run_to(1).unwrap();
    assert_eq!(sim.model().accepted(), None);
    assert_eq!((sim.run().unwrap(), sim.now()), (Stop::Requested, time(2.0)));
}
