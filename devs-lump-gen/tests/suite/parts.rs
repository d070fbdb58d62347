//! Small models and short cuts that many tests use.

use std::collections::VecDeque;
use std::fmt::Debug;
use std::rc::Rc;

use devs_core::frame::{Generator, Job, Transducer};
use devs_core::prelude::*;
use devs_core::rand::{RngExt, SeedableRng};
use devs_core::rand_distr::Exp1;
use devs_core::{ErrorKind, Result, Watcher};
use devs_lump_gen::{Lump, Method};
use rand_xoshiro::Xoshiro256PlusPlus;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Event {
    Start,
    End,
    Poke(u32),
    Reset,
}

/// What a [`Device`] does on an event.
type Rule = Rc<dyn Fn(&mut Device, Event, &mut Context) -> Next>;

/// Follows a rule, and sends `word` at the end of each hold. Only `phase` is kept.
#[derive(Atomic, Clone)]
#[devs(input(poke: u32, reset: ()), output(beep: i64))]
pub(crate) struct Device {
    #[devs(keep)]
    pub(crate) phase: u32,
    pub(crate) hidden: u32,
    pub(crate) word: Option<i64>,
    rule: Rule,
}

impl Device {
    pub(crate) fn new(rule: impl Fn(&mut Device, Event, &mut Context) -> Next + 'static) -> Self {
        Self { phase: 0, hidden: 0, word: Some(0), rule: Rc::new(rule) }
    }

    /// Beeps 3 after a poke that finds it idle, unless it is reset before.
    pub(crate) fn timer() -> Self {
        Self::new(|_, event, cx| match event {
            Event::Poke(_) if cx.remaining().is_finite() => Next::unchanged(),
            Event::Poke(_) => Next::after(3),
            _ => Next::never(),
        })
    }

    /// Goes round one phase for each hold, whatever comes.
    pub(crate) fn cycle<const N: usize>(holds: [f64; N]) -> Self {
        Self::new(move |device, event, _| match event {
            Event::Start => Next::after(holds[0]),
            Event::End => device.enter((device.phase + 1) % N as u32, &holds),
            _ => Next::unchanged(),
        })
    }

    pub(crate) fn enter(&mut self, phase: u32, holds: &[f64]) -> Next {
        self.phase = phase;
        Next::after(holds[phase as usize])
    }

    fn follow(&mut self, event: Event, cx: &mut Context) -> Next {
        Rc::clone(&self.rule)(self, event, cx)
    }
}

impl Behavior for Device {
    fn start(&mut self, cx: &mut Context) -> Next {
        self.follow(Event::Start, cx)
    }

    fn output(&self, out: &mut Outputs<Self>) {
        out.beep.extend(self.word);
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        self.follow(Event::End, cx)
    }

    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        self.follow(input.poke.first().map_or(Event::Reset, |value| Event::Poke(*value)), cx)
    }
}

pub(crate) type Script = Vec<(f64, Event)>;

pub(crate) fn random(seed: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(seed)
}

/// Inputs at whole times, so that many come just as a hold ends. One in five is a reset.
pub(crate) fn random_script(seed: u64, inputs: usize) -> Script {
    let (mut random, mut now) = (random(seed), 0.0);
    let input = |_| {
        now += f64::from(random.random_range(1..=5));
        let poke = Event::Poke(random.random_range(0..4));
        (now, if random.random_bool(0.2) { Event::Reset } else { poke })
    };
    (0..inputs).map(input).collect()
}

pub(crate) fn pokes(times: impl IntoIterator<Item = impl Into<f64>>) -> Script {
    times.into_iter().map(|time| (time.into(), Event::Poke(0))).collect()
}

pub(crate) fn scripted<M: Like<Device>>(model: M, script: &[(f64, Event)]) -> Simulator<M> {
    let mut sim = Simulator::new(model).unwrap();
    for (time, event) in script {
        let fill = |input: &mut Inputs<Device>| match event {
            Event::Poke(value) => input.poke.send(*value),
            _ => input.reset.send(()),
        };
        sim.inject(*time, fill).unwrap();
    }
    sim
}

pub(crate) fn beeps<M: Like<Device>>(
    sim: &mut Simulator<M, impl Watcher>,
    end: f64,
) -> Vec<(f64, i64)> {
    let mut sent = Vec::new();
    sim.run_receiving(end, |now, out| sent.extend(out.beep.iter().map(|w| (now.as_f64(), *w))))
        .unwrap();
    sent
}

pub(crate) fn beep_times(model: impl Like<Device>, script: &[(f64, Event)], end: f64) -> Vec<f64> {
    beeps(&mut scripted(model, script), end).into_iter().map(|(time, _)| time).collect()
}

pub(crate) fn by(method: Method) -> Lump {
    Lump::new("Twin").method(method)
}

/// `phase`, observing a device on its own.
pub(crate) fn phase_of(device: Device, script: &[(f64, Event)], end: f64) -> Lump {
    by(Method::Phase).observe::<Device>(scripted(device, script), "", end)
}

#[derive(Clone, Copy)]
pub(crate) enum Work {
    Fixed(f64),
    Exponential(f64),
    /// This much until that time, and 1 from then on.
    SlowUntil(f64, f64),
}

impl Work {
    fn draw(self, cx: &mut Context) -> Time {
        Time::new(match self {
            Self::Fixed(work) => work,
            Self::Exponential(mean) => mean * cx.sample::<f64>(Exp1),
            Self::SlowUntil(work, end) if cx.now().as_f64() < end => work,
            Self::SlowUntil(..) => 1.0,
        })
        .unwrap()
    }
}

/// Servers that share one queue. The number of jobs inside is kept, up to `kept`.
#[derive(Atomic, Clone)]
#[devs(input(job: Job), output(done: Job))]
pub(crate) struct Station {
    waiting: VecDeque<Job>,
    /// The first to end is the last.
    serving: Vec<(Time, Job)>,
    servers: usize,
    work: Work,
    kept: usize,
    #[devs(keep)]
    inside: usize,
}

impl Station {
    pub(crate) fn new(servers: usize, work: Work) -> Self {
        let (waiting, serving) = Default::default();
        Self { waiting, serving, servers, work, kept: usize::MAX, inside: 0 }
    }

    /// One server with exponential work of mean 1.
    pub(crate) fn single() -> Self {
        Self::new(1, Work::Exponential(1.0))
    }

    pub(crate) fn keeping(self, kept: usize) -> Self {
        Self { kept, ..self }
    }

    fn serve(&mut self, cx: &mut Context) -> Next {
        while self.serving.len() < self.servers
            && let Some(job) = self.waiting.pop_front()
        {
            let end = cx.now() + self.work.draw(cx);
            let place = self.serving.partition_point(|(other, _)| *other > end);
            self.serving.insert(place, (end, job));
        }
        self.inside = self.kept.min(self.waiting.len() + self.serving.len());
        self.serving.last().map_or_else(Next::never, |(end, _)| Next::at(*end))
    }
}

impl Behavior for Station {
    fn output(&self, out: &mut Outputs<Self>) {
        out.done.extend(self.serving.last().map(|(_, job)| *job));
    }

    fn internal(&mut self, cx: &mut Context) -> Next {
        self.serving.pop();
        self.serve(cx)
    }

    fn external(&mut self, input: &Inputs<Self>, cx: &mut Context) -> Next {
        self.waiting.extend(&input.job);
        self.serve(cx)
    }
}

#[derive(Coupled, Clone)]
#[devs(output(came: Job, done: Job))]
#[couple(source.job -> [station.job, self.came], station.done -> [sink.done, self.done])]
pub(crate) struct Shop<S = Station> {
    source: Generator,
    station: S,
    sink: Transducer,
}

pub(crate) fn shop<S>(rate: f64, station: S) -> Shop<S> {
    Shop { source: Generator::poisson(rate).unwrap(), station, sink: Transducer::new() }
}

pub(crate) fn seeded<M: Model>(model: M, seed: u64) -> Simulator<M> {
    Simulator::with_settings(model, Settings::new().seed(seed)).unwrap()
}

/// Adds an observation of a station under Poisson arrivals.
pub(crate) fn in_shop(lump: Lump, rate: f64, station: Station, end: u32) -> Lump {
    lump.observe::<Station>(seeded(shop(rate, station), 0), "station", end)
}

/// One of the transducer's measures, in a run with other random numbers than any observation.
pub(crate) fn measured(model: impl Model, end: u32, measure: &str) -> f64 {
    let mut sim = seeded(model, 1_000);
    sim.run_to(end).unwrap();
    sim.measures().get(measure).unwrap()
}

#[track_caller]
pub(crate) fn assert_near(value: f64, expected: f64, share: f64) {
    assert!((value / expected - 1.0).abs() <= share, "{value} is not within {share} of {expected}");
}

#[track_caller]
pub(crate) fn assert_says(text: impl ToString, parts: &[&str]) {
    let text = text.to_string();
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in: {text}");
    }
}

#[track_caller]
pub(crate) fn assert_refused<T: Debug>(result: Result<T>, kind: ErrorKind, parts: &[&str]) {
    let error = result.unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
    assert_says(error, parts);
}
