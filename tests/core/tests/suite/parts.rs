//! Small models that many tests use.

use devs_core::prelude::*;
use serde::{Deserialize, Serialize};

pub(crate) fn time(units: f64) -> Time {
    Time::new(units).unwrap()
}

/// Sends 1, 2, 3 and so on, one every `period`, `limit` times.
#[derive(Atomic, Clone, Debug, Serialize, Deserialize)]
#[devs(output(tick: u32))]
pub(crate) struct Ticker {
    period: f64,
    limit: u32,
    pub(crate) sent: u32,
}

impl Ticker {
    pub(crate) fn new(period: f64, limit: u32) -> Self {
        Self { period, limit, sent: 0 }
    }
}

impl Behavior for Ticker {
    fn start(&mut self, _: &mut Context) -> Next {
        if self.sent < self.limit { Next::after(self.period) } else { Next::never() }
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.tick.send(self.sent + 1);
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        self.sent += 1;
        self.start(cx)
    }
}

/// Notes each bag with its time.
#[derive(Atomic, Clone, Debug, Default, Serialize, Deserialize)]
#[devs(input(value: u32))]
pub(crate) struct Recorder {
    pub(crate) bags: Vec<(f64, Vec<u32>)>,
}

impl Behavior for Recorder {
    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        self.bags.push((cx.now().as_f64(), input.value.iter().copied().collect()));
        Next::never()
    }
}

/// Passes on all that it holds, `delay` after the latest input.
#[derive(Atomic, Clone, Debug, Serialize, Deserialize)]
#[devs(input(value: u32), output(passed: u32))]
pub(crate) struct Relay {
    delay: f64,
    held: Vec<u32>,
}

impl Relay {
    pub(crate) fn new(delay: f64) -> Self {
        Self { delay, held: Vec::new() }
    }
}

impl Behavior for Relay {
    fn external(&mut self, input: &Inputs<Self>, _: &mut Context) -> Next {
        self.held.extend(&input.value);
        Next::after(self.delay)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.passed.extend(self.held.iter().copied());
    }

    fn internal(&mut self, _: &mut Context) -> Next {
        self.held.clear();
        Next::never()
    }
}

/// Sends a random number after each exponential gap of mean 1.
#[derive(Atomic, Clone, Debug, Default, Serialize, Deserialize)]
#[devs(like = Ticker)]
pub(crate) struct Noise(u32);

impl Behavior for Noise {
    fn start(&mut self, cx: &mut Context) -> Next {
        self.0 = cx.sample(devs_core::rand_distr::StandardUniform);
        Next::after(cx.sample::<f64>(devs_core::rand_distr::Exp1))
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.tick.send(self.0);
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        self.start(cx)
    }
}

/// What a model with the ticker's ports sends until `end`.
pub(crate) fn ticks<M: Like<Ticker>, W: devs_core::Watcher>(
    sim: &mut Simulator<M, W>,
    end: f64,
) -> Vec<(Time, u32)> {
    let mut sent = Vec::new();
    sim.run_receiving(end, |now, out| sent.extend(out.tick.iter().map(|tick| (now, *tick))))
        .unwrap();
    sent
}

/// Does `work` in a pool of this many threads.
pub(crate) fn on_threads<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> R {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}
