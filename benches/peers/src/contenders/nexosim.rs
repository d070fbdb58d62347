//! NeXosim on its single-threaded executor, as these models have one event at a time. A tick is a
//! nanosecond.
//!
//! It delivers messages one by one and cannot schedule a zero delay, so it cannot do the work of
//! DEVStone, which is counted in bags and simultaneous transitions.

use std::collections::VecDeque;
use std::time::Duration;

use devs_benches::mm1::{gaps, services};
use devs_core::RandomStream;
use devs_core::rand_distr::{Distribution, Exp, Exp1};
use nexosim::model::{Context, Model, schedulable};
use nexosim::ports::Output;
use nexosim::simulation::{Mailbox, SimInit};
use nexosim::time::MonotonicTime;
use serde::{Deserialize, Serialize};

use super::totals;
use crate::streams::{self, ticks};
use crate::trial::Trial;
use crate::workload::member_counts;

const POSITIVE: &str = "the delay is positive";

fn draw(distribution: impl Distribution<f64>, stream: &mut RandomStream) -> Duration {
    Duration::from_nanos(ticks(distribution.sample(stream)))
}

#[derive(Serialize, Deserialize)]
struct Source {
    job: Output<MonotonicTime>,
    jobs_left: u64,
    gaps: Exp<f64>,
    stream: RandomStream,
}

#[Model]
impl Source {
    #[nexosim(init)]
    async fn init(&mut self, cx: &Context<Self>) {
        self.plan_arrival(cx);
    }

    #[nexosim(schedulable)]
    async fn arrive(&mut self, _: (), cx: &Context<Self>) {
        self.job.send(cx.time()).await;
        self.plan_arrival(cx);
    }

    fn plan_arrival(&mut self, cx: &Context<Self>) {
        if self.jobs_left > 0 {
            self.jobs_left -= 1;
            let gap = draw(self.gaps, &mut self.stream);
            cx.schedule_event(gap, schedulable!(Self::arrive), ()).expect(POSITIVE);
        }
    }
}

#[derive(Serialize, Deserialize)]
struct Server {
    done: Output<MonotonicTime>,
    queue: VecDeque<MonotonicTime>,
    services: Exp<f64>,
    stream: RandomStream,
}

#[Model]
impl Server {
    fn job(&mut self, job: MonotonicTime, cx: &Context<Self>) {
        self.queue.push_back(job);
        if self.queue.len() == 1 {
            self.serve(cx);
        }
    }

    #[nexosim(schedulable)]
    async fn depart(&mut self, _: (), cx: &Context<Self>) {
        self.done.send(self.queue.pop_front().expect("a job is in service")).await;
        if !self.queue.is_empty() {
            self.serve(cx);
        }
    }

    fn serve(&mut self, cx: &Context<Self>) {
        let service = draw(self.services, &mut self.stream);
        cx.schedule_event(service, schedulable!(Self::depart), ()).expect(POSITIVE);
    }
}

#[derive(Default, Serialize, Deserialize)]
struct Sink {
    jobs: u64,
    time_in_system: Duration,
}

#[Model]
impl Sink {
    fn done(&mut self, arrival: MonotonicTime, cx: &Context<Self>) {
        self.jobs += 1;
        self.time_in_system += cx.time().duration_since(arrival);
    }
}

impl Drop for Sink {
    fn drop(&mut self) {
        totals::add([self.jobs, self.time_in_system.as_nanos() as u64, 0, 0]);
    }
}

#[derive(Serialize, Deserialize)]
struct Member {
    fired: Output<u32>,
    index: usize,
    received: u64,
    stream: RandomStream,
}

#[Model]
impl Member {
    #[nexosim(init)]
    async fn init(&mut self, cx: &Context<Self>) {
        self.hold(cx);
    }

    #[nexosim(schedulable)]
    async fn fire(&mut self, _: (), cx: &Context<Self>) {
        self.fired.send(1).await;
        self.hold(cx);
    }

    fn heard(&mut self, _: u32) {
        self.received += 1;
    }

    fn hold(&mut self, cx: &Context<Self>) {
        let hold = draw(Exp1, &mut self.stream);
        cx.schedule_event(hold, schedulable!(Self::fire), ()).expect(POSITIVE);
    }
}

impl Drop for Member {
    fn drop(&mut self) {
        totals::add(member_counts((self.index, self.received)));
    }
}

pub fn mm1(jobs: u64) -> crate::Result<Trial> {
    let [source, server] = streams::of_mm1()?;
    let set_up = || {
        let (job, done, queue) = (Output::default(), Output::default(), VecDeque::new());
        let mut source = Source { job, jobs_left: jobs, gaps: gaps(), stream: source };
        let mut server = Server { done, queue, services: services(), stream: server };
        let (server_box, sink_box) = (Mailbox::new(), Mailbox::new());
        source.job.connect(Server::job, &server_box);
        server.done.connect(Sink::done, &sink_box);
        let bench = SimInit::with_num_threads(1)
            .add_model(source, Mailbox::new(), "source")
            .add_model(server, server_box, "server")
            .add_model(Sink::default(), sink_box, "sink");
        Ok(bench.init(MonotonicTime::EPOCH)?)
    };
    Trial::of(set_up, |simulation| Ok(simulation.run()?), totals::take)
}

pub fn ring(size: usize, end: u64) -> crate::Result<Trial> {
    let streams = streams::of_ring(size)?;
    let set_up = || {
        // A member has at most its own event and one message waiting, and small mailboxes stay in
        // the cache.
        let mailboxes: Vec<Mailbox<Member>> =
            (0..size).map(|_| Mailbox::with_capacity(2)).collect();
        let addresses: Vec<_> = mailboxes.iter().map(Mailbox::address).collect();
        let mut bench = SimInit::with_num_threads(1);
        for (index, (stream, mailbox)) in streams.into_iter().zip(mailboxes).enumerate() {
            let mut member = Member { fired: Output::default(), index, received: 0, stream };
            member.fired.connect(Member::heard, &addresses[(index + 1) % size]);
            bench = bench.add_model(member, mailbox, &index.to_string());
        }
        Ok(bench.init(MonotonicTime::EPOCH)?)
    };
    let end = Duration::from_nanos(end);
    Trial::of(set_up, |simulation| Ok(simulation.step_until(end)?), totals::take)
}
